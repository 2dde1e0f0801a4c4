"""A short run of the differential tester, proof that each of its checks can fail, and some of its findings."""

import math
import zipfile
from contextlib import closing
from itertools import islice

import pytest

import partrev
from tools.differential import checks
from tools.differential.cases import Case, shrink
from tools.differential.checks import RIGHT, Base, Trial
from tools.differential.oracle import Oracle
from tools.differential.run import Run


@pytest.fixture(scope="module")
def oracle(freecadcmd, tmp_path_factory):
    with closing(Oracle(freecadcmd, tmp_path_factory.mktemp("freecad"), seconds=300)) as oracle:
        yield oracle


def edit(name, field, python, words=None, *, read=None, kind="property"):
    return {
        "object": name,
        "field": field,
        "kind": kind,
        "python": python,
        "read": read or f"doc.{name}.{field}",
        "setting": words and f"{name}.{field}={words}",
    }


def assigned(name, field, value):
    return edit(name, field, f"doc.{name}.{field} = {value!r}", str(value))


def made(oracle, folder, *lines):
    """The document that these lines make in FreeCAD."""
    with zipfile.ZipFile(folder / "empty.FCStd", "w") as empty:
        xml = '<Document SchemaVersion="4" ProgramVersion="1.1" FileVersion="1"><Properties Count="0"></Properties>'
        empty.writestr(
            "Document.xml", f'{xml}<Objects Count="0"></Objects><ObjectData Count="0"></ObjectData></Document>'
        )
    making = edit("Block", "Label", "\n".join(("import kit", *lines)))
    assert not Trial(Base(oracle, folder / "empty.FCStd"), [making], folder / "part.FCStd").breaks
    return folder / "part.FCStd"


POCKETED = (
    "owner, pad = kit.block('Block')",
    "pocket = kit.feature(owner, 'Pocket', Profile=kit.sketch(owner, [kit.circle(9, 9, 3)], kit.at(z=10)), Length=4)",
)


@pytest.fixture(scope="module")
def part(oracle, tmp_path_factory):
    """A block with a hole; and a datum plane, an App::Part and a sheet that it does not need."""
    spare = ("kit.feature(owner, 'Plane')", "kit.new('App::Part', 'Holder')")
    sheet = "kit.new('Spreadsheet::Sheet', 'Sheet').set('A1', '2')"
    return made(oracle, tmp_path_factory.mktemp("part"), *POCKETED, *spare, sheet)


LONGER, DEEPER = assigned("BlockPad", "Length", 12), assigned("BlockPocket", "Length", 6)


def test_a_short_run_finds_no_wrong_answer(oracle, tmp_path):
    run = Run(oracle, tmp_path, "short", seconds=1000)  # so that the edits do not depend on the machine's speed
    results = list(islice(run.results(), 60))
    assert [(each.edit["python"], each.verdicts) for each in results if each.word == "wrong"] == []
    assert sum(each.word == "right" for each in results) >= 54
    assert sum(each.changes_a_solid for each in results) >= 10
    assert {check for each in results for check in each.verdicts} == {"diff", "build", "set", "merge"}


@pytest.mark.parametrize("check", ["diff", "build", "set", "merge"])
def test_each_check_catches_an_edit_that_is_ignored(check, oracle, part, tmp_path, monkeypatch):
    case = Case(check, part, [LONGER, DEEPER] if check == "merge" else [DEEPER])
    assert case.run(oracle, tmp_path).word == "right"
    compare, build, merge_file = partrev.compare, partrev.build, partrev.merge_file
    monkeypatch.setattr(partrev, "compare", lambda old, _: compare(old, old))
    monkeypatch.setattr(partrev, "build", lambda path, _: build(path))
    monkeypatch.setattr(partrev, "merge_file", lambda base, ours, _: merge_file(base, ours, base))
    monkeypatch.setattr(checks, "set_in_file", lambda *_, warn: [])
    verdict = case.run(oracle, tmp_path)
    assert verdict.word == "wrong"
    assert verdict.why.startswith(("the diff sees no", "the volume of Block", "FreeCAD holds"))


