"""`build --set` and `set` against the same edits in FreeCAD, on one small body for each."""

import re
import shutil
import zipfile
from pathlib import Path

import pytest

import partrev
from partrev.api.setting import set_in_file
from tests.oracle.freecad import ask

SCRIPT = Path(__file__).with_name("fixtures") / "edited.py"
ONE_SOLID = {"body.AllowCompound": False}
# By body: the function of the script that makes its last feature, and the edits.
BUILDS = {
    "Size": ("screw", {"ThreadSize": "M8x1.25", "ThreadFit": "Fine"}),
    "Standard": ("screw", {"ThreadType": "UNC", "Threaded": True, "HoleCutType": "Countersink"}),
    "OwnBore": ("screw", {"ThreadType": "None", "Diameter": 8}),
    "OwnHead": ("screw", {"HoleCutType": "Counterbore", "HoleCutDiameter": 14, "HoleCutDepth": 3}),
    "Whitworth": ("thread", {"ThreadType": "BSW", "ThreadDepthType": "Dimension", "ThreadDepth": 0.1}),
    "Driven": ("driven", {"Size": 18, "More": -4}),
    "Spacing": ("row", {"Occurrences": 3, "Mode": "Spacing"}),
    "Extent": ("row", {"Mode": "Spacing", "Offset": 11, "Occurrences": 3, "Spacings": [0.0, 14.0]}),
    "Whole": ("scaled", {"TransformMode": "Whole shape"}),
    "Turns": ("helix", {"Height": 3, "Mode": "height-turns-growth"}),
    "Midplane": ("boss", {"SideType": "Symmetric"}),
    "Past": ("sunk", {"SideType": "Two sides", "Length2": -9, "Offset": 1.5}),
    "Leaning": ("boss", {"Direction": [1, 0, 2], "UseCustomVector": True, "AlongSketchNormal": False}),
    "Beyond": ("revolution", {"Type": "TwoAngles", "Angle2": 200}),
    "Around": ("revolution", {"Type": "UpToLast"}),
    "Offset": ("binder", {"Offset": 1, "OffsetJoinType": "Tangent"}),
    "Limited": ("cylinder", {"Angle": 400}),
    "Renamed": ("named", {"pad.Label": "Ø5 <M3> & nut", "pad.Length": 12}),
    "Quoted": ("named", {"pad.Label": 'Bob\'s "lid" \\ 2'}),
    "Taken": ("named", {"pad.Label": "Pieces"}),
    "Baseless": ("pocket", {"pad.Suppressed": True}),
    "Pieces": ("pocket", {"Length": 25}),
    "First": ("hole", {**ONE_SOLID, "Diameter": 34}),
    "Apart": ("cylinder", {**ONE_SOLID, "pad.Length": 2}),
}
FAILS = {
    "Split": ("pocket", {**ONE_SOLID, "Length": 25}),
    "Floating": ("boss", {**ONE_SOLID, "pad.Length": 2}),
    "Rounded": ("fillet", {**ONE_SOLID, "pad.Length": 3}),
    "Within": ("pocket", {"Type": "UpToShape"}),
}
DECLINED = {"Stale": ("repeated", {"Suppressed": True})}  # FreeCAD keeps the pattern's old shape


@pytest.fixture(scope="module")
def edited(freecadcmd, tmp_path_factory):
    """The unedited file, and what FreeCAD makes of each body's edits."""
    path = tmp_path_factory.mktemp("edited") / "bodies.FCStd"
    return path, ask(SCRIPT, freecadcmd, path=path, cases=BUILDS | FAILS | DECLINED)[0]


@pytest.fixture
def copy(edited, tmp_path):
    return Path(shutil.copy(edited[0], tmp_path))


def settings_of(answers, names):
    return [setting for name in names for setting in answers[name]["settings"]]


def volumes_of(answers):
    return {name: answers[name]["volume"] for name in BUILDS if not answers[name]["failed"]}


def test_a_build_gives_freecads_solids_and_fails_where_it_fails(edited):
    path, answers = edited
    build = partrev.build(path, settings_of(answers, answers), cache=False)
    assert {solid.name: solid.volume for solid in build.solids} == pytest.approx(volumes_of(answers), rel=1e-6)
    assert set(build.failed) == {answers[name]["failed"][0] for name in FAILS} | {"StaleLinearPattern"}


