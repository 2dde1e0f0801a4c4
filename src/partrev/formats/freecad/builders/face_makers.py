"""Faces from outlines, by the rules of FreeCAD's four face makers.

Each takes it that outlines do not meet, and tells a hole by its first corner alone. Where they do meet, the result is
whatever the kernel's healing makes of that, so the same steps are taken here in the same order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.ElSLib import ElSLib
from OCP.gp import gp_Pln, gp_Pnt2d
from OCP.ShapeAnalysis import ShapeAnalysis
from OCP.ShapeFix import ShapeFix_Shape, ShapeFix_ShapeTolerance, ShapeFix_Wire
from OCP.TopAbs import TopAbs_State

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import is_valid
from partrev.geometry.naming import carry
from partrev.geometry.ops.profiles import plane_of
from partrev.geometry.shape import Shape
from partrev.geometry.topology import COMPOUND, EDGE, FACE, VERTEX, WIRE, Elements, Topo, cast, children, gather

_TOLERANCE = 1e-7
_IN, _ON = TopAbs_State.TopAbs_IN, TopAbs_State.TopAbs_ON


def make_faces(owner: str, outline: Shape, maker: str = "Bullseye") -> Shape:
    """Fill outlines with faces, as the face maker of that name in `MAKERS` does.

    The outlines of a compound within the shape are taken apart from the others. The result is marked `valid` unless
    healing has failed.
    """
    copy = outline.copied()  # healing changes its input
    if maker == "Extrusion":  # the one that looks into every compound
        made = _cheese(list(copy.wires) or [BRepBuilderAPI_MakeWire(edge).Wire() for edge in copy.edges])
    else:
        made = _made(children(copy.topo) if copy.topo.ShapeType() == COMPOUND else [cast(copy.topo)], MAKERS[maker])
    if not made:
        raise _not_closed()
    result = made[0] if len(made) == 1 else gather(made)
    if is_valid(result):
        return carry(None, [copy], owner, result).found_valid()
    ShapeFix_ShapeTolerance().LimitTolerance(result, _TOLERANCE, _TOLERANCE)
    faces = carry(None, [copy], owner, result if is_valid(result) else healed(result))
    return faces.found_valid() if is_valid(faces.topo) else faces


def healed(topo: Topo) -> Topo:
    """Repair a shape with the kernel's healing. Where that gives no valid shape, it stays as it is."""
    fixer = ShapeFix_Shape(Shape(topo).copied().topo)
    fixer.Perform()
    return cast(fixer.Shape()) if is_valid(fixer.Shape()) else topo


def _made(members: list[Topo], fill: Callable[[list[Topo]], list[Topo]]) -> list[Topo]:
    faces, wires, nested = [], [], []
    for member in members:
        kind = member.ShapeType()
        if kind == FACE:
            faces.append(member)
        elif kind in (WIRE, EDGE):
            wires.append(member if kind == WIRE else BRepBuilderAPI_MakeWire(member).Wire())
        elif kind == COMPOUND:
            nested += _made(children(member), fill)
        elif kind != VERTEX:
            raise BuildError("it is given a solid or a shell to make a face of", "Give it outlines.")
    return [*faces, *(fill(wires) if wires else ()), *nested]


def _not_closed() -> BuildError:
    return BuildError("its profile is not closed", "Close the gaps in the outline, or remove the loose edges.")


def _face_in(wire: Topo, *, flat: bool = False) -> Topo:
    maker = BRepBuilderAPI_MakeFace(wire, flat)
    if not maker.IsDone():
        if not BRep_Tool.IsClosed_s(wire):
            raise _not_closed()
        raise BuildError("its profile is not flat", "Draw the profile in one plane.")
    return maker.Face()


def _plane(face: Topo) -> gp_Pln:
    return BRepAdaptor_Surface(face).Plane()


def _first_corner(wire: Topo, face: Topo) -> TopAbs_State:
    """Where the wire starts: in the face, on its rim or outside."""
    corner = Elements(wire, VERTEX)[0]
    point = gp_Pnt2d(*ElSLib.Parameters_s(_plane(face), BRep_Tool.Pnt_s(corner)))
    return BRepClass_FaceClassifier(face, point, BRep_Tool.Tolerance_s(corner)).State()


def _simple(wires: list[Topo]) -> list[Topo]:
    """A face in every wire, and so no holes."""
    return [_face_in(wire) for wire in wires]


