"""Revolutions, lofts and sweeps. Faces: start, end, and side(edge) for each edge of the first profile."""

import math
from collections.abc import Sequence
from typing import Any, Literal

from OCP.BRepBuilderAPI import BRepBuilderAPI_TransitionMode
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipeShell, BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import area, volume
from partrev.geometry.naming import carry
from partrev.geometry.ops.booleans import cut, fuse
from partrev.geometry.ops.patterns import turning
from partrev.geometry.shape import Shape
from partrev.geometry.topology import EDGE, VERTEX, WIRE, Elements, Topo, items, kernel_list

_Mode = BRepBuilderAPI_TransitionMode
_CORNERS = {
    "transformed": _Mode.BRepBuilderAPI_Transformed,
    "right": _Mode.BRepBuilderAPI_RightCorner,
    "round": _Mode.BRepBuilderAPI_RoundCorner,
}


def revolve(
    owner: str, profile: Shape, point: Sequence[float], axis: Sequence[float], angle: float = 360, back: float = 0
) -> Shape:
    """Revolve a profile from `back` degrees behind it to `angle` ahead of it."""
    total = angle + back
    if not 1e-9 < abs(total) <= 360 + 1e-9:
        raise BuildError(f"angle is {total:g}°", "Give it an angle above 0°, up to 360°.")
    if back:
        profile = profile.placed(turning(point, axis, -back))
    try:
        maker = BRepPrimAPI_MakeRevol(profile.topo, gp_Ax1(gp_Pnt(*point), gp_Dir(*axis)), math.radians(total), True)
        maker.Shape()
    except Exception as error:
        raise BuildError("its axis crosses its profile", "Keep the whole profile on one side of the axis.") from error
    return outward(carry(_Revolution(maker), [profile], owner, role="side", roles=end_faces(maker)))


def loft(
    owner: str, sections: Sequence[Shape], *, solid: bool = True, ruled: bool = False, closed: bool = False
) -> Shape:
    """Loft through wires or faces; the first or last may be a vertex. Holes in the faces are lofted too."""
    if len(sections) < 2:
        raise BuildError(f"it has {len(sections)} section", "Give it at least two.")

    def skin(outlines: Sequence[Topo]) -> Shape:
        maker = BRepOffsetAPI_ThruSections(solid, ruled)
        maker.SetMutableInput(False)
        for outline in [*outlines, outlines[0]] if closed else outlines:
            (maker.AddVertex if outline.ShapeType() == VERTEX else maker.AddWire)(outline)
        _run(maker, "the kernel could not loft its sections", "Keep the sections apart, and all closed or all open.")
        first = next(s.part(o) for s, o in zip(sections, outlines, strict=True) if o.ShapeType() == WIRE)
        return outward(carry(maker, [first], owner, role="side", roles=end_faces(maker)))

    return _with_holes(owner, sections, skin)


def sweep(
    owner: str,
    sections: Sequence[Shape],
    path: Shape,
    *,
    solid: bool = True,
    frenet: bool = False,
    corners: Literal["transformed", "right", "round"] = "right",
    binormal: Sequence[float] | None = None,
) -> Shape:
    """Sweep one profile, or several in turn, along a wire."""
    if len(path.wires) != 1:
        raise BuildError(f"its path is in {len(path.wires)} pieces", "Join the path's edges end to end.")

    def skin(outlines: Sequence[Topo]) -> Shape:
        maker = BRepOffsetAPI_MakePipeShell(path.wires[0])
        maker.SetMode(gp_Dir(*binormal) if binormal else frenet)
        maker.SetTransitionMode(_CORNERS[corners])
        for outline in outlines:
            maker.Add(outline)
        _run(maker, "the kernel could not sweep its profile", "Ease the path's bends, or use a smaller profile.")
        if solid and not maker.MakeSolid():
            raise BuildError("its profile is not closed", "Close the gaps in the outline.")
        return outward(carry(maker, [sections[0].part(outlines[0])], owner, role="side", roles=end_faces(maker)))

    return _with_holes(owner, sections, skin)


class _Revolution:
    """The kernel's history leaves out the flat faces of a full turn: each is found by the circles at its rim."""

    def __init__(self, maker: Any) -> None:
        self.Shape, self.Modified = maker.Shape, maker.Modified
        self._maker = maker
        self._result = Shape(maker.Shape())

    def Generated(self, element: Topo) -> Any:
        made = self._maker.Generated(element)
        if not made.IsEmpty() or element.ShapeType() != EDGE:
            return made
        result = self._result
        rims = [rim for vertex in Elements(element, VERTEX) for rim in items(self._maker.Generated(vertex))]
        found = {at for at in map(result.edges.position, rims) if at is not None}
        return kernel_list(face for face in result.faces if set(result.edges.within(face, EDGE)) == found)


def _run(maker: Any, message: str, hint: str) -> None:
    try:
        maker.Build()
        maker.Shape()
    except Exception as error:
        raise BuildError(message, hint) from error


def end_faces(maker: Any) -> dict[str, Topo]:
    """Give a sweep's "start" and "end", as `carry` takes its roles."""
    ends = {"start": maker.FirstShape(), "end": maker.LastShape()}
    return {word: topo for word, topo in ends.items() if not topo.IsNull()}


def outward(shape: Shape) -> Shape:
    """Turn a solid the right way out. A sweep may come out with its material outside."""
    return Shape(shape.topo.Reversed(), shape.face_names) if volume(shape.topo) < 0 else shape


def _with_holes(owner: str, sections: Sequence[Shape], skin: Any) -> Shape:
    """Skin each outline with its like in the other sections; then the holes are cut from the rest."""
    outlines = [_outlines(section) for section in sections]
    most = max(outlines, key=len)
    if any(len(found) != len(most) and found[0][0].ShapeType() != VERTEX for found in outlines):
        raise BuildError("its sections have different numbers of outlines", "Give every section as many holes.")
    result: Shape = skin([found[0][0] for found in outlines])
    for number, (_, is_hole) in enumerate(most[1:], 1):
        made = skin([found[min(number, len(found) - 1)][0] for found in outlines])
        result = (cut if is_hole else fuse)(owner, result, made)
    return result


def _outlines(section: Shape) -> list[tuple[Topo, bool]]:
    """Each wire, and whether it is a hole."""
    if not section.faces:
        if not section.wires and not section.vertices:
            raise BuildError("one of its sections is empty", "Draw an outline in it.")
        return [(wire, False) for wire in section.wires] or [(section.vertices[0], False)]
    found = []
    for face in sorted(section.faces, key=lambda face: -area(face)):
        outer = BRepTools.OuterWire_s(face)
        found += [(outer, False)] + [(wire, True) for wire in Elements(face, WIRE) if not wire.IsSame(outer)]
    return found
