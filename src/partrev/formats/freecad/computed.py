"""What FreeCAD works out by itself: which properties, which placements and which shapes."""

from partrev.formats.freecad.objects import SavedObject

_ALWAYS = frozenset(
    {
        "Visibility",
        "ExternalGeo",
        "AttacherType",
        "HasBeenEdited",
        "LinkPlacement",
        "ExportMode",
        "Uid",
        "LinkCopyOnChangeTouched",
        "_Version",
        "_ProfileBasedVersion",
    }
)
# Where a file lacks these, FreeCAD takes them from the preferences of whoever opens it.
PREFERRED = frozenset({"Refine", "AllowCompound"})
_CACHE = "Cache_"  # a binder notes there where each of its sources lay
_HELIX = {
    "pitch-height-angle": ("Turns", "Growth"),
    "pitch-turns-angle": ("Height", "Growth"),
    "height-turns-angle": ("Pitch", "Growth"),
    "height-turns-growth": ("Pitch", "Angle"),
}
_DRAFT = {
    "Wire": ("Length", "Start", "End"),
    "BezCurve": ("Length", "Continuity"),
    "Array": ("Count", "PlacementList"),
    "PathArray": ("PlacementList",),
    "PointArray": ("Count", "PlacementList"),
    "LinearDimension": ("Distance",),
}
# Objects that hold a shape and no recipe for it.
_IMPORTS = (
    *("Part::Feature", "Part::Part2DObject", "Part::Spline", "Part::FeatureExt", "PartDesign::Feature"),
    *("Part::CustomFeature", "Part::ImportStep", "Part::ImportIges", "Part::ImportBrep", "Part::CurveNet"),
)
_COPIES = ("PartDesign::ShapeBinder", "PartDesign::SubShapeBinder", "PartDesign::FeatureBase")
_PLACED_BY_HAND = (*_COPIES, *(f"PartDesign::{word}" for word in ("Body", "Boolean", "Feature", "FeaturePython")))


def computed_parameters(saved: SavedObject) -> set[str]:
    """Name the properties that FreeCAD works out, given the object's modes."""
    names = {name for name in saved.parameters.keys() - saved.added if name in _ALWAYS or name.startswith(_CACHE)}
    if "AttachmentSupport" not in saved.inputs:
        names.add("MapMode")  # it means nothing then, and an upgrade sets it
    return names.union(_by_type(saved), _by_script(saved))


def _by_type(saved: SavedObject) -> list[str]:
    workbench, _, word = saved.type.partition("::")
    axis = ["Axis", "Base"] if "ReferenceAxis" in saved.inputs or "AxisLink" in saved.inputs else []
    match workbench, word:
        case "PartDesign", "Pad" | "Pocket":
            return [] if saved.get("UseCustomVector") else ["Direction"]
        case "PartDesign" | "Part", "Revolution" | "Groove":
            return axis
        case "PartDesign", "AdditiveHelix" | "SubtractiveHelix":
            return [*axis, *_HELIX.get(saved.word("Mode"), ())]
        case "PartDesign", "LinearPattern" | "PolarPattern":
            extent = "Length" if word == "LinearPattern" else "Angle"
            return [(extent if saved.get(f"Mode{n}") == "Spacing" else "Offset") + n for n in ("", "2")]
        case "PartDesign", "Hole":
            depth = ["Depth"] if saved.get("DepthType") == "ThroughAll" else []
            thread = [] if saved.get("ThreadDepthType") == "Dimension" else ["ThreadDepth"]
            return ["ThreadDiameter", "ThreadPitch", *depth, *thread]
        case "PartDesign", "Plane" | "Line":
            return ["Length", "Width"] if saved.get("ResizeMode") == "Automatic" else []
        case "Part", "Extrusion":
            follows_mode = saved.get("FaceMakerClass") == f"Part::FaceMaker{saved.get('FaceMakerMode')}"
            return (["FaceMakerClass"] if follows_mode else []) + ([] if saved.get("DirMode") == "Custom" else ["Dir"])
        case "Part", "Helix" | "Spiral":
            return ["Length"]
        case "Part", "Mirroring":
            return ["Base", "Normal"] if "MirrorPlane" in saved.inputs else []
        case "TechDraw", _:
            return ["BoxCorners", "SavedGeometry"]
        case "Measure", _:
            return ["Distance", "DistanceX", "DistanceY", "DistanceZ", "Length", "Area", "Angle", "Radius"]
    return []


def _by_script(saved: SavedObject) -> tuple[str, ...]:
    module, _, name = saved.word("Proxy").rpartition(".")
    if module.startswith("draftobjects"):
        return ("Area", *_DRAFT.get(name, ()))
    if module == "JointObject":
        return tuple(f"Placement{n}" for n in "12" if not saved.get(f"Detach{n}"))
    return ()


def is_attached(saved: SavedObject) -> bool:
    """Whether the object's placement follows from its inputs."""
    if "MapMode" in saved.parameters:
        return saved.get("MapMode") != "Deactivated" and "AttachmentSupport" in saved.inputs
    # A pad or a fillet takes the placement of its sketch, or of the feature before it.
    return saved.type.startswith("PartDesign::") and saved.type not in _PLACED_BY_HAND


def owns_its_shape(saved: SavedObject, name: str) -> bool:
    """Whether the saved shape is all that tells what the object is, so that it must be compared."""
    if name != "Shape":
        return saved.is_authors(name)
    if saved.type in _COPIES:
        return not saved.inputs or saved.get("BindMode", "Synchronized") != "Synchronized"
    if saved.type.endswith("Python"):  # we cannot know that a script's shape follows from its properties
        return not saved.word("Proxy").startswith(("draftobjects.", "BasicShapes.", "BOPTools."))
    return saved.type in _IMPORTS
