import inspect
import typing
from math import pi

import numpy
import pytest

from partrev import Part, PartrevError, Repository, build
from partrev.formats.native.model.kinds import KINDS
from partrev.model.feature import Model
from partrev.model.fold import fold


@pytest.fixture
def plate(tmp_path):
    part = Part(tmp_path / "plate.part.toml")
    part.variable("t", "10 mm")
    part.box("plate", size=(100, 60, "t"))
    part.cylinder("bore", radius=numpy.float64(5), height="t", op="cut", at=numpy.array([50, 30, 0]))
    return part


def kinds(events):
    return [event.event for event in events]


def test_each_operation_is_an_event_and_so_is_its_undo(plate):
    plate.set("bore.radius", 4)
    plate.undo()
    plate.undo()
    assert kinds(plate.events) == ["variable set", *["feature added"] * 2, *["parameter set"] * 2, "feature removed"]
    assert fold(plate.events, Model(properties={"format": "native"})) == plate.model
    assert [feature.name for feature in plate.model.features] == ["plate"]


def test_a_refused_operation_changes_nothing(plate):
    model, events = plate.model, plate.events
    for operation in (
        lambda: plate.sphere("ball", radius=-1),
        lambda: plate.sphere("bore", radius=1),
        lambda: plate.sphere("ball", radius=object()),
        lambda: plate.set("t", "-1 mm"),
        lambda: plate.set("t", None),
        lambda: plate.remove("nothing"),
    ):
        with pytest.raises(PartrevError, match=r"plate\.part\.toml"):
            operation()
    assert (plate.model, plate.events) == (model, events)
    plate.sphere("ball", radius=1)
    with pytest.raises(PartrevError, match="nothing to undo"):
        Part().undo()


def test_it_builds_unsaved_and_saves_a_file_that_reads_back(plate):
    assert plate.build().solids[0].volume == pytest.approx(60000 - 250 * pi)
    plate.save()
    assert plate.path.read_text() == (
        '[variables]\nt = "10 mm"\n\n[[feature]]\nname = "plate"\nkind = "box"\nsize = [100, 60, "t"]\n\n'
        '[[feature]]\nname = "bore"\nkind = "cylinder"\nradius = 5.0\nheight = "t"\nop = "cut"\nat = [50, 30, 0]\n'
    )
    assert Part.open(plate.path).model == plate.model


def test_comments_outlast_edits_and_come_back_with_an_undo(plate):
    plate.save()
    text = plate.path.read_text().replace('[[feature]]\nname = "bore"', '# For the shaft\n[[feature]]\nname = "bore"')
    plate.path.write_text(text := "# Mine\n" + text.replace('"box"', '"box"  # sawn'))
    part = Part.open(plate.path)
    part.remove("bore")
    part.extrude("tab", profile=[[0, 0], [9, 0], {"to": [0, 9], "radius": 9}], length=20)
    part.save()
    saved = part.path.read_text()
    assert ("# Mine" in saved, "# sawn" in saved, "shaft" in saved) == (True, True, False)
    assert "profile = [[0, 0], [9, 0], { to = [0, 9], radius = 9 }]" in saved
    part.undo()
    part.undo()
    part.save()
    assert part.path.read_text() == text


def test_it_does_not_save_over_someone_elses_edit(plate):
    plate.save()
    plate.path.write_text(text := plate.path.read_text() + "# Theirs\n")
    plate.set("t", 12)
    with pytest.raises(PartrevError, match="changed on disk"):
        plate.save()
    assert plate.path.read_text() == text


def test_a_commit_holds_the_authors_events_in_their_order(plate, tmp_path):
    repository = Repository.init(tmp_path)
    plate.commit(repository, "Draw the plate")
    plate.set("bore.radius", 9)
    plate.undo()
    plate.set("bore.radius", 4)
    plate.commit(repository, "Try other bores")
    assert [event.parameter.value for event in repository.events()["plate.part.toml"]] == [9, 5, 4]
    assert (repository.model("plate.part.toml"), plate.events) == (plate.model, ())
    assert build(f"{plate.path}@HEAD~1").solids[0].volume == pytest.approx(60000 - 250 * pi)
    assert plate.commit(repository, "Nothing") is None


def test_edits_by_hand_and_scripts_run_again_keep_the_features_ids(plate, tmp_path):
    repository = Repository.init(tmp_path)
    plate.commit(repository, "Draw the plate")
    ids = [feature.id for feature in repository.model(plate.path).features]

    plate.path.write_text(plate.path.read_text().replace("100", "120"))
    opened = Part.open(plate.path)
    opened.set("bore.label", "Shaft")
    opened.commit(repository, "Lengthen and label")
    assert kinds(repository.events()["plate.part.toml"]) == ["parameter set", "feature relabelled"]

    again = Part(plate.path)
    again.box("plate", size=[120, 60, 10])
    again.cylinder("bore", radius=6, height=10, op="cut", at=[50, 30, 0])
    again.commit(repository, "Run the script again")
    assert [feature.id for feature in repository.model(plate.path).features] == ids


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_a_method_typed_with_just_its_fields(kind):
    method = getattr(Part, "import_" if kind == "import" else kind.replace(" ", "_"))
    *needed, rest = list(inspect.signature(method).parameters.values())[2:]
    (optional,) = typing.get_args(rest.annotation)
    typed = {name.rstrip("_") for name in (*(parameter.name for parameter in needed), *optional.__annotations__)}
    assert typed | {"op"} == {*KINDS[kind].record.fields, "op"}
