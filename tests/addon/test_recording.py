"""Operations that are made through FreeCAD's own dialogs."""

from pathlib import Path

import pytest
from pytest import approx

from tests.addon.bracket import built, names, operations, volume
from tests.transcript import run

TOP = "lambda face: face.BoundBox.ZMin == face.BoundBox.ZMax == 13"
DIMENSION = "select(doc.Sketch, {!r}); answering({!r}, lambda: Gui.runCommand('Sketcher_ChangeDimensionConstraint'))"
# What the user does, and the name of the operation that it leaves.
AFTERNOON = [
    ("edit(doc.Pad, lengthEdit=12)", "Edit Base plate"),
    ("edit(doc.Pad001, lengthEdit=36)", "Edit Wall"),
    ("edit(doc.Pad, 'Cancel', lengthEdit=30)", None),
    ("set_property(doc.Pad001, 'Length', '34')", "Edit Pad001.Length"),
    ("set_cell(doc.Spreadsheet, 'B1', '=7 mm')", "Edit cell"),
    ("console('App.ActiveDocument.Pad.Length = 13; App.ActiveDocument.recompute()')", "Console edit"),
    ("edit(doc.Pad001, lengthEdit=50); edit(doc.Pad, lengthEdit=5)", None),
    ("Gui.runCommand('Std_Undo'); Gui.runCommand('Std_Undo')", None),
    ("set_cell(doc.Spreadsheet, 'B2', '=4 mm'); Gui.runCommand('Std_Undo'); doc.recompute(); doc.save()", None),
    ("Gui.runCommand('Std_Redo'); Gui.runCommand('Std_Refresh')", "Edit cell"),
    (f"pick(doc.Body.Tip, {TOP}); Gui.runCommand('PartDesign_NewSketch'); pump(0.5)", "Sketch on Face"),
    (
        "Gui.runCommand('Sketcher_CreateCircle'); click_in_view(30, 20, 13); click_in_view(34, 20, 13)",
        "Add sketch circle",
    ),
    ("Gui.runCommand('Sketcher_StopOperation'); select(doc.Sketch003, 'Edge1')", None),
    ("answering('9', lambda: Gui.runCommand('Sketcher_ConstrainDiameter'))", "Add diameter constraint"),
    ("Gui.runCommand('Sketcher_LeaveSketch')", None),
    ("select(doc.Sketch003); tool('PartDesign_Pocket', lengthEdit=4)", "Make Pocket"),
    ("edit(doc.Pocket001, lengthEdit=6)", "Edit Pocket001"),
    ("pick(doc.Body.Tip, lambda edge: edge.BoundBox.ZMin > 46 and edge.Length > 59, 'Edge')", None),
    ("tool('PartDesign_Chamfer', chamferSize=2)", "Make Chamfer"),
    ("edit(doc.Chamfer, chamferSize=3)", "Edit Chamfer"),
    ("pick(doc.Body.Tip, lambda edge: edge.BoundBox.ZMax < 0.1 and edge.Length > 59, 'Edge')", None),
    ("tool('PartDesign_Fillet', 'Cancel', filletRadius=2); select(doc.Body.Tip, 'Edge1')", None),
    ("pick(doc.Body.Tip, lambda edge: edge.BoundBox.ZMax < 0.1 and edge.Length > 59, 'Edge')", None),
    ("tool('PartDesign_Fillet', filletRadius=1.5)", "Make Fillet"),
    ("set_property(doc.Pocket001, 'Label', 'Recess')", "Edit Pocket001.Label"),
    ("doc.Sketch.ViewObject.doubleClicked(); pump(0.5)", None),
    (DIMENSION.format("Constraint10", "70") + "; Gui.runCommand('Sketcher_LeaveSketch')", "Edit Plate outline"),
    ("select(doc.Body.Tip); Gui.runCommand('Std_Delete')", "Delete"),
    ("tool('PartDesign_CompPrimitiveAdditive', boxLength=20, boxWidth=20, boxHeight=18)", "Make additive Box"),
    ("set_property(doc.Chamfer, 'Size', '2.5')", "Edit Chamfer.Size"),
    ("edit(doc.Pad001, lengthEdit=38)", "Edit Wall"),
]
RECOMPUTED = """
opened = App.openDocument(file)
for each in opened.Objects:
    each.touch()
opened.recompute()
found = opened.Body.Shape.Volume, all(each.isValid() for each in opened.Objects), opened.Body.ViewObject.Visibility
App.closeDocument(opened.Name)
found
"""


def test_an_afternoon_gives_its_named_operations_and_the_part_after_each(window, tmp_path):
    window("Gui.activateWorkbench('PartDesignWorkbench')")
    window("Gui.ActiveDocument.ActiveView.setActiveObject('pdbody', doc.Body)")
    volumes = []
    for line, name in AFTERNOON:
        window(line)
        volumes += [window("pump(0.1); doc.Body.Shape.Volume")] if name else []
    window("doc.save()")
    assert not run("commit", "-m", "An afternoon").err

    assert names() == [name for _, name in AFTERNOON if name]
    assert len(volumes) == 20
    for operation, theirs in zip(operations(), volumes, strict=True):
        assert built(f"bracket.FCStd@{operation['id']}") == approx(theirs), operation
        run("restore", f"bracket.FCStd@{operation['id']}", "-o", tmp_path / "then.FCStd", "--force")
        assert window(RECOMPUTED, file=tmp_path / "then.FCStd") == [approx(theirs), True, True], operation
    assert volumes[5] == volume(plate=13, wall=34, bolt=7, corner=4)
    assert not list(Path(".partrev/journal").iterdir())


