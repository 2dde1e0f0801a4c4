"""An edit after which FreeCAD loses a picked element, or takes another, gets a warning. Other edits get none."""

import json
import shutil
import subprocess

import pytest

import partrev
from partrev.api.setting import set_in_file
from partrev.formats.freecad.mapped_names import unsettled

# By name: the document, and the edit of it.
CASES = {
    "a corner's edge": ("corner", "Pad", "Length", 7.0),
    "a corner's edge that stays": ("corner", "Fillet", "Radius", 2.0),
    "a settled corner's edge": ("settled", "Pad", "Length", 7.0),
    "a top edge": ("top", "Pad", "Length", 7.0),
    "a taper": ("top", "Pad", "TaperAngle", 3.0),
    "a second side": ("top", "Pad", "SideType", "Two sides"),
    "a rim that is not flush": ("rim", "Pad", "Length", 7.0),
    "a rim that stays flush": ("rim", "Pocket", "Length", 6.0),
    "a prism with more sides": ("prism", "Prism", "Polygon", 9),
    "a higher prism": ("prism", "Prism", "Height", 15.0),
    "an old corner's edge": ("old corner", "Pad", "Length", 7.0),
    "an old top edge": ("old top", "Pad", "Length", 7.0),
    "an old chamfer with two sizes": ("old chamfer", "Chamfer", "ChamferType", "Two distances"),
    "the pad under such a chamfer": ("old uneven chamfer", "Pad", "Length", 7.0),
    "a fuzzy revolution": ("groove", "Groove", "FuzzyTolerance", 0.1),
    "a fuzzy pocket": ("rim", "Pocket", "FuzzyTolerance", 0.1),
}

SCRIPT = """
import json, re, zipfile
import FreeCAD as App, Part
V = App.Vector

def recompute(doc):
    for each in doc.Objects:
        each.touch()
    doc.recompute()

def sketch(body, z, low, high):
    made = body.newObject("Sketcher::SketchObject", "Sketch")
    corners = [V(*low), V(high[0], low[1]), V(*high), V(low[0], high[1])]
    made.addGeometry([Part.LineSegment(corners[at - 1], corners[at]) for at in range(4)])
    made.Placement.Base.z = z
    return made

def blend(doc, kind, base, middle):
    doc.recompute()
    number = next(n for n, edge in enumerate(base.Shape.Edges, 1) if edge.CenterOfMass.isEqual(V(*middle), 1e-6))
    doc.Body.newObject("PartDesign::" + kind, kind).Base = (base, [f"Edge{number}"])

def make(name):
    doc = App.newDocument()
    if name == "prism":
        prism, box = doc.addObject("Part::Prism", "Prism"), doc.addObject("Part::Box", "Box")
        doc.recompute()
        box.AttachmentSupport, box.MapMode = [(prism, "Face8")], "FlatFace"
    else:
        body = doc.addObject("PartDesign::Body", "Body")
        profile = sketch(body, 0, (0, 0), (20, 20))
        pad = body.newObject("PartDesign::Pad", "Pad")
        pad.Profile, pad.Length = profile, 10
        doc.recompute()
    if name == "rim":
        profile = sketch(body, 10, (5, 5), (15, 15))
        pocket = body.newObject("PartDesign::Pocket", "Pocket")
        pocket.Profile, pocket.Length = profile, 5
        blend(doc, "Fillet", pocket, (10, 5, 10))
    elif name == "groove":
        profile = sketch(body, 0, (0.05, 2), (5, 5))
        groove = body.newObject("PartDesign::Groove", "Groove")
        groove.Profile, groove.ReferenceAxis = profile, (profile, ["H_Axis"])
    elif name.endswith("chamfer"):
        blend(doc, "Chamfer", pad, (10, 0, 10))
        doc.Chamfer.Size2 = 3
        if "uneven" in name:
            doc.Chamfer.ChamferType = "Two distances"
    elif name != "prism":
        blend(doc, "Fillet", pad, (10, 0, 10) if "top" in name else (20, 0, 5))
    doc.recompute()
    for _ in range(6 if name in ("settled", "rim") else 0):
        recompute(doc)
    doc.saveAs(name + ".FCStd")
    App.closeDocument(doc.Name)
    if name.startswith("old"):
        with zipfile.ZipFile(name + ".FCStd") as archive:
            members = {member: archive.read(member) for member in archive.namelist()}
        text = re.sub(r'(ProgramVersion=")[^"]*', r"\\g<1>0.21R33771", members["Document.xml"].decode())
        names = r' (shadow|StringHasher|HasherIndex|ElementMap)="[^"]*"|<(StringHasher|ElementMap2)[^>]*/>'
        text = re.sub(r"(?s)<ElementMap .*?</ElementMap>|<ElementMap/>", "", re.sub(names, "", text))
        with zipfile.ZipFile(name + ".FCStd", "w") as archive:
            for member, data in (members | {"Document.xml": text}).items():
                if not member.endswith(".txt"):
                    archive.writestr(member, data)

cases, answers = json.load(open("cases.json")), {}
for name in {case[0] for case in cases.values()}:
    make(name)
for title, (name, feature, field, value) in cases.items():
    doc = App.openDocument(name + ".FCStd")
    if name.startswith("old"):
        recompute(doc)
    setattr(doc.getObject(feature), field, value)
    recompute(doc)
    shape = (doc.getObject("Body") or doc.Box).Shape
    whole = all(each.isValid() for each in doc.Objects)
    answers[title] = [shape.Volume, *shape.Solids[0].CenterOfMass] if whole else None
    App.closeDocument(doc.Name)
json.dump(answers, open("answers.json", "w"))
"""


