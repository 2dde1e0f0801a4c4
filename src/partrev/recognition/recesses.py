"""Pockets and passages, which have walls all round; then slots and steps among what is left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from partrev.base.groups import linked
from partrev.geometry.faces.vectors import NEAR, add, cross, dot, forward, parallel, scale, square, sub, unit
from partrev.model.frame import Vector
from partrev.recognition.bosses import walls_at
from partrev.recognition.features import NamedFeature
from partrev.recognition.nearby import super_faces
from partrev.recognition.outlines import Outline, distinct, outline_of
from partrev.recognition.slots_and_steps import notch_of, notches_of
from partrev.recognition.survey import Survey

_MOST_SURFACES = 13  # of a shape that has a name
_BUSY = 64  # a face with more neighbours is no part of a slot, and would be slow to ask again and again


def find_recesses(survey: Survey) -> None:
    """Add the pockets, passages, slots and steps to the survey: the surest first, since a face is in only one."""
    for group in _groups(survey):
        if found := _named_ring(survey, group) or _with_shaped_end(survey, group):
            survey.take(found)
    for found in _by_floors(survey):
        survey.take(found)
    for found in _by_mouths(survey):
        survey.take(found)
    for group in _groups(survey):
        for found in notches_of(survey, group):
            survey.take(found)
    for found in _within_groups(survey):
        survey.take(found)


def _bonds(survey: Survey, face: int) -> list[int]:
    """The free faces that make a hollow with it."""
    smooth = survey.graph.beside(face, "tangent")
    hollow = [other for other in smooth if survey.surfaces[other].hollow or survey.surfaces[face].hollow]
    return survey.free([*survey.meeting(face, "concave"), *hollow])


def _groups(survey: Survey) -> list[list[int]]:
    """Faces that concave edges join. Groups on the same surfaces are one, which another feature cut apart."""
    faces = survey.free(range(len(survey.surfaces)))
    carrier = {face: at for at, group in enumerate(super_faces(survey.graph)) for face in group}
    merged: dict[frozenset[int], list[int]] = defaultdict(list)
    for group in linked(faces, ((face, other) for face in faces for other in _bonds(survey, face))):
        if len(group) > 1 or survey.surfaces[group[0]].hollow:
            merged[frozenset(carrier[face] for face in group)] += group
    return list(merged.values())


def _named_ring(survey: Survey, group: Sequence[int]) -> NamedFeature | None:
    """A whole group that is a pocket or passage of a shape with a name."""
    surfaces = distinct(survey, group)
    if not 2 <= len(surfaces) <= _MOST_SURFACES:
        return None
    flat = [surface.axis for surface in surfaces if surface.kind == "plane"]
    runs = [unit(cross(flat[0], other)) for other in flat if not parallel(flat[0], other)][:1]
    turned = [surface.axis for surface in surfaces if surface.kind == "cylinder"][:1]
    for axis in (*flat, *map(forward, runs + turned)):
        floors = [face for face in group if survey.looks(face, axis)]
        walls = [face for face in group if survey.is_wall(face, axis)]
        if walls and len(floors) + len(walls) == len(group) and (not floors or len(distinct(survey, floors)) == 1):
            outline = outline_of(survey, walls, axis, inward=True)
            if outline.shape and not _is_dovetail(survey, group, outline):
                return _ring(survey, walls, floors, axis, outline)
    return None


def _with_shaped_end(survey: Survey, group: Sequence[int]) -> NamedFeature | None:
    """A rectangular pocket that ends in a slope, a point or an arc, as the slot for a nut does."""
    surfaces = distinct(survey, group)
    if not 5 <= len(surfaces) <= 7:
        return None
    flat = [surface for surface in surfaces if surface.kind == "plane"]
    facing = [a.axis for a, b in combinations(flat, 2) if parallel(a.axis, b.axis) and dot(a.axis, b.axis) < 0]
    if len(facing) != 2 or not square(facing[0], facing[1]):
        return None
    run = unit(cross(*facing))
    walls = [face for face in group if survey.is_wall(face, run)]
    ends = [face for face in group if face not in walls]
    outline = outline_of(survey, walls, run, inward=True)
    if outline.shape != "rectangular" or not any(all(survey.is_wall(end, way) for end in ends) for way in facing):
        return None
    for axis in (run, scale(run, -1)):
        if ends and all(_faces_the_mouth(survey, end, axis) for end in ends):
            ring, (low, high) = _ring(survey, walls, [], axis, outline), survey.reach(group, axis)
            faces, sizes = tuple(sorted({*ring.faces, *ends})), {**outline.sizes, "depth": high - low}
            return replace(ring, type="rectangular_pocket", faces=faces, dimensions=sizes, through=False)
    return None


def _faces_the_mouth(survey: Survey, end: int, axis: Vector) -> bool:
    surface = survey.surfaces[end]
    if surface.kind == "plane":
        return dot(surface.axis, axis) > 0
    return surface.hollow and dot(sub(surface.origin, survey.graph.faces[end].centroid), axis) > NEAR


def _is_dovetail(survey: Survey, group: Sequence[int], outline: Outline) -> bool:
    """Its three planes enclose a triangle too, but one corner of it is in the air."""
    notch = notch_of(survey, group) if outline.shape == "triangular" else None
    return notch is not None and notch.type == "dovetail_slot"


def _ring(survey: Survey, walls: Sequence[int], floors: Sequence[int], axis: Vector, outline: Outline) -> NamedFeature:
    beneath = (survey.surfaces[other] for wall in walls for other in survey.meeting(wall, "concave"))
    cones = (s for s in beneath if s.kind == "cone" and s.hollow and parallel(s.axis, axis))
    point = None if floors else next(cones, None)
    axis, blind = point.axis if point else axis, bool(floors or point)  # a screw's socket ends in a drill point
    low, high = survey.reach(walls, axis)
    if floors:  # a wall that it shares with its surroundings may rise higher than the pocket is deep
        low = dot(survey.surfaces[floors[0]].origin, axis)
    family = "hole" if "diameter" in outline.sizes else "pocket" if blind else "passage"
    kind = f"{outline.shape}_{family}" if outline.shape else family
    faces = tuple(sorted({*survey.free([*walls, *floors]), *outline.corners}))
    origin = add(outline.middle, axis, high - dot(outline.middle, axis))
    sizes = {**outline.sizes, "depth": high - low}
    return NamedFeature(kind, faces, sizes, origin, axis, outline.direction, through=not blind)


def _by_floors(survey: Survey) -> Iterator[NamedFeature]:
    """Flat faces with walls all round them. Smaller first: a pocket in a pocket keeps the wall that they share."""
    graph = survey.graph
    for floor in sorted(survey.free(range(len(graph.faces))), key=lambda face: round(graph.faces[face].area, 4)):
        if survey.surfaces[floor].kind != "plane" or floor in survey.taken or not graph.faces[floor].loops:
            continue
        around = {graph.edges[edge].other(floor) for edge in graph.faces[floor].loops[0]}
        if min(around) < 0:
            continue
        rising = [other for other in sorted(around) if survey.bend(floor, other) == "concave"]
        walls = list(dict.fromkeys(wall for other in rising for wall in survey.past_blend(floor, other)))
        walls = [wall for wall in walls if wall not in survey.blends]
        axis = survey.surfaces[floor].axis
        # A hole or a deeper pocket may bite into the outline.
        whole = all(other in rising or other in survey.taken for other in around)
        if whole and survey.free(walls) and _encloses(survey, floor, rising) and not _roofed(survey, walls, axis):
            yield _ring(survey, walls, [floor], axis, outline_of(survey, walls, axis, inward=True))


def _encloses(survey: Survey, floor: int, walls: Sequence[int]) -> bool:
    graph = survey.graph
    walled = sum(edge.length for wall in walls for edge in graph.neighbours[floor][wall])
    return walled > 0.85 * sum(graph.edges[edge].length for edge in graph.faces[floor].loops[0])


def _roofed(survey: Survey, walls: Sequence[int], axis: Vector) -> bool:
    """Whether a face opposite the floor closes it: then it is a chamber, and each of its faces would pass."""
    down = scale(axis, -1)
    roofs = [{other for other in survey.meeting(wall, "concave") if survey.looks(other, down)} for wall in walls]
    return sum(map(bool, roofs)) > len(walls) / 2


def _by_mouths(survey: Survey) -> Iterator[NamedFeature]:
    """Openings in a flat face whose walls go straight down, whatever their outline."""
    for host, face in enumerate(survey.graph.faces):
        for loop in face.loops[1:] if face.kind == "plane" else ():
            walls, axis = walls_at(survey, host, loop, "convex"), face.surface.axis
            if not walls or not all(survey.is_wall(wall, axis) for wall in walls):
                continue
            ring = set(walls)
            below = survey.free({other for wall in walls for other in survey.meeting(wall, "concave")} - ring)
            floors = sorted(below, key=lambda floor: dot(survey.surfaces[floor].origin, axis))
            if not all(survey.looks(floor, axis) for floor in floors):
                continue
            if floors and dot(survey.surfaces[floors[0]].origin, axis) > survey.reach(walls, axis)[0] + NEAR:
                continue  # a ledge in a passage
            axis = axis if floors else forward(axis)
            yield _ring(survey, walls, floors, axis, outline_of(survey, walls, axis, inward=True))


def _within_groups(survey: Survey) -> Iterator[NamedFeature]:
    """Slots and steps that share a face with something else: each small face with those that rise from it."""
    graph = survey.graph
    for floor in sorted(survey.free(range(len(graph.faces))), key=lambda face: round(graph.faces[face].area, 4)):
        if floor in survey.taken or len(graph.neighbours[floor]) > _BUSY:
            continue
        group = list(dict.fromkeys([floor, *_bonds(survey, floor)]))
        if len(group) < 3 or any(len(graph.neighbours[face]) > _BUSY for face in group):
            continue
        found = notch_of(survey, group)
        if found and found.family == "slot":
            length, width, depth = (found.dimensions[name] for name in ("length", "width", "depth"))
            area = sum(graph.faces[face].area for face in group)
            if area < 2 * length * (width + 2 * depth):  # not a corner of a room
                yield found