def test_a_dimension_that_freecad_had_not_recomputed_yet_is_rebuilt(window):
    """FreeCAD recomputes only on leaving the sketch, and the wider plate renumbers the faces that are picked."""
    window("doc.Sketch.ViewObject.doubleClicked(); pump(0.5)")
    window(DIMENSION.format("Constraint10", "70"))
    window(DIMENSION.format("Constraint11", "50"))
    window("Gui.runCommand('Sketcher_LeaveSketch'); doc.save()")
    run("commit", "-m", "Enlarge the plate")
    assert [each["text"] for each in operations()] == [
        "Plate outline: width 60 mm → 70 mm",
        "Plate outline: depth 40 mm → 50 mm",
    ]
    assert built("bracket.FCStd@HEAD:1") - 10 * 40 * 10 == volume()


def test_recording_leaves_the_document_as_it_is(window, freecad, bracket, tmp_path):
    work = "edit(doc.Pad, lengthEdit=12); pump(0.5); doc.saveCopy(copy); doc.UndoNames"
    assert window("settle(); Gui.ActiveDocument.Modified") is False
    assert window(work, copy=tmp_path / "with.FCStd") == ["Edit Base plate"]
    with freecad(addon=False) as plain:
        plain("doc = show(file)", file=bracket)
        plain(work, copy=tmp_path / "without.FCStd")
    (part,) = run("diff", tmp_path / "without.FCStd", tmp_path / "with.FCStd", "--json").json["parts"]
    assert (part["answer"], part["notes"]) == ("no", [])


def test_the_work_comes_back_after_freecad_is_killed(freecad, bracket):
    with freecad() as window:
        window("doc = show(file)", file=bracket)
        window("edit(doc.Pad, lengthEdit=12); doc.save(); edit(doc.Pad001, lengthEdit=36)")
        window("edit(doc.Pad, lengthEdit=40); Gui.runCommand('Std_Undo')")
        assert run("rescue", status=1).lines == ["No unsaved work was left."]  # it is still running
        window("set_cell(doc.Spreadsheet, 'B1', '=7 mm')")
        window.kill()
    assert built(bracket) == volume(plate=12)
    assert [each["name"] for each in run("rescue", "--json").json["unsaved"][0]["operations"]] == [
        "Edit Wall",
        "Edit cell",
    ]

    with freecad() as window:
        assert "Edit Wall: Wall: length 30 mm → 36 mm" in window("doc = show(file); dialog()", file=bracket)
        window("click('Bring it back'); until(lambda: 'is back' in said())")
        assert window("doc.Body.Shape.Volume") == volume(plate=12, wall=36, bolt=7)
        assert window("edit(doc.Pad, lengthEdit=11); commit('Rescued')") == "Committed. The gate passed it."
    assert names() == ["Edit Base plate", "Edit Wall", "Edit cell", "Edit Base plate"]
    assert built(bracket) == volume(plate=11, wall=36, bolt=7)
    run("rescue", status=1)


def test_shapes_that_the_window_had_no_time_to_write_are_rebuilt_after_a_kill(window, bracket):
    window("sys.modules['partrev_addon.recorder'].Recorder.patience = 0")
    kill = "doc.openTransaction('Thicken'); doc.Pad.Length = 14; doc.recompute(); doc.commitTransaction(); os._exit(1)"
    with pytest.raises(AssertionError, match="FreeCAD has ended"):
        window(kill)
    window.kill()
    run("rescue", bracket, "-o", "rescued.FCStd")
    assert built("rescued.FCStd") == volume(plate=14)


def test_a_value_that_a_hidden_reference_drives_is_recorded(window):
    window("cube = doc.addObject('PartDesign::Body', 'Cube'); cube.addProperty('App::PropertyDistance', 'Lift')")
    window("box = cube.newObject('PartDesign::AdditiveBox', 'Box'); box.MapMode = 'FlatFace'")
    window("box.AttachmentSupport = cube.Origin.OriginFeatures[3]")
    window("box.setExpression('.AttachmentOffset.Base.z', 'href(Cube.Lift)')")
    for name, line in (("Lift", "cube.setExpression('Lift', '7 mm')"), ("Widen", "box.Width = 12")):
        window(f"doc.recompute(); doc.openTransaction({name!r}); {line}; doc.recompute(); doc.commitTransaction()")
    window("doc.save()")
    assert not run("commit", "-m", "Lift it").err
    lifted = next(each["id"] for each in operations() if each["name"] == "Lift")
    solids = run("build", f"bracket.FCStd@{lifted}", "--json").json["solids"]
    assert next(each["centroid"] for each in solids if each["name"] == "Cube") == approx([5, 5, 12])
