import shutil
from dataclasses import replace
from pathlib import Path

from partrev.diff.matching import match
from partrev.model.changes import events_between
from partrev.model.events import FeatureAdded, FeatureRemoved
from partrev.parts.formats import read
from tests.branching import diverge, edit
from tests.repositories import plate, zipped
from tests.transcript import refused, run

P = "p.part.toml"
EXAMPLES = Path(__file__).parents[2] / "examples"
RIB = b'\n[[feature]]\nname = "rib"\nkind = "box"\nsize = [5, 60, 20]\n'


def authors(folder, *arguments):
    blame = folder.repository.blame(*arguments)
    return {f"{each.name}.{field.name}": origin.author for each in blame.features for field, origin in each.fields}


def test_each_field_goes_to_who_set_it_through_a_merge_and_a_rename(folder):
    theirs = plate(radius=8).replace(b"60, 10", b"70, 10") + RIB
    diverge(folder, {P: plate()}, {P: plate(120)}, {P: theirs})
    folder.repository.merge("side", author="Merger")
    edit(folder, {P: None, "q.part.toml": (folder.root / P).read_bytes()}, author="Mover")
    found = authors(folder, "q.part.toml")
    wanted = ("plate.size[0]", "plate.size[1]", "plate.size[2]", "bore.radius", "bore.height", "rib.size[0]")
    assert [found[field] for field in wanted] == ["Bo", "Cy", "Ada", "Cy", "Ada", "Cy"]
    assert not {"Merger", "Mover"} & set(found.values())
    log = run("log", "q.part.toml", "--feature", "plate", "--json").json["revisions"]
    values = [(each["author"], each["values"]["size[0]"], each["values"]["size[1]"]) for each in log]
    assert values == [("Bo", 120, 60), ("Cy", 100, 70), ("Ada", 100, 60)]


def test_a_value_given_in_a_merge_is_the_mergers(folder):
    diverge(folder, {P: plate()}, {P: plate(radius=6)}, {P: plate(radius=7)})
    folder.repository.merge("side", author="Merger")
    folder.repository.resolve_conflicts(value=9)
    folder.repository.continue_merge()
    assert authors(folder, P, "bore.radius") == {"bore.radius": "Merger"}


def test_a_formula_stays_its_authors_and_the_log_shows_what_follows(folder):
    def part(r):
        return f"[variables]\nr = {r}\n".encode() + plate(radius='"r"')

    edit(folder, {P: plate()}, author="Ada")
    edit(folder, {P: part(5)}, author="Bo")
    edit(folder, {P: part(6)}, author="Cy")
    assert authors(folder, P, "bore.radius") == {"bore.radius": "Bo"}
    assert authors(folder, P, "r") == {"variables.r": "Cy"}
    log = folder.repository.feature_log(P, "bore.radius")
    assert [(each.origin.author, each.fields[0].value) for each in log] == [("Cy", 6), ("Bo", 5), ("Ada", 5)]
    assert log[0].changes[0].derived


def test_a_removed_feature_has_a_log_and_a_blob_is_passed_over(folder):
    edit(folder, {P: plate() + RIB}, author="Ada")
    folder.commit({P: b"[["}, as_blob=True)
    edit(folder, {P: plate(radius=6) + RIB}, author="Bo")
    edit(folder, {P: plate(radius=6), "n.txt": b""}, author="Cy")
    log = folder.repository.feature_log(P, "rib")
    assert [(each.state, each.origin.author) for each in log] == [("removed", "Cy"), ("added", "Ada")]
    assert "only as a blob" in run("blame", P).err
    assert authors(folder, P, "bore")["bore.height"] == "Ada"
    assert "bore" in refused("blame", P, "bone")
    assert "no features" in refused("blame", "n.txt")


def test_a_freecad_part(folder):
    for name, author in (("bracket.FCStd", "Ada"), ("bracket-thicker.FCStd", "Bo")):
        shutil.copy(EXAMPLES / name, "b.FCStd")
        edit(folder, {}, f"By {author}", author)
    found = authors(folder, "b.FCStd")
    assert [found[field] for field in ("Pad.Length", "Sketch.width", "Sketch001.depth")] == ["Bo", "Ada", "Ada"]
    line = next(line for line in run("blame", "b.FCStd", "Base plate").lines if "length 12 mm" in line)
    assert line.endswith("Bo   By Bo")
    assert "length 10 mm → 12 mm" in run("log", "b.FCStd", "--feature", "Pad").out


def test_blame_follows_the_ids_that_recorded_events_give(folder):
    """The files alone would tell the first edit as no change to the bore, and the second as another feature."""
    edit(folder, {P: plate()}, author="Ada")
    bore = folder.repository.model(P)["bore"]

    folder.write({P: plate(length=120)})
    resized = events_between(folder.repository.model(P), read(plate(length=120), P).model)
    again = [*resized, FeatureRemoved(feature="bore"), FeatureAdded(feature=replace(bore, id=""))]
    folder.repository.commit("Bore it again", events={P: again}, author="Bo")
    assert [authors(folder, P)[field] for field in ("bore.radius", "plate.size[1]")] == ["Bo", "Ada"]

    cone = plate(length=120).replace(b'"bore"', b'"seat"').replace(b'"cylinder"', b'"cone"')
    folder.write({P: cone})
    before, after = folder.repository.model(P), read(cone, P).model
    assert "bore" not in match(before, after)
    turned = events_between(before, after, {"plate": "plate", "bore": "seat"})
    folder.repository.commit("Taper it", events={P: turned}, author="Cy")
    assert authors(folder, P, "seat")["seat.height"] == "Bo"
    log = folder.repository.feature_log(P, "seat")
    assert [(each.origin.author, each.state, each.name) for each in log] == [
        ("Cy", "modified", "seat"),
        ("Bo", "added", "bore"),
    ]


def test_a_script_object_that_is_saved_without_its_add_on_stays_its_authors(folder):
    def document(proxy):
        properties = (
            f'<Property name="Proxy" type="App::PropertyPythonObject"><Python value="bnVsbA==" encoded="yes" {proxy}/>'
            '</Property><Property name="Height" type="App::PropertyLength"><Float value="7"/></Property>'
        )
        xml = (
            '<Document SchemaVersion="4" ProgramVersion="1.1R1"><Properties/>'
            '<Objects><Object type="Part::FeaturePython" name="Copy"/></Objects>'
            f'<ObjectData><Object name="Copy"><Properties>{properties}</Properties></Object></ObjectData></Document>'
        )
        return zipped({"Document.xml": xml.encode()})

    edit(folder, {"a.FCStd": document('module="draftobjects.array" class="Array"')}, author="Ada")
    edit(folder, {"a.FCStd": document('json="yes"')}, author="Bo")
    assert len({folder.repository.model("a.FCStd", revision)["Copy"].id for revision in ("HEAD~", "HEAD")}) == 2
    assert authors(folder, "a.FCStd")["Copy.Height"] == "Ada"
