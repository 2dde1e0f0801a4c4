"""Fillets and chamfers. They are marked first, so that other features can be seen through them, and named last."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from partrev.base.groups import linked
from partrev.geometry.faces.graph import NO_FACE, Edge
from partrev.geometry.faces.vectors import NEAR, across, angle_between, dot, mean, norm, parallel, sub
from partrev.recognition.features import NamedFeature
from partrev.recognition.survey import Blend, Survey, turn_covered

_EQUAL = 10 * NEAR
_MOST_SIDES = 48  # a face with more neighbours than this is no chamfer
_NARROW = 2.5  # times narrower than the faces beside it


def mark_blends(survey: Survey) -> None:
    """Record in the survey which of its free faces may be fillets or chamfers."""
    faces = survey.free(range(len(survey.surfaces)))
    for face in faces:
        if fillet := _fillet(survey, face):
            survey.blends[face] = fillet
    _spread(survey)
    chamfers = {face: found for face in survey.free(faces) if (found := _chamfer(survey, face))}
    # On an octagon every side passes. Those off the part's axes win, and then the narrower.
    supports: set[int] = set()
    for face in sorted(chamfers, key=lambda f: (_on_axes(survey, f), round(math.hypot(*chamfers[f].sizes), 4))):
        beside = (survey.blends.get(other) for other in chamfers[face].supports)
        if face not in supports and not any(blend and blend.type == "chamfer" for blend in beside):
            survey.blends[face] = chamfers[face]
            supports.update(chamfers[face].supports)


def name_blends(survey: Survey) -> None:
    """Make one feature of each run of marked faces of one size."""
    graph = survey.graph
    blends = {face: blend for face, blend in survey.blends.items() if face not in survey.taken}
    pairs = (edge.faces for edge in graph.edges if edge.faces[0] in blends and edge.faces[1] in blends)
    for group in linked(sorted(blends), ((a, b) for a, b in pairs if _alike(blends[a], blends[b]))):
        blend = blends[group[0]]
        names = ("radius",) if blend.type == "fillet" else ("size", "second_size")
        sizes = blend.sizes[:1] if blend.sizes[-1] - blend.sizes[0] < _EQUAL else blend.sizes
        middle = mean([graph.faces[face].centroid for face in group], [graph.faces[face].area for face in group])
        op = "add" if blend.concave else "cut"
        survey.take(NamedFeature(blend.type, tuple(group), dict(zip(names, sizes, strict=False)), middle, op=op))


def _alike(a: Blend, b: Blend) -> bool:
    return (a.type, a.concave) == (b.type, b.concave) and math.dist(a.sizes, b.sizes) < _EQUAL


def _on_axes(survey: Survey, face: int) -> bool:
    return survey.surfaces[face].kind == "plane" and survey.aligned(survey.surfaces[face].axis)


def _fillet(survey: Survey, face: int) -> Blend | None:
    """What a rolling ball leaves: tangent along both sides, to faces that curve less than it does."""
    surface = survey.surfaces[face]
    if surface.kind not in ("cylinder", "torus"):
        return None
    radius, side = (surface.radius, "line") if surface.kind == "cylinder" else (surface.minor, "circle")
    tangent = (edge for edge in survey.graph.edges_of(face) if edge.convexity == "tangent" and edge.kind == side)
    rails = [edge for edge in tangent if parallel(edge.axis, surface.axis, 1e-3)]
    rails = [edge for edge in rails if not _tighter(survey, edge, face, radius)]
    normals = [_section_normal(survey, face, edge) for edge in rails]
    turn = max((angle_between(normals[0], normal) for normal in normals), default=0)
    if surface.kind == "torus" and len(rails) == 1:  # it may close to a point on the axis
        turn = 90 if surface.radius < surface.minor + NEAR else 0
    if not 1 < turn < 179 or (surface.kind == "cylinder" and turn_covered(survey.graph, [face]) > 179):
        return None
    return Blend("fillet", (radius,), surface.hollow, tuple(dict.fromkeys(edge.other(face) for edge in rails)))


def _section_normal(survey: Survey, face: int, rail: Edge) -> tuple[float, float, float]:
    """Give a face's normal at a rail, in the plane of the blend's cross-section."""
    surface = survey.surfaces[face]
    normal = surface.normal(rail.points[0])
    if surface.kind == "cylinder":
        return normal
    out = across(sub(rail.points[0], surface.origin), surface.axis)
    return (dot(normal, out) / (norm(out) or 1), dot(normal, surface.axis), 0.0)


def _tighter(survey: Survey, rail: Edge, face: int, radius: float) -> bool:
    """Whether the face across the rail is rather a blend on this one."""
    other = survey.surfaces[rail.other(face)]
    if rail.kind == "line":
        return other.kind == "cylinder" and other.radius < radius - _EQUAL
    return other.kind == "torus" and other.minor < radius - _EQUAL


def _spread(survey: Survey) -> None:
    """Carry the mark of a fillet on to the balls at corners, and to free-form faces that take it along a curve."""
    graph, waiting = survey.graph, list(survey.blends)
    while waiting:
        source = waiting.pop()
        blend = survey.blends[source]
        for face in survey.free(graph.neighbours[source]):
            surface = survey.surfaces[face]
            ends = (edge for edge in graph.neighbours[source][face] if edge.convexity == "tangent")
            if face in blend.supports or not any(abs(edge.radius - blend.sizes[0]) < 0.01 for edge in ends):
                continue
            sections = [edge for edge in graph.edges_of(face) if abs(edge.radius - blend.sizes[0]) < 0.01]
            rails = [e for e in graph.edges_of(face) if e.convexity == "tangent" and e not in sections]
            if surface.kind == "sphere" or (surface.kind == "other" and len(rails) > 1):
                supports = tuple(dict.fromkeys(edge.other(face) for edge in rails))
                survey.blends[face] = Blend("fillet", blend.sizes, blend.concave, supports)
                waiting.append(face)


def _chamfer(survey: Survey, face: int) -> Blend | None:
    """A flat or conical strip across the corner that its two neighbours would make."""
    surface = survey.surfaces[face]
    if surface.kind not in ("plane", "cone") or len(survey.graph.neighbours[face]) > _MOST_SIDES:
        return None
    found = []
    for a, b, width in _strips(survey, face):
        first, second = (abs(edge.angle - 180) for edge in (a, b))
        supports = (a.other(face), b.other(face))
        narrow = all(_breadth(survey, edge.other(face), edge) > _NARROW * width for edge in (a, b))
        even, corner = abs(first - second) < 0.01, abs(first + second - 90) < 0.01
        if min(first, second) < 10 or first + second > 120.01:
            continue
        if survey.surfaces[supports[0]].same(survey.surfaces[supports[1]]):
            continue  # a flat on a shaft cuts off no corner
        if _on_axes(survey, face) and all(_breadth(survey, edge.other(face), edge) < width for edge in (a, b)):
            continue  # a side of the part, between two bevels
        if (narrow and corner) or (a.convexity == "convex" and even and (narrow or corner)):
            across_corner = width / math.sin(math.radians(first + second))
            sizes = (across_corner * math.sin(math.radians(each)) for each in (first, second))
            found.append(Blend("chamfer", tuple(sorted(sizes)), a.convexity == "concave", supports))
    best = min(found, key=lambda blend: blend.sizes[0], default=None)
    if best and surface.kind == "plane" and not best.concave:
        # One that stops at a floor of its own is a blind step.
        floors = (survey.graph.faces[other] for other in survey.graph.beside(face, "concave"))
        if any(floor.kind == "plane" and floor.area < 0.501 * math.prod(best.sizes) for floor in floors):
            return None
    return best


def _strips(survey: Survey, face: int) -> Iterator[tuple[Edge, Edge, float]]:
    """Pairs of edges that bend the same way and run side by side, and how far apart they are."""
    surface = survey.surfaces[face]
    sides = defaultdict(list)
    for edge in survey.graph.edges_of(face):
        regular = edge.kind == ("line" if surface.kind == "plane" else "circle") and NO_FACE not in edge.faces
        if regular and abs(edge.angle - 180) < 80.1 and survey.surfaces[edge.other(face)].kind != "other":
            sides[edge.convexity].append(edge)
    for a, b in (pair for word in ("convex", "concave") for pair in combinations(sides[word], 2)):
        opposed = dot(a.axis, b.axis) * (1 if (a.faces[0] == face) == (b.faces[0] == face) else -1) < 0
        if not parallel(a.axis, b.axis, 1e-4) or not opposed:
            continue
        if a.kind == "line":
            width = norm(across(sub(a.points[0], b.points[0]), a.axis))
        else:
            width = math.hypot(a.radius - b.radius, math.dist(a.center, b.center))
        if width > NEAR:
            yield a, b, width


def _breadth(survey: Survey, face: int, edge: Edge) -> float:
    """About how far a face goes on from one of its edges."""
    return survey.graph.faces[face].area / edge.length


def mark_bevels(survey: Survey) -> None:
    """Mark the chamfers of the stock's own edges, where later cuts took away the faces beside them."""
    if not _is_block(survey):
        return
    supports = {face for blend in survey.blends.values() if blend.type == "chamfer" for face in blend.supports}
    for face in survey.free(range(len(survey.surfaces))):
        surface = survey.surfaces[face]
        shares = [dot(surface.axis, axis) for axis in survey.axes]
        at_45 = [at for at, share in enumerate(shares) if abs(abs(share) - math.sqrt(0.5)) < 1e-6]
        if surface.kind != "plane" or len(at_45) != 2 or face in supports or survey.meeting(face, "concave"):
            continue
        corner = sum(shares[at] * survey.stock[at][shares[at] > 0] for at in at_45)
        size = (corner - dot(surface.origin, surface.axis)) * math.sqrt(2)
        sides = [high - low for low, high in (survey.stock[at] for at in at_45)]
        if NEAR < size < min(sides):
            survey.blends[face] = Blend("chamfer", (size, size), False, ())


def _is_block(survey: Survey) -> bool:
    """Whether flat faces lie on at least five sides of its box."""
    sides = set()
    for surface in survey.surfaces:
        for at, axis in enumerate(survey.axes):
            if surface.kind == "plane" and parallel(surface.axis, axis):
                high = dot(surface.axis, axis) > 0
                if abs(dot(surface.origin, axis) - survey.stock[at][high]) < NEAR:
                    sides.add((at, high))
    return len(sides) >= 5