@pytest.fixture(scope="module")
def folder(freecadcmd, tmp_path_factory):
    folder = tmp_path_factory.mktemp("picks")
    (folder / "make.py").write_text(SCRIPT)
    (folder / "cases.json").write_text(json.dumps(CASES))
    subprocess.run([freecadcmd, "make.py"], cwd=folder, check=True, capture_output=True)
    return folder


def edited(folder, case, *, cache=False):
    document, feature, field, value = CASES[case]
    return partrev.build(folder / f"{document}.FCStd", [f"{feature}.{field}={value}"], cache=cache)


def agrees_with_freecad(folder, case, build):
    answer = json.loads((folder / "answers.json").read_text())[case]
    (solid,) = build.solids
    return answer is not None and [solid.volume, *solid.centroid] == pytest.approx(answer, rel=1e-5, abs=1e-6)


def doubts(build):
    return [(note.feature, note.code) for note in build.warnings if "FreeCAD may" in note.text]


@pytest.mark.parametrize(
    ("case", "feature", "code"),
    [
        ("a corner's edge", "Fillet", "renumbered"),
        ("a taper", "Fillet", "renumbered"),
        ("a second side", "Fillet", "renumbered"),
        ("a rim that is not flush", "Fillet", "renumbered"),
        ("a prism with more sides", "Box", "renumbered"),
        ("an old corner's edge", "Fillet", "renumbered"),
        ("an old chamfer with two sizes", "Chamfer", "flipped"),
        ("the pad under such a chamfer", "Chamfer", "flipped"),
    ],
)
def test_where_freecad_parts_from_us_there_is_a_warning(folder, case, feature, code):
    build = edited(folder, case)
    assert not agrees_with_freecad(folder, case, build)
    assert doubts(build) == [(feature, code)]


@pytest.mark.parametrize(
    "case",
    [
        "a corner's edge that stays",
        "a settled corner's edge",
        "a top edge",
        "a rim that stays flush",
        "a higher prism",
        "an old top edge",
        "a fuzzy revolution",
    ],
)
def test_where_freecad_follows_there_is_none(folder, case):
    build = edited(folder, case)
    assert agrees_with_freecad(folder, case, build)
    assert not build.warnings


def test_a_large_fuzzy_tolerance_is_in_doubt(folder):
    assert doubts(edited(folder, "a fuzzy pocket")) == [("Pocket", "fuzzy")]


@pytest.mark.parametrize("case", ["a corner's edge", "a rim that is not flush"])
def test_the_cache_neither_adds_the_warning_nor_drops_it(folder, case):
    for _ in range(2):
        assert not doubts(edited(folder, "a settled corner's edge", cache=True))
        assert doubts(edited(folder, case, cache=True)) == [("Fillet", "renumbered")]


@pytest.mark.parametrize("case", ["a corner's edge", "a taper", "a rim that is not flush", "a prism with more sides"])
def test_set_warns_too(folder, tmp_path, case):
    document, feature, field, value = CASES[case]
    path, warnings = tmp_path / "part.FCStd", []
    shutil.copy(folder / f"{document}.FCStd", path)
    set_in_file(path, [f"{feature}.{field}={value}"], warn=warnings.append)
    assert any("FreeCAD may" in warning for warning in warnings)


def test_a_merge_is_not_verified_where_freecad_flips_a_chamfer(folder, tmp_path):
    base = folder / "old uneven chamfer.FCStd"
    sides = [shutil.copy(base, tmp_path / f"{side}.FCStd") for side in ("ours", "theirs")]
    for side, setting in zip(sides, ("Pad.Length=7", "Pad.Label=Plate"), strict=True):
        set_in_file(side, [setting], warn=print)
    merged = partrev.merge_file(base, *sides)
    assert (merged.conflicts, merged.verified) == ((), False)
    assert any(warning.startswith("Chamfer: ") and "FreeCAD may" in warning for warning in merged.warnings)


def test_a_damaged_table_of_strings_puts_every_pick_in_doubt():
    assert unsettled({"Edge1": ";#2:1;:G;XTR"}, b"-2.c.1 g1v1\n") == ["Edge1"]