def test_a_wrong_answer_is_shrunk_to_what_the_edit_needs(oracle, part, tmp_path, monkeypatch):
    build = partrev.build
    monkeypatch.setattr(partrev, "build", lambda path, _: build(path))
    simpler = assigned("BlockPad", "Length", 11)
    small = shrink(Case("build", part, [LONGER | {"simpler": [simpler]}]), oracle, tmp_path)
    names = {feature.name for feature in partrev.compare(small.base, small.base).parts[0].features}
    assert small.edits == [simpler]
    assert {"Block", "BlockPad"} <= names
    assert not names & {"BlockPocket", "BlockPlane", "Holder", "Sheet"}


@pytest.mark.parametrize(
    "change",
    [
        assigned("Holder", "Uid", "6c25a7d6-b961-c517-270c-ba0ebf57a4fe"),
        assigned("BlockPlane", "Width", 77.0),
        assigned("BlockPocket", "FuzzyTolerance", 0.0),
        edit("Sheet", "A1", "doc.Sheet.set('A1', '=2 deg + 1 mm')", "=2 deg + 1 mm", kind="cell"),
    ],
    ids=["unique id", "datum's size", "no fuzz", "unread cell that fails"],
)
def test_an_edit_that_changes_no_solid_is_still_answered_rightly(change, oracle, part, tmp_path):
    verdicts = [Case(check, part, [change]).run(oracle, tmp_path) for check in ("diff", "build", "set")]
    assert {verdict.word for verdict in verdicts if verdict} == {"right"}


def test_a_feature_that_had_failed_is_named(oracle, part, tmp_path):
    opening = edit("BlockPlane", "MapMode", "doc.BlockPlane.AttachmentSupport = [(doc.BlockPad, 'Edge1')]")
    opening["python"] += "; doc.BlockPlane.MapMode = 'FlatFace'"
    trial = Trial(Base(oracle, part), [opening], tmp_path / "failed.FCStd")
    assert list(trial.after["failures"]) == ["BlockPlane"]
    (note,) = (note for note in partrev.build(trial.saved).warnings if note.code == "failed-as-saved")
    assert note.feature == "BlockPlane"
    assert trial.after["failures"]["BlockPlane"] in note.text


@pytest.mark.parametrize("shown", [True, False])
def test_a_scaled_link_that_keeps_its_sources_placement_becomes_an_array(shown, oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        "pin = kit.new('Part::Box', 'Pin', Length=2, Width=3, Placement=kit.at(9, 1, 0, angle=15))",
        f"link = kit.new('App::Link', 'Row', LinkedObject=pin, LinkTransform=True, Scale=1.5, ShowElement={shown})",
        "kit.new('Part::Cut', 'Cut', Base=kit.new('Part::Box', 'Plate', Length=40, Width=20), Tool=link)",
    )
    assert Case("build", base, [assigned("Row", "ElementCount", 2)]).run(oracle, tmp_path) == RIGHT


def test_a_merge_keeps_the_external_geometry_whose_source_one_side_lost(oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        *POCKETED,
        "boss = kit.sketch(owner, [kit.circle(9, 9, 5), kit.circle(40, 30, 2)], kit.at(z=10))",
        "boss.addExternal(pocket.Name, kit.near(pocket, 'Edge', 9, 9, 10))",
        "boss.addExternal(pocket.Name, kit.near(pocket, 'Edge', 20, 30, 10))",
        "boss.addExternal(pad.Name, kit.near(pad, 'Edge', 40, 15, 10))",
        "kit.constrain(boss, ('Coincident', 0, 3, -3, 3), ('PointOnObject', 1, 3, -4), ('PointOnObject', 1, 3, -5))",
        "kit.feature(owner, 'Pad', Profile=boss, Length=2)",
    )
    redrawn = (
        "doc.BlockSketch001.toggleConstruction(0); doc.BlockSketch001.addGeometry(__import__('kit').circle(25, 9, 2))"
    )
    losing = edit("BlockSketch001", "Geometry", redrawn, read="len(doc.BlockSketch002.ExternalGeometry[0][1])")
    case = Case("merge", base, [assigned("BlockPad001", "Label2", "boss"), losing])
    assert case.run(oracle, tmp_path).word == "right"


def test_a_fold_fails_once_its_lines_part(oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        "ends = ((4, -9), (10, 0), (2, 10), (-9, 4))",
        "creases = [(kit.new('Part::Line', 'Crease', X2=x, Y2=y, Z2=0), 'Edge1') for x, y in ends]",
        "kit.new('Part::Box', 'Flap', AttachmentSupport=creases, MapMode='Folding')",
    )
    assert Case("build", base, [assigned("Crease002", "Y1", -3.8)]).run(oracle, tmp_path) == RIGHT


