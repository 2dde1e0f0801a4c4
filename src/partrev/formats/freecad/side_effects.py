"""What FreeCAD sets by itself when the author edits something else, though the author could set it too."""

from collections.abc import Iterator

from partrev.model.feature import Feature
from partrev.model.tree import TreeIndex

_THREAD = ("ThreadType", "ThreadSize", "Threaded", "ThreadFit")
_HEAD = ("HoleCutType", "ThreadType", "ThreadSize", "HoleCutCustomValues")
_COUNTS = ("ElementCount", "ShowElement", "Count", "NumberX", "NumberY", "NumberZ", "NumberPolar", "NumberCircles")
_LAYOUTS = ("ArrayType", "ExpandArray")


def echoed(tree: TreeIndex, feature: Feature, key: str) -> Iterator[tuple[str, str]]:
    """Give the fields that would explain a change to this one, if they changed too."""
    yield from ((feature.name, source) for source in _own_sources(feature, key))
    if key == "ShapeMaterial" or (key == "Scale" and feature.value("ScaleType") == "Page"):
        holder = "body" if key == "ShapeMaterial" else "drawing page"
        name = tree.parents.get(feature.name)
        for _ in range(3):  # a sketch under a pad, a view in a group of projections
            if name and tree.model[name].kind == holder and tree.model[name].value(key) == feature.value(key):
                yield name, key
            name = tree.parents.get(name or "")


def _own_sources(feature: Feature, key: str) -> tuple[str, ...]:
    if feature.type == "PartDesign::Hole" and feature.value("ThreadType") != "None":
        if key == "Diameter":
            return _THREAD
        if key in ("HoleCutDiameter", "HoleCutDepth", "HoleCutCountersinkAngle"):
            return () if feature.value("HoleCutCustomValues") else _HEAD
    match key:
        case "ElementList" | "PlacementList" | "ScaleList" | "VisibilityList":
            return _COUNTS + _LAYOUTS
        case "AllowMultiFace" if feature.value(key):
            return ("Profile",)
        case "ScaleVector":
            return ("Scale",)
        case "UnderTolerance" if feature.value("EqualTolerance"):
            return ("OverTolerance",)
        case "Placement" if feature.value("Proxy") == "draftobjects.point.Point":
            return ("X", "Y", "Z")
        case "Placement" if feature.type.startswith("PartDesign::"):
            return ("Suppressed",)  # a suppressed feature takes the placement of the one before
        case "Shape":
            return ("BindMode",)
    return ()
