"""The parts of a kernel shape, in the order of TopExp::MapShapes, which is also FreeCAD's numbering."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.collections import IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher, List_TopoDS_Shape
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Quaternion, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Iterator

from partrev.model.frame import Frame, Vector

Topo: TypeAlias = Any  # a TopoDS_Shape

COMPOUND = TopAbs_ShapeEnum.TopAbs_COMPOUND
SOLID = TopAbs_ShapeEnum.TopAbs_SOLID
SHELL = TopAbs_ShapeEnum.TopAbs_SHELL
FACE = TopAbs_ShapeEnum.TopAbs_FACE
WIRE = TopAbs_ShapeEnum.TopAbs_WIRE
EDGE = TopAbs_ShapeEnum.TopAbs_EDGE
VERTEX = TopAbs_ShapeEnum.TopAbs_VERTEX

_EXACT = [getattr(GeomAbs_SurfaceType, f"GeomAbs_{word}") for word in ("Plane", "Cylinder", "Cone", "Sphere", "Torus")]
_CASTS = {
    SOLID: TopoDS.Solid,
    SHELL: TopoDS.Shell,
    FACE: TopoDS.Face,
    WIRE: TopoDS.Wire,
    EDGE: TopoDS.Edge,
    VERTEX: TopoDS.Vertex,
}


class Elements(list[Topo]):
    """Every face, edge or other part of one kind, each once."""

    def __init__(self, topo: Topo, kind: Any) -> None:
        self._map = _mapped(topo, kind)
        narrow = _CASTS.get(kind, cast)
        super().__init__(narrow(self._map.FindKey(number)) for number in range(1, self._map.Extent() + 1))

    def position(self, element: Topo) -> int | None:
        """Find an element's position from 0, whatever its orientation. None if it is not among these."""
        number: int = self._map.FindIndex(element)
        return number - 1 if number else None

    def within(self, topo: Topo, kind: Any) -> list[int]:
        """List the positions of those that are part of `topo`."""
        parts = _mapped(topo, kind)
        numbers = map(self._map.FindIndex, map(parts.FindKey, range(1, parts.Extent() + 1)))
        return [number - 1 for number in numbers if number]


def _mapped(topo: Topo, kind: Any) -> Any:
    parts = IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher()
    TopExp.MapShapes_s(topo, kind, parts)
    return parts


def cast(topo: Topo) -> Topo:
    """Narrow a shape to its own class (TopoDS_Face ...), which most kernel calls ask for."""
    narrow = _CASTS.get(topo.ShapeType())
    return narrow(topo) if narrow else topo


def children(topo: Topo) -> list[Topo]:
    """List a shape's direct parts, such as the wires of a face."""
    found = []
    iterator = TopoDS_Iterator(topo)
    while iterator.More():
        found.append(cast(iterator.Value()))
        iterator.Next()
    return found


def leaves(topo: Topo) -> list[Topo]:
    """List the members of a compound, however nested. Any other shape is its own only member."""
    if topo.ShapeType() != COMPOUND:
        return [cast(topo)]
    return [leaf for child in children(topo) for leaf in leaves(child)]


def copies_in(topo: Topo) -> list[tuple[Topo, list[Any]]]:
    """List the distinct members of a compound without their placements, each with the location of every copy."""
    found: dict[int, list[tuple[Topo, list[Any]]]] = {}
    for leaf in leaves(topo):
        location = leaf.Location()
        is_rigid = location.Transformation().ScaleFactor() == 1
        bare, location = (cast(leaf.Located(TopLoc_Location())), location) if is_rigid else (leaf, TopLoc_Location())
        alike = found.setdefault(hash(bare), [])
        if (places := next((places for other, places in alike if other.IsEqual(bare)), None)) is None:
            alike.append((bare, places := []))
        places.append(location.Multiplied(TopLoc_Location()))  # a copy that outlives the leaf
    return [each for alike in found.values() for each in alike]


def items(shapes: Any) -> list[Topo]:
    """Copy a kernel list to a Python one. The binding's own iterator ends by a C++ exception, 100 times slower."""
    if shapes.IsEmpty():
        return []
    rest = List_TopoDS_Shape()
    rest.Assign(shapes)
    found = []
    while not rest.IsEmpty():
        first = rest.First()
        found.append(first.Oriented(first.Orientation()))  # a copy that outlives the list
        rest.RemoveFirst()
    return found


def kernel_list(shapes: Iterable[Topo]) -> Any:
    """Put shapes into a list of the kernel's own kind."""
    result = List_TopoDS_Shape()
    for shape in shapes:
        result.Append(shape)
    return result


def gather(shapes: Iterable[Topo]) -> Topo:
    """Make one compound of these shapes."""
    result = TopoDS_Compound()
    builder = BRep_Builder()
    builder.MakeCompound(result)
    for shape in shapes:
        builder.Add(result, shape)
    return result


def is_plane(face: Topo) -> bool:
    """Tell whether a face is flat."""
    return bool(BRepAdaptor_Surface(face, False).GetType() == GeomAbs_SurfaceType.GeomAbs_Plane)


def is_freeform(face: Topo) -> bool:
    """Tell whether a face is none of plane, cylinder, cone, sphere and torus."""
    return BRepAdaptor_Surface(face, False).GetType() not in _EXACT


def xyz(point: Any) -> Vector:
    """Give a kernel point or vector as a tuple."""
    return (point.X(), point.Y(), point.Z())


def point_of(vertex: Topo) -> Vector:
    """Give a vertex's position."""
    return xyz(BRep_Tool.Pnt_s(vertex))


def point_along(edge: Topo, share: float = 0.5) -> Vector:
    """Give the point at a share of an edge's range of parameters."""
    curve = BRepAdaptor_Curve(edge)
    return xyz(curve.Value(curve.FirstParameter() * (1 - share) + curve.LastParameter() * share))


def transform_of(frame: Frame) -> Any:
    """Give a frame as a gp_Trsf."""
    transform = gp_Trsf()
    transform.SetTransformation(gp_Quaternion(*frame.rotation), gp_Vec(*frame.position))
    return transform


def frame_of(transform: Any) -> Frame:
    """Give a rigid gp_Trsf as a frame."""
    turn = transform.GetRotation()
    return Frame(xyz(transform.TranslationPart()), (turn.X(), turn.Y(), turn.Z(), turn.W()))


def shift_of(direction: Sequence[float], distance: float) -> Frame:
    """Give the frame that moves by a distance along a direction."""
    return Frame(xyz(gp_Vec(*direction).Normalized() * distance))


def moved(topo: Topo, frame: Frame) -> Topo:
    """Give a kernel shape moved by a frame. The two share their geometry."""
    return topo if frame == Frame() else cast(topo.Moved(TopLoc_Location(transform_of(frame))))