@pytest.mark.parametrize("kind", ["Revolution", "Groove"])
def test_a_formula_that_turns_too_little_or_too_far_fails_as_in_freecad(kind, oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        "owner, pad = kit.block('Block')",
        "profile = kit.sketch(owner, kit.rectangle(35, 2, 10, 3))",
        f"kit.feature(owner, '{kind}', Profile=profile, ReferenceAxis=(profile, ['H_Axis']), Angle=90)",
    )
    for angle, breaks in ((-40, True), (400, True), (200, False)):
        text = f"{angle} deg * 1"
        python = f"doc.Block{kind}.setExpression('Angle', '{text}')"
        change = edit(f"Block{kind}", "Angle", python, f"={text}", kind="formula")
        trial = Trial(Base(oracle, base), [change], tmp_path / "edited.FCStd")
        assert (trial.breaks, checks.check_build(trial)) == (breaks, RIGHT)


def test_going_up_to_no_shape_is_doubted(oracle, tmp_path):
    lines = ("kit.feature(owner, 'Pocket', Profile=kit.sketch(owner, [kit.circle(25, 9, 3)], kit.at(z=14)), Length=8)",)
    base = made(oracle, tmp_path, *POCKETED, *lines)
    assert not partrev.build(base).warnings
    assert [note.code for note in partrev.build(base, ["BlockPocket001.Type=UpToShape"]).warnings][:1] == ["unpicked"]


def test_what_freecad_fails_or_undoes_is_refused(oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        "owner, pad = kit.block('Block')",
        "kit.feature(owner, 'Boolean', Group=[kit.block('Tool')[0]], Suppressed=True)",
        "link = kit.new('App::Link', 'Row', LinkedObject=kit.new('Part::Box', 'Pin'), ElementCount=2)",
        "kit.new('Part::Compound', 'Pins', Links=[link])",
    )
    moved = assigned("BlockBoolean", "Placement.Base.z", 1.2)
    negative = edit("Row", "ElementCount", "doc.Row.setExpression('ElementCount', '1 - 3')", "=1 - 3", kind="formula")
    assert [Case("set", base, [change]).run(oracle, tmp_path) for change in (moved, negative)] == [RIGHT, RIGHT]


ROW = (
    "pin = kit.new('Part::Box', 'Pin', Length=2, Width=3)",
    "link = kit.new('App::Link', 'Row', LinkedObject=pin, ElementCount=2)",
    "link.ElementList[1].Placement = kit.at(14, 3)",
)
PLATE = "kit.new('Part::Cut', 'Cut', Base=kit.new('Part::Box', 'Plate', Length=40, Width=20), Tool=link)"


def test_hiding_the_elements_of_a_link_conflicts_with_adding_one(oracle, tmp_path):
    base = Base(oracle, made(oracle, tmp_path, *ROW, PLATE))
    changes = (assigned("Row", "ShowElement", False), assigned("Row", "ElementCount", 3))
    ours, theirs = (Trial(base, [change], tmp_path / f"{change['field']}.FCStd") for change in changes)
    assert checks.check_merge(ours, theirs).word != "wrong"
    assert [each.kind for each in partrev.merge_file(base.path, ours.saved, theirs.saved).conflicts] == ["elements"]


def test_a_negative_count_fails_a_link_that_no_solid_needs(oracle, tmp_path):
    negative = edit("Row", "ElementCount", "doc.Row.setExpression('ElementCount', '1 - 3')", "=1 - 3", kind="formula")
    trial = Trial(Base(oracle, made(oracle, tmp_path, *ROW)), [negative], tmp_path / "edited.FCStd")
    assert list(trial.after["failures"]) == ["Row"]
    assert (checks.check_build(trial), checks.check_set(trial)) == (RIGHT, RIGHT)


