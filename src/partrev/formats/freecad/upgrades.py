"""What FreeCAD changes by itself when it opens an older file, so that an upgrade is no edit."""

from partrev.formats.freecad.defaults import choices_of
from partrev.formats.freecad.objects import THREAD_WORDS, SavedObject
from partrev.formats.freecad.release import Release
from partrev.model.feature import Link, Parameter, Value

_RENAMED = {
    "Sketch": "Profile",
    "AuxilleryCurvelinear": "AuxiliaryCurvilinear",
    "AuxillerySpine": "AuxiliarySpine",
    "AuxillerySpineTangent": "AuxiliarySpineTangent",
}
OLD_NAMES = {new: old for old, new in _RENAMED.items()} | {
    "AttachmentSupport": "Support",
    "AttachmentOffset": "superPlacement",
}
_ENGINES = {"Attacher::AttachEngine" + name: f"Engine {name}" for name in ("3D", "Plane", "Line", "Point")}


def upgrade(saved: SavedObject, release: Release) -> None:
    """Change an object that this release saved as FreeCAD 1.1 does when it opens the file."""
    _attachment(saved)
    workbench, _, word = saved.type.partition("::")
    if workbench == "PartDesign":
        for old, new in _RENAMED.items():
            _rename(saved, old, new)
        if saved.inputs.get("OriginalSubs") == saved.inputs.get("Originals"):
            saved.inputs.pop("OriginalSubs", None)  # a fork's copy of the same links
        if "Profile" in saved.inputs:
            _when_absent(saved, "AllowMultiFace", False)
    if (proxy := saved.word("Proxy")).startswith("Draft._"):
        _set(saved, "Proxy", _draft_class(proxy.removeprefix("Draft._")))
    match workbench, word:
        case "PartDesign", "Pad" | "Pocket":
            _sides(saved)
            _drop_own_normal(saved)
        case "PartDesign", "Revolution" | "Groove":
            _revolution_sides(saved)
            if word == "Revolution" and release == (1, 0):
                _when_absent(saved, "FuseOrder", "FeatureFirst")
        case "PartDesign", "Plane":
            _when_absent(saved, "ResizeMode", "Manual")
        case "PartDesign", "Chamfer":
            if is_flipped(release, saved.get("ChamferType")):
                _set(saved, "FlipDirection", not saved.get("FlipDirection"))
        case "PartDesign", "Hole":
            _hole(saved)
        case "PartDesign", "LinearPattern" | "PolarPattern":
            _spacings(saved)
        case "Part", "Fillet" | "Chamfer":
            saved.inputs.pop("EdgeLinks", None)  # a second copy of Edges
        case "Part", "Extrusion":
            _when_absent(saved, "FaceMakerClass", "Part::FaceMakerExtrusion")
            _when_absent(saved, "FaceMakerMode", saved.word("FaceMakerClass").removeprefix("Part::FaceMaker"))
            if release == (1, 0):  # it alone tapered holes the way of the outline
                _set(saved, "InnerWireTaper", "SameAsOuter")
        case "Part", "MultiCommon" if release == (1, 0):  # and met the first shape with the union of the others
            _set(saved, "Behavior", "CommonOfFirstAndRest")
        case "Part", "Face":
            _when_absent(saved, "FaceMakerClass", "Part::FaceMakerCheese")
        case "Part", "Revolution":
            _when_absent(saved, "FaceMakerClass", "")
        case "Part", "Circle" | "Ellipse" if "Angle0" in saved.parameters:  # they were counted from 0
            _rename(saved, "Angle1", "Angle2")
            _rename(saved, "Angle0", "Angle1")
        case "Sketcher", _:
            _sketch(saved)
        case "App", "MeasureDistance":
            saved.type = "Measure::MeasureDistanceDetached"
            _rename(saved, "P1", "Position1")
            _rename(saved, "P2", "Position2")
    if isinstance(shown := saved.get("VisibilityList"), list) and "VisibilityList" not in saved.added:
        _set(saved, "VisibilityList", _up_to_last_hidden(shown))


def is_flipped(release: Release, chamfer_type: Value) -> bool:
    """Whether a file of this release has the chamfer's two sizes the other way round: they changed places in 1.0."""
    return release < (1, 0) and chamfer_type not in (None, "Equal distance")


def _attachment(saved: SavedObject) -> None:
    if not saved.type.endswith("Binder") and not saved.type.startswith("App::"):
        _rename(saved, "Support", "AttachmentSupport")
    _rename(saved, "superPlacement", "AttachmentOffset")
    if "AttachmentSupport" in saved.inputs:
        _when_absent(saved, "MapMode", "FlatFace")  # the only mode before 0.17
    if saved.word("AttacherType") in _ENGINES:
        _set(saved, "AttacherEngine", _ENGINES[saved.word("AttacherType")])
    elif saved.type.startswith(("Sketcher::", "Part::Part2DObject")):
        _when_absent(saved, "AttacherEngine", "Engine Plane")