def test_freecad_opens_what_was_written_as_the_same_solids(freecadcmd, edited, copy):
    _, answers = edited
    set_in_file(copy, settings_of(answers, BUILDS), verify=False)
    (reopened,) = ask(SCRIPT, freecadcmd, written=copy, cases=BUILDS)
    assert volumes_of(reopened) == pytest.approx(volumes_of(answers), rel=1e-6)


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        ("SizeHole.Diameter=8", "ThreadType=None"),
        ("SizeHole.HoleCutDepth=3", "HoleCutType=Counterbore"),
        ("SizeHole.HoleCutCustomValues=true", "HoleCutType=Counterbore"),
        ("MidplanePad001.Midplane=true", "SideType=Symmetric"),
        ("FirstHole.Threaded=true", "ThreadType"),
        ("TurnsAdditiveHelix.Turns=2", "Set Pitch or Height or Angle"),
        ("MidplanePad001.Direction=(1,0,2)", "UseCustomVector=true"),
    ],
)
def test_a_value_that_freecad_would_undo_is_refused(edited, copy, setting, remedy):
    with pytest.raises(partrev.PartrevError) as caught:
        set_in_file(copy, [setting])
    assert remedy in caught.value.hint
    assert copy.read_bytes() == edited[0].read_bytes()


def test_a_property_that_an_older_file_lacks_is_added(freecadcmd, edited, tmp_path):
    path, answers = edited
    lacking = re.compile(rb'<Property name="(SideType|UseCustomVector|Suppressed|AllowCompound)".*?</Property>', re.S)
    older = tmp_path / "older.FCStd"
    with zipfile.ZipFile(path) as new, zipfile.ZipFile(older, "w") as old:
        for name in new.namelist():
            old.writestr(name, without(lacking, new.read(name)) if name == "Document.xml" else new.read(name))
    names, warnings = ("Midplane", "Leaning", "Baseless", "First"), []
    set_in_file(older, settings_of(answers, names), verify=False, warn=warnings.append)
    (reopened,) = ask(SCRIPT, freecadcmd, written=older, cases=names)
    assert [reopened[name]["volume"] for name in names] == pytest.approx([answers[name]["volume"] for name in names])
    assert sum("FreeCAD 1.1 or later" in warning for warning in warnings) == 3  # Midplane is in every version


@pytest.mark.parametrize(("mode", "follows_again"), [("Frozen", True), ("Detached", False)])
def test_a_binder_that_stops_following_keeps_its_shape(tmp_path, mode, follows_again):
    path = Path(shutil.copy(SCRIPT.with_name("binders.FCStd"), tmp_path))

    def volume(*settings):
        return partrev.build(path, settings, until="Grown").solids[0].volume

    saved, wider = volume(), volume("GrownSubShapeBinder.Offset=4")
    set_in_file(path, [f"GrownSubShapeBinder.BindMode={mode}", "GrownSubShapeBinder.Offset=4"])
    assert volume() == pytest.approx(saved)
    assert volume("GrownSubShapeBinder.BindMode=Synchronized") == pytest.approx(wider if follows_again else saved)
    if follows_again:
        set_in_file(path, ["GrownSubShapeBinder.BindMode=Synchronized"])
        assert volume() == pytest.approx(wider)


def test_a_twin_property_is_written_too_and_visibility_reaches_the_view(copy):
    view = """<Document><ViewProviderData Count="1"><ViewProvider name="Limited"><Properties Count="1">
        <Property name="Visibility" type="App::PropertyBool"><Bool value="true"/></Property>
        </Properties></ViewProvider></ViewProviderData></Document>"""
    with zipfile.ZipFile(copy, "a") as package:
        package.writestr("GuiDocument.xml", view)
    set_in_file(copy, ["Limited.Visibility=false", "LimitedAdditiveCylinder.AttacherEngine=Engine Line"], verify=False)
    with zipfile.ZipFile(copy) as package:
        assert b'<Bool value="false"' in package.read("GuiDocument.xml")
        assert package.read("Document.xml").count(b"Attacher::AttachEngineLine") == 1


def without(properties, document):
    def shortened(found):
        rest, count = properties.subn(b"", found[2])
        return b'<Properties Count="%d"%s' % (int(found[1]) - count, rest)

    return re.sub(rb'<Properties Count="(\d+)"(.*?</Properties>)', shortened, document, flags=re.S)