@pytest.mark.parametrize("name", ["Row", "Row_i1"])
@pytest.mark.parametrize(("source", "copies"), [("pin", False), ("(holder, 'Pin.')", True)])
def test_tracking_is_refused_where_freecad_copies_the_source(name, source, copies, oracle, tmp_path):
    holder = "holder = kit.new('App::Part', 'Holder', Group=[pin])"
    base = made(oracle, tmp_path, *ROW, holder, f"link.LinkedObject = {source}", PLATE)
    trial = Trial(Base(oracle, base), [assigned(name, "LinkCopyOnChange", "Tracking")], tmp_path / "edited.FCStd")
    assert ("Pin001" in trial.after["solids"]) == copies
    assert {checks.check_build(trial).word, checks.check_set(trial).word} == {"declined" if copies else "right"}


@pytest.mark.parametrize(
    ("field", "first", "second"),
    [
        ("Row.ScaleList", "[(2, 1, 1), (1, 1, 1)]", "[(1, 1, 1), (1, 1, 0.5)]"),
        ("Row.PlacementList", "[kit.at(3), kit.at(14, 3)]", "[kit.at(0, 4), kit.at(14, 3)]"),
        ("Row.ScaleVector", "(1, 1.5, 1)", "(1, 1, 0.5)"),
        ("Pile.Links", "[doc.Pin, doc.Plate]", "[doc.Cut, doc.Plate, doc.Pin]"),
    ],
)
def test_two_edits_of_one_list_are_both_kept(field, first, second, oracle, tmp_path, monkeypatch):
    pile = "kit.new('Part::Compound', 'Pile', Links=[pin, doc.Plate, doc.Cut])"
    base = made(oracle, tmp_path, *ROW, "link.ShowElement = False", PLATE, pile)
    case = Case("merge", base, [edit(*field.split("."), f"import kit; doc.{field} = {new}") for new in (first, second)])
    assert case.run(oracle, tmp_path) == RIGHT
    merge_file = partrev.merge_file
    monkeypatch.setattr(partrev, "merge_file", lambda base, _, theirs: merge_file(base, base, theirs))
    assert case.run(oracle, tmp_path).word == "wrong"


def test_a_profile_that_reaches_past_a_round_face_is_doubted(oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        "owner = kit.body('Drum')",
        "kit.feature(owner, 'AdditiveCylinder', Radius=12, Height=20)",
        "profile = kit.sketch(owner, kit.rectangle(-3, 15, 8, 4), kit.at(y=-25, axis=(1, 0, 0), angle=90))",
        "kit.feature(owner, 'Pad', Profile=profile, Type='UpToFirst', Reversed=True)",
    )
    within, past = (Case("build", base, [assigned("DrumSketch", "Placement.Base.z", z)]) for z in (0.5, 2.0))
    assert within.run(oracle, tmp_path) == RIGHT
    assert past.run(oracle, tmp_path).word == "declined"
    assert [note.code for note in partrev.build(base, [past.edits[0]["setting"]]).warnings] == ["overhang"]


def test_a_sheared_cylinder_has_the_measures_of_its_closed_form(oracle, tmp_path):
    base = made(oracle, tmp_path, "kit.feature(kit.body('Drum'), 'AdditiveCylinder', Radius=8, Height=14)")
    (solid,) = partrev.build(base, ["DrumAdditiveCylinder.FirstAngle=25", "DrumAdditiveCylinder.SecondAngle=-3"]).solids
    assert solid.volume == pytest.approx(math.pi * 8**2 * 14, rel=1e-9)
    assert solid.centroid == pytest.approx(
        [7 * math.tan(math.radians(25)), 7 * math.tan(math.radians(-3)), 7], abs=1e-9
    )


def test_a_merge_keeps_the_empty_name_that_a_patterns_axis_needs(oracle, tmp_path):
    ring = "kit.feature(owner, 'PolarPattern', Originals=[pocket], Axis=(pad.Profile[0], ['N_Axis']), Angle=20)"
    base = made(oracle, tmp_path, *POCKETED, ring)
    axis = edit("BlockPolarPattern", "Axis", "doc.BlockPolarPattern.Axis = (doc.Z_Axis, [''])")
    assert Case("merge", base, [assigned("BlockPolarPattern", "Angle", 25.0), axis]).run(oracle, tmp_path) == RIGHT


@pytest.mark.parametrize("order", [1, -1])
def test_a_merge_keeps_a_mode_that_was_chosen_since_an_upgrade(order, oracle, corpus, tmp_path):
    base = corpus / "parts/tutorials/F2-T30-ej1-pinza.fcstd"
    changes = [assigned("DWire001", "MapMode", "TangentU"), assigned("Line017", "Label", "Lid")]
    assert Case("merge", base, changes[::order]).run(oracle, tmp_path).word == "right"


