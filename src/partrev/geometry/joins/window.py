"""The space that an edit may change, and the faces and edges of a solid that reach into it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from OCP.gp import gp_Pnt

from partrev.geometry.measures import Box, bounds
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, VERTEX, Elements, Topo, gather, is_plane, point_of
from partrev.model.frame import Vector

# Well above the kernel's tolerances, and no size that a designer would choose, so that nothing lies on the border.
_MARGIN = 0.0137


@dataclass(frozen=True)
class Window:
    """The space that an edit may change, as a union of boxes."""

    boxes: tuple[Box, ...] = ()

    def __add__(self, boxes: Iterable[Box | None]) -> Window:
        return Window((*self.boxes, *(box.grown(_MARGIN) for box in boxes if box)))

    def touches(self, box: Box | None) -> bool:
        return bool(box and any(map(box.touches, self.boxes)))

    def holds(self, point: Vector) -> bool:
        return self.touches(Box(point, point))

    def meets(self, edge: Topo) -> bool:
        """Tell whether the edge itself reaches into the window. Its box may be far larger, as a disc's rim's is."""
        box = bounds(edge)
        near = [other for other in self.boxes if box and box.touches(other)]
        if near and any(self.holds(point_of(vertex)) for vertex in Elements(edge, VERTEX)):
            return True
        solids = (BRepPrimAPI_MakeBox(gp_Pnt(*other.low), gp_Pnt(*other.high)).Solid() for other in near)
        return any(BRepExtrema_DistShapeShape(solid, edge).Value() < 1e-6 for solid in solids)


class Exposed:
    """What a window shows of one solid."""

    def __init__(self, shape: Shape, window: Window) -> None:
        self.shape = shape
        self.window = window
        boxes, wider = list(map(bounds, shape.faces)), Window() + window.boxes
        self.faces = [at for at, box in enumerate(boxes) if window.touches(box)]
        candidates = Elements(gather(shape.faces[at] for at in self.faces), EDGE)
        # A large face has many edges, but most of them also bound a face that is far away.
        far = gather(face for face, box in zip(shape.faces, boxes, strict=True) if not wider.touches(box))
        near = sorted(set(range(len(candidates))).difference(candidates.within(far, EDGE)))
        self.edges = Elements(gather(candidates[at] for at in near if window.meets(candidates[at])), EDGE)

    def meets(self, topo: Topo) -> bool:
        """Tell whether any edge of a face or wire reaches into the window."""
        return bool(self.edges.within(topo, EDGE))

    def cut_off(self) -> list[Box | None]:
        """Give the boxes of the curved faces that have edges both in the window and out of it."""
        curved = (self.shape.faces[at] for at in self.faces if not is_plane(self.shape.faces[at]))
        return [bounds(face) for face in curved if 0 < len(self.edges.within(face, EDGE)) < len(Elements(face, EDGE))]
