"""The groove of a modelled thread, about the Z axis and below the origin."""

import math

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Pnt

from partrev.formats.freecad.builders import sweeping
from partrev.formats.freecad.builders.axes import X
from partrev.formats.freecad.builders.design.standards import Thread, threads_of
from partrev.formats.freecad.builders.options import word
from partrev.geometry.errors import Unsupported
from partrev.geometry.ops.profiles import polygon
from partrev.geometry.shape import Shape
from partrev.model.feature import Feature
from partrev.model.frame import Frame

_MARGIN = 0.001  # keeps each turn clear of the next
_WHITWORTH = ("BSP", "BSW", "BSF")


def thread(hole: Feature, depth: float) -> Shape:
    """Sweep the groove of a threaded hole of that depth."""
    size = threads_of(hole.value("ThreadType")).get(hole.value("ThreadSize"))
    if size is None:
        raise Unsupported(f"partrev does not know the thread {hole.value('ThreadType')} {hole.value('ThreadSize')}")
    length, left = _length(hole, depth, size), word(hole, "ThreadDirection", "Right", "Left") == "Left"
    widening = math.tan(math.radians(hole.value("TaperedAngle") - 90)) if hole.value("Tapered") else 0.0
    radii = size.major / 2, size.major / 2 + length * widening
    spine = sweeping.helix(hole.name, radii, length, length / size.pitch, 1, left=left).placed(Frame.about(X, 180))
    section = _section(hole, size)
    return sweeping.swept(hole.name, [section], spine, (True,), sweeping.CORNERS["Transformed"], 1e-7).shape


def _section(hole: Feature, size: Thread) -> Shape:
    """One pitch high, in the XZ plane: a V of 60°, or of 55° for Whitworth's form, with a flat or round crest."""
    custom = hole.value("CustomThreadClearance") if hole.value("UseCustomThreadClearance") else None
    pitch, major = size.pitch, (size.major + size.allowance(str(hole.value("ThreadClass")), custom)) / 2
    if hole.value("ThreadType") in _WHITWORTH:
        root = major - 5 / 6 * 0.960491 * pitch + math.tan(math.radians(62.5)) * _MARGIN
        shoulder, half_crest, tip = major - 0.58284013094 * 0.137329 * pitch, pitch / 8, major
    else:
        root = major - 7 / 8 * math.sqrt(3) / 2 * pitch + math.sqrt(3) * _MARGIN
        shoulder, half_crest = major, pitch / 16
        tip = major + pitch / 32 if hole.value("ThreadType") == "ISOTyre" else major
    levels = (_MARGIN, pitch / 2 - half_crest, pitch / 2 + half_crest, pitch - _MARGIN)
    corners = [(x, 0.0, z) for x, z in zip((root, shoulder, shoulder, root), levels, strict=True)]
    outline = polygon(corners, [f"{hole.name}/{name}" for name in ("lower flank", "crest", "upper flank", "root")])
    if tip == shoulder:
        return outline
    arc = GC_MakeArcOfCircle(gp_Pnt(*corners[1]), gp_Pnt(tip, 0, pitch / 2), gp_Pnt(*corners[2])).Value()
    lower, _, upper, base = outline.edges
    wire = BRepBuilderAPI_MakeWire(lower, BRepBuilderAPI_MakeEdge(arc).Edge(), upper, base).Wire()
    return Shape(wire, (), outline.edge_names)


def _length(hole: Feature, depth: float, size: Thread) -> float:
    """Of the helix, which starts a pitch above the hole's mouth."""
    through = hole.value("DepthType") == "ThroughAll"
    method = word(hole, "ThreadDepthType", "Hole Depth", "Dimension", "Tapped (DIN76)")
    if method != "Dimension" and through:
        return depth + 2 * size.pitch
    if method == "Tapped (DIN76)":
        return depth - size.runout + size.pitch / 2
    threaded: float = depth if method == "Hole Depth" else hole.value("ThreadDepth")
    return depth + size.pitch / 8 if not through and threaded > depth - size.pitch / 2 else threaded + size.pitch / 2