def test_a_flush_rim_that_freecad_1_0_named_is_doubted_once_it_moves(oracle, corpus, tmp_path):
    base, setting = corpus / "parts/extruder/plunger.FCStd", "Constraints[1]"
    change = edit("Sketch003", setting, "doc.Sketch003.setDatum(1, App.Units.Quantity('3 mm'))", "3 mm", read="0")
    trial = Trial(Base(oracle, base), [change], tmp_path / "edited.FCStd")
    assert "Chamfer001" in trial.after["failures"]
    assert ("Chamfer001", "renumbered") in [
        (each.feature, each.code) for each in partrev.build(base, [change["setting"]]).warnings
    ]


def test_a_merge_mends_a_formula_whose_label_freecad_cannot_read_back(oracle, tmp_path):
    sheet = ("kit.new('Spreadsheet::Sheet', 'Sheet', Label='Table').set('A1', '11')", "doc.recompute()")
    base = Base(oracle, made(oracle, tmp_path, *POCKETED, *sheet, "pad.setExpression('Length', '<<Table>>.A1')"))
    changes = (assigned("Sheet", "Label", "M3 > M2"), DEEPER)
    ours, theirs = (Trial(base, [change], tmp_path / f"{change['field']}.FCStd") for change in changes)
    assert (ours.after["failures"], theirs.after["failures"], list(ours.reopened["failures"])) == ({}, {}, ["BlockPad"])
    assert checks.check_merge(ours, theirs) == checks.check_merge(theirs, ours) == RIGHT


def test_a_pick_holds_on_a_shape_whose_edges_freecad_splits_otherwise(oracle, corpus, tmp_path):
    """With the new circle, the pocket has 41 edges in FreeCAD and 39 here. A sketch lies on one of its faces."""
    circle = "doc.Sketch001.addGeometry(Part.Circle(App.Vector(-13.43, -2.9), App.Vector(0, 0, 1), 1.214))"
    base, drawn = tmp_path / "base.FCStd", edit("Sketch001", "Geometry", circle, read="0", kind="drawing")
    oracle.ask("resave", path=corpus / "parts/thor/CommonBearingFixThrough.fcstd", out=base)
    case = Case("merge", base, [drawn, assigned("Pocket", "FuzzyTolerance", 0.0)])
    assert case.run(oracle, tmp_path).word == "right"


@pytest.mark.parametrize(
    ("sides", "field", "value", "told"),
    [("Symmetric", "Midplane", True, False), ("Two sides", "Type", "?TwoLengths", True)],
)
def test_an_older_word_for_a_pads_sides_is_told_as_freecad_opens_it(sides, field, value, told, oracle, tmp_path):
    base = made(oracle, tmp_path, f"kit.changed(kit.block('Block')[1], SideType={sides!r}, Length2=3)")
    trial = Trial(Base(oracle, base), [assigned("BlockPad", field, value)], tmp_path / "edited.FCStd")
    assert not trial.changes_a_solid
    assert checks._opens_unedited(trial) != told
    assert partrev.compare(base, trial.saved).parts[0].changed == told
    assert checks.check_diff(trial) == RIGHT


def test_a_region_of_a_sketch_is_still_the_same_one_after_set(oracle, tmp_path):
    base = made(
        oracle,
        tmp_path,
        "owner = kit.body('Lens')",
        "drawing = kit.sketch(owner, [kit.circle(0, 0, 8), kit.circle(9, 1, 6)], MakeInternals=True)",
        "kit.constrain(drawing, ('Radius', 0, 8), ('Coincident', 0, 3, -1, 1), ('Block', 1))",
        "kit.feature(owner, 'Pad', Profile=(drawing, ['InternalFace3']), Length=3)",
    )
    python = "doc.LensSketch.setDatum(0, App.Units.Quantity('7 mm'))"
    change = edit("LensSketch", "Constraints[0]", python, "7 mm", read="doc.LensSketch.getDatum(0)")
    trial = Trial(Base(oracle, base), [change], tmp_path / "edited.FCStd")
    assert trial.changes_a_solid
    assert checks.check_set(trial) == RIGHT
