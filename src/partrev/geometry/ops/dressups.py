"""Fillets, chamfers, drafts and shells. The kernel often spoils a solid here without complaint, so each is checked."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepOffset import BRepOffset_Mode
from OCP.BRepOffsetAPI import BRepOffsetAPI_DraftAngle, BRepOffsetAPI_MakeThickSolid
from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_JoinType, GeomAbs_SurfaceType
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeFix import ShapeFix_Shape, ShapeFix_ShapeTolerance
from OCP.ShapeUpgrade import ShapeUpgrade_RemoveLocations

from partrev.geometry.errors import BuildError, require_positive
from partrev.geometry.measures import bounds, is_valid, length, volume
from partrev.geometry.naming import carry
from partrev.geometry.ops.booleans import cut
from partrev.geometry.shape import Shape
from partrev.geometry.topology import COMPOUND, VERTEX, Topo, gather, kernel_list, leaves, point_of

# One size for all edges, or one for each; a pair is an edge's two radii or distances.
Sizes = float | Sequence[float | tuple[float, float]]


def fillet(owner: str, shape: Shape, edges: Sequence[Topo], radius: Sizes) -> Shape:
    """Round edges. Faces: round(edge), where an edge is its two faces, as in "round(plate/front|plate/top)"."""
    radii = _pairs("radius", radius, edges)

    def make(copy: Shape) -> Shape:
        maker = BRepFilletAPI_MakeFillet(copy.topo)
        for edge, (start, end) in zip(shape.counterparts(edges, copy), radii, strict=True):
            maker.Add(*((start,) if start == end else (start, end)), edge)
        return carry(maker, [copy], owner, role="round")

    largest = max(map(max, radii))
    return _checked(
        shape, make, f"a fillet of radius {largest:g} mm does not fit", "Use a smaller radius, or fewer edges."
    )


def chamfer(
    owner: str,
    shape: Shape,
    edges: Sequence[Topo],
    size: Sizes,
    *,
    angle: float | None = None,
    faces: Sequence[Topo] | None = None,
) -> Shape:
    """Bevel edges. Faces: bevel(edge).

    The first distance, and the angle, count from each edge's face in `faces`; else from its first by name.
    """
    sizes = _pairs("size", size, edges)
    if angle is not None and not 0 < angle < 180:
        raise BuildError(f"angle is {angle:g}°", "Give it an angle between 0° and 180°.")

    def first_face(edge: Topo) -> Topo:
        around = shape.faces_at_edge[shape.edges.position(edge) or 0]
        return shape.faces[min(around, key=lambda at: min(shape.face_names[at]))]

    def make(copy: Shape) -> Shape:
        maker = BRepFilletAPI_MakeChamfer(copy.topo)
        sides = shape.counterparts(faces or map(first_face, edges), copy)
        for edge, face, (first, second) in zip(shape.counterparts(edges, copy), sides, sizes, strict=True):
            if angle is None:
                maker.Add(first, second, edge, face)
            else:
                maker.AddDA(first, math.radians(angle), edge, face)
        return carry(maker, [copy], owner, role="bevel")

    largest = max(map(max, sizes))
    return _checked(shape, make, f"a chamfer of {largest:g} mm does not fit", "Use a smaller size, or fewer edges.")


def draft(
    owner: str,
    shape: Shape,
    faces: Sequence[Topo],
    angle: float,
    pull: Sequence[float],
    point: Sequence[float],
    normal: Sequence[float] | None = None,
) -> Shape:
    """Tilt faces about the neutral plane (`point`, `normal`). An angle above 0 narrows the solid along `pull`."""
    if not abs(angle) < 90:
        raise BuildError(f"angle is {angle:g}°", "Give it an angle between −90° and 90°.")

    def make(copy: Shape) -> Shape:
        maker = BRepOffsetAPI_DraftAngle(copy.topo)
        neutral = gp_Pln(gp_Pnt(*point), gp_Dir(*(normal or pull)))
        for face in shape.counterparts(faces, copy):
            maker.Add(face, gp_Dir(*pull), math.radians(angle), neutral)
            if not maker.AddDone():
                raise BuildError("a face cannot be tilted")
        maker.Build()
        tilted = carry(_Tilted(maker), [copy], owner, maker.Shape())
        if _turned_inside_out(shape, tilted):
            raise BuildError("its faces meet and pass each other")
        return tilted

    hint = "Use a smaller angle, on flat, cylindrical or conical faces that cross the neutral plane."
    return _checked(shape, make, f"a draft of {angle:g}° does not fit", hint)


def shell(
    owner: str,
    shape: Shape,
    openings: Sequence[Topo],
    thickness: float,
    *,
    outward: bool = False,
    rounded: bool = False,
) -> Shape:
    """Hollow a solid, open at the given faces, whose rims keep their names. New faces: wall(face)."""
    require_positive(thickness=thickness)

    def make(copy: Shape) -> Shape:
        baker = ShapeUpgrade_RemoveLocations()  # the kernel cannot offset a pole or tip that has a location
        baker.SetRemoveLevel(COMPOUND)
        baker.Remove(copy.topo)
        copy = Shape(baker.GetResult(), copy.face_names)
        maker = BRepOffsetAPI_MakeThickSolid()
        join = GeomAbs_JoinType.GeomAbs_Arc if rounded else GeomAbs_JoinType.GeomAbs_Intersection
        offset, removed = thickness if outward else -thickness, kernel_list(shape.counterparts(openings, copy))
        skin = BRepOffset_Mode.BRepOffset_Skin
        maker.MakeThickSolidByJoin(leaves(copy.topo)[0], removed, offset, 1e-7, skin, False, False, join)
        made = carry(maker, [copy], owner, role="wall")
        if not openings:  # then the kernel gives only the offset solid
            made = Shape(made.topo.Reversed(), made.face_names) if volume(made.topo) < 0 else made
            made = cut(owner, made, shape) if outward else cut(owner, shape, made)
        if not outward and volume(made.topo) >= volume(shape.topo) * (1 - 1e-9):
            raise BuildError("nothing is hollowed")
        return made

    if len(shape.solids) != 1:
        raise BuildError(f"it is given {len(shape.solids)} solids to hollow", "Give it exactly one.")
    return _checked(shape, make, f"a wall of {thickness:g} mm does not fit", "Use a thinner wall.")


class _Tilted:
    """The history of a draft, which the kernel keeps under another name."""

    def __init__(self, maker: Any) -> None:
        self._maker = maker

    def Modified(self, face: Topo) -> Any:
        return kernel_list([self._maker.ModifiedShape(face)])


def _turned_inside_out(before: Shape, after: Shape) -> bool:
    """Whether a draft has gone past the tip of a cone or pyramid, which the kernel takes for valid."""
    for face in after.faces:
        surface = BRepAdaptor_Surface(face)
        if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Cone:
            cone, ends = surface.Cone(), (surface.FirstVParameter(), surface.LastVParameter())
            if math.prod(cone.RefRadius() + v * math.sin(cone.SemiAngle()) for v in ends) < -1e-6:
                return True
    if len(before.vertices) != len(after.vertices):
        return False
    old, new = ([gp_Vec(*point_of(vertex)) for vertex in shape.vertices] for shape in (before, after))
    straight = (edge for edge in before.edges if BRepAdaptor_Curve(edge).GetType() == GeomAbs_CurveType.GeomAbs_Line)
    ends_of_lines = (before.vertices.within(edge, VERTEX) for edge in straight)
    return any((old[at[0]] - old[at[-1]]).Dot(new[at[0]] - new[at[-1]]) < 0 for at in ends_of_lines)


def _pairs(word: str, sizes: Sizes, edges: Sequence[Topo]) -> list[tuple[float, float]]:
    if not edges:
        raise BuildError("it has no edges", "Pick at least one edge.")
    each = [sizes] * len(edges) if isinstance(sizes, int | float) else sizes
    pairs = [(size, size) if isinstance(size, int | float) else size for size in each]
    require_positive(**{word: min(map(min, pairs))})
    return pairs


def _checked(shape: Shape, make: Callable[[Shape], Shape], message: str, hint: str) -> Shape:
    try:
        result = make(shape.copied())
    except LookupError:
        raise
    except Exception as error:
        raise BuildError(message, hint) from error
    members = leaves(result.topo)
    result = result.part(members[0]) if len(members) == 1 else result
    if is_valid(result.topo):
        result = result.found_valid()
    elif is_valid(shape.topo):
        result = _mended(result)
        if not is_valid(result.topo):
            raise BuildError(f"{message}: the solid would cross itself", hint)
    if shape.solids and (len(result.solids) != len(shape.solids) or result.volume <= 0):
        raise BuildError(message, hint)
    if _breaks_through(shape, result):
        raise BuildError(f"{message}: it would break through another face", hint)
    return result


def _breaks_through(before: Shape, after: Shape) -> bool:
    """Whether a new face crosses a face that it has no edge with, such as the inside of a thin wall.

    The kernel's own check looks at one face at a time, and misses this.
    """
    new = {at for at, names in enumerate(after.face_names) if names.isdisjoint(before.names)}
    near = {at for faces in after.faces_at_vertex if not new.isdisjoint(faces) for at in faces}
    boxes = [box for at in new if (box := bounds(after.faces[at]))]
    far = [f for at, f in enumerate(after.faces) if at not in near and (b := bounds(f)) and any(map(b.touches, boxes))]
    if not far:
        return False
    section = BRepAlgoAPI_Section(gather(after.faces[at] for at in new), gather(far), False)
    section.SetNonDestructive(True)
    section.Build()
    return bool(section.IsDone() and length(section.Shape()) > 1e-3)


def _mended(shape: Shape) -> Shape:
    """Put right tolerances and curves on faces. A mend that changes the solid itself is not taken."""
    copy = shape.copied()
    ShapeFix_ShapeTolerance().LimitTolerance(copy.topo, 1e-7, 1e-7)
    fixer = ShapeFix_Shape(copy.topo)
    fixer.SetMaxTolerance(1e-2)
    fixer.Perform()
    mended = carry(fixer.Context().History(), [copy], "", fixer.Shape())
    before = volume(shape.topo)
    same = len(mended.faces) == len(shape.faces) and abs(volume(mended.topo) - before) <= 1e-6 * abs(before)
    return mended if same else shape