@dataclass
class _Drilled:
    """A face while it is given its holes."""

    face: Topo
    disc: Topo  # the same with none
    has_holes: bool = False

    def holds(self, wire: Topo) -> bool:
        if _first_corner(wire, self.disc) != _IN:
            return False
        return not self.has_holes or _first_corner(wire, self.face) in (_IN, _ON)


def _bullseye(wires: list[Topo]) -> list[Topo]:
    """Holes, and islands in those, to any depth."""
    if not all(BRep_Tool.IsClosed_s(wire) for wire in wires):
        raise _not_closed()
    plane = plane_of(gather(wires))

    def extent(wire: Topo) -> float:
        box = Bnd_Box()
        BRepBndLib.AddOptimal_s(wire, box, False)
        return float(round(box.SquareExtent(), 6))  # equal ones keep their order

    drilled: list[_Drilled] = []
    for wire in sorted(wires, key=extent, reverse=True):
        outer = wire if _is_anticlockwise(wire, plane) else cast(wire.Reversed())
        if parent := next((each for each in drilled if each.holds(wire)), None):
            BRep_Builder().Add(parent.face, outer.Reversed())
            parent.has_holes = True
        else:
            face, disc = (BRepBuilderAPI_MakeFace(plane, outer, False).Face() for _ in range(2))
            drilled.append(_Drilled(face, disc))
    return [each.face for each in drilled]


def _is_anticlockwise(wire: Topo, plane: gp_Pln) -> bool:
    face = _face_in(wire, flat=True)
    was_turned = children(face)[0].Orientation() != wire.Orientation()
    return bool((_plane(face).Axis().Direction().Dot(plane.Axis().Direction()) > 0) != was_turned)


def _cheese(wires: list[Topo]) -> list[Topo]:
    """Holes, but no islands. It does not ask for closed wires, since healing closes many."""

    def box_of(wire: Topo) -> Any:
        box = Bnd_Box()
        BRepBndLib.Add_s(wire, box)
        box.SetGap(0)
        return box

    waiting = sorted(((wire, box_of(wire)) for wire in wires), key=lambda pair: pair[1].SquareExtent())[::-1]
    faces = []
    while waiting:
        (outer, box), *others = waiting
        near = [wire for wire, own in others if not box.IsOut(own)]
        if not near and not BRep_Tool.IsClosed_s(outer) and not BRepBuilderAPI_MakeFace(outer).IsDone():
            waiting = others  # a stray line
            continue
        disc = _validated(_face_in(outer)) if near else None
        holes = [wire for wire in near if _first_corner(wire, disc) == _IN]
        waiting = [pair for pair in others if not any(pair[0] is hole for hole in holes)]
        faces.append(_with_holes(outer, holes))
    return faces


def _with_holes(outer: Topo, holes: list[Topo]) -> Topo:
    face = _face_in(outer)
    maker = BRepBuilderAPI_MakeFace(face)
    for hole in holes:
        opposed = _plane(face).Axis().Direction().Dot(_plane(_face_in(hole)).Axis().Direction()) < 0
        maker.Add(cast(hole.Reversed()) if opposed else hole)
    return _validated(maker.Face())


def _validated(face: Topo) -> Topo:
    """Healed wire by wire, and then as a whole. It must stay one face."""
    if is_valid(face):
        return face
    broken = BuildError(
        "its outlines make no sound face: they are open or cross, or one lies within a hole",
        "Close the outlines and keep them apart.",
    )
    outer = ShapeAnalysis.OuterWire_s(face)
    wire_fixer = ShapeFix_Wire()
    wire_fixer.SetFace(face)

    def mended(wire: Topo) -> Topo:
        wire_fixer.Load(wire)
        wire_fixer.Perform()
        return wire_fixer.WireAPIMake()

    maker = BRepBuilderAPI_MakeFace(_face_in(mended(outer)))
    for wire in Elements(face, WIRE):
        if not wire.IsSame(outer):
            maker.Add(mended(wire))
    if is_valid(maker.Face()):
        return maker.Face()
    fixer = ShapeFix_Shape(maker.Face())
    fixer.SetPrecision(_TOLERANCE)
    fixer.SetMaxTolerance(_TOLERANCE)
    fixer.Perform()
    fixer.FixWireTool().Perform()
    fixer.FixFaceTool().Perform()
    if fixer.Shape().ShapeType() != FACE or not is_valid(fixer.Shape()):
        raise broken
    return cast(fixer.Shape())


MAKERS = {"Bullseye": _bullseye, "Cheese": _cheese, "Extrusion": _cheese, "Simple": _simple}