def _sides(saved: SavedObject) -> None:
    # FreeCAD also swaps the two lengths and reverses. We keep the author's own, which give the same solid.
    if saved.get("Type") == "?TwoLengths":
        if "SideType" in saved.parameters:  # a script chose it in 1.1, so the swap is all that the edit does
            _swap(saved, "Length", "Length2")
            _swap(saved, "TaperAngle", "TaperAngle2")
            _set(saved, "Reversed", not saved.get("Reversed"))
        _set(saved, "Type", "Length")
        _set(saved, "SideType", "Two sides")
    elif saved.get("Midplane"):
        _set(saved, "SideType", "Symmetric")
    _set(saved, "Midplane", False)


def _spacings(saved: SavedObject) -> None:
    """-1 stands for the common spacing, and FreeCAD pads the list with it. Any other gap counts, even one of 0."""
    for suffix in ("", "2"):
        gaps, count = saved.get(f"Spacings{suffix}") or [], saved.get(f"Occurrences{suffix}")
        used = gaps[: max(count - 1, 0)] if isinstance(count, int) else gaps
        _set(saved, f"Spacings{suffix}", gaps if any(gap != -1 for gap in used) else [])


def _drop_own_normal(saved: SavedObject) -> None:
    """OK in the dialog names the profile's normal as the direction, which is what no direction means."""
    profile = saved.inputs.get("Profile")
    if profile and saved.inputs.get("ReferenceAxis") == [Link(profile[0].feature, ("N_Axis",))]:
        del saved.inputs["ReferenceAxis"]


def _up_to_last_hidden(shown: list[Value]) -> list[Value]:
    """An element without a flag is shown, and FreeCAD keeps the flag of one that was hidden and is shown again."""
    hidden = [at for at, flag in enumerate(shown) if not flag]
    return shown[: hidden[-1] + 1] if hidden else []


def _revolution_sides(saved: SavedObject) -> None:
    """Builds after 1.1 give a revolution sides, as a pad has. Where 1.1 can say the same, use its words."""
    if saved.get("SideType") == "Symmetric":
        _set(saved, "Midplane", True)
        saved.pop("SideType")
    elif (saved.get("SideType"), saved.get("Type"), saved.get("Type2")) == ("Two sides", "Angle", "Angle"):
        _set(saved, "Type", "TwoAngles")
        saved.pop("SideType")


def _hole(saved: SavedObject) -> None:
    _when_absent(saved, "BaseProfileType", 6)  # circles and arcs, without points
    for name in THREAD_WORDS:
        index, words = saved.get(name), choices_of(saved.type, f"{saved.get('ThreadType')}.{name}")
        if isinstance(index, int) and 0 <= index < len(words):
            _set(saved, name, words[index])


def _sketch(saved: SavedObject) -> None:
    _when_absent(saved, "ArcFitTolerance", 0.0)
    count = sum(len(link.elements) or 1 for link in saved.inputs.get("ExternalGeometry", ()))
    _set(saved, "ExternalTypes", [*saved.get("ExternalTypes", []), *[0] * count][:count])
    elements = saved.get("Geometry", [])
    for constraint in saved.get("Constraints", []):
        index = constraint["refs"][0][0] if constraint["refs"] else -1
        if constraint["kind"] == "InternalAlignment" and 0 <= index < len(elements):
            elements[index].setdefault("internal", constraint["alignment"])


def _draft_class(name: str) -> str:
    if name == "Dimension":
        return "draftobjects.dimension.LinearDimension"
    return f"draftobjects.{name.lower().replace('angulardimension', 'dimension')}.{name}"


def _set(saved: SavedObject, name: str, value: Value) -> None:
    saved.parameters[name] = Parameter(value)


def _swap(saved: SavedObject, first: str, second: str) -> None:
    values = saved.parameters
    if first in values and second in values:
        values[first], values[second] = values[second], values[first]


def _when_absent(saved: SavedObject, name: str, value: Value) -> None:
    saved.parameters.setdefault(name, Parameter(value))


def _rename(saved: SavedObject, old: str, new: str) -> None:
    if old in saved.inputs:
        saved.inputs.setdefault(new, saved.inputs.pop(old))
    if old in saved.parameters:
        saved.parameters.setdefault(new, saved.parameters.pop(old))
    for path in [path for path in saved.expressions if path.partition(".")[0] == old]:
        saved.expressions[new + path.removeprefix(old)] = saved.expressions.pop(path)
