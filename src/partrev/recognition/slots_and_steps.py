"""Slots and steps: recesses that are open to a side. Each is told by the surfaces that its faces lie on."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, permutations, product

from partrev.geometry.faces.surfaces import Surface
from partrev.geometry.faces.vectors import (
    NEAR,
    ZERO,
    add,
    angle_between,
    cross,
    dot,
    forward,
    mean,
    parallel,
    square,
    sub,
    unit,
)
from partrev.model.frame import Vector
from partrev.recognition.features import NamedFeature
from partrev.recognition.outlines import distinct
from partrev.recognition.survey import Survey, turn_covered


def notches_of(survey: Survey, group: Sequence[int]) -> list[NamedFeature]:
    """Read a group of faces as one slot or step, or else as slots that cross."""
    found = notch_of(survey, group)
    return [found] if found else _crossing(survey, group)


def _crossing(survey: Survey, group: Sequence[int]) -> list[NamedFeature]:
    """Slots of one depth that cross have one floor, which goes to the first of them."""
    floor = max(group, key=lambda face: len(survey.graph.neighbours[face]))
    axis, rest = survey.surfaces[floor].axis, [face for face in group if face != floor]
    flat = all(survey.surfaces[face].kind == "plane" for face in group)
    if not (flat and 3 < len(rest) <= 400 and all(survey.is_wall(face, axis) for face in rest)):
        return []
    walls, whole = distinct(survey, rest), _Notch(survey, rest)
    facing = {}
    for a in walls:
        opposite = [b for b in walls if math.dist(add(a.axis, b.axis), ZERO) < 1e-5 and a.distance(b.origin) > NEAR]
        if not opposite or len(whole.on(a)) < 2:
            return []
        facing[a] = min(opposite, key=lambda b: a.distance(b.origin))
    pairs = [(a, b) for a, b in facing.items() if forward(a.axis) == a.axis]
    if any(facing[b] != a for a, b in facing.items()):
        return []
    slots: list[NamedFeature] = []
    for a, b in sorted(pairs, key=lambda pair: [round(part, 3) for part in (*pair[0].axis, *pair[0].origin)]):
        sides = [*whole.on(a), *whole.on(b)]
        bottom, run = survey.surfaces[floor], cross(axis, a.axis)
        slot = _Notch(survey, sides).made("rectangular_through_slot", axis, run, {}, level=dot(bottom.origin, axis))
        slots.append(slot if slots else replace(slot, faces=tuple(sorted([floor, *sides]))))
    return slots


def notch_of(survey: Survey, group: Sequence[int]) -> NamedFeature | None:
    """Read a group of faces as one slot or step, if it is one."""
    surfaces = distinct(survey, group)
    if len(surfaces) > 5 or any(surface.kind not in ("plane", "cylinder") for surface in surfaces):
        return None
    if _stands_on(survey, group):
        return None
    notch = _Notch(survey, group)
    planes = [surface for surface in surfaces if surface.kind == "plane"]
    rounds = [surface for surface in surfaces if surface.kind == "cylinder"]
    if rounds:
        return notch.rounded(planes, rounds)
    if len(planes) == 2:
        return notch.of_two(*planes)
    return notch.of_three(planes) if len(planes) == 3 else notch.of_four(planes) if len(planes) == 4 else None


def _stands_on(survey: Survey, group: Sequence[int]) -> bool:
    """Whether one face rises from within another, as the side of an island does."""
    graph, own = survey.graph, set(group)
    flat = (face for face in group if graph.faces[face].kind == "plane")
    inner = ((face, graph.edges[edge]) for face in flat for loop in graph.faces[face].loops[1:] for edge in loop)
    return any(edge.convexity == "concave" and edge.other(face) in own for face, edge in inner)


class _Notch:
    def __init__(self, survey: Survey, faces: Sequence[int]) -> None:
        self.survey = survey
        self.faces = faces

    def of_two(self, a: Surface, b: Surface) -> NamedFeature | None:
        if parallel(a.axis, b.axis):
            return None
        survey, run = self.survey, unit(cross(a.axis, b.axis))
        around = [self._around(a), self._around(b)]
        tops = [top for top in around[0] if square(top.axis, run) and any(top.same(each) for each in around[1])]
        true_ends = any(parallel(each.axis, run) for side in around for each in side)
        upright = square(a.axis, b.axis)
        aligned = [each for each in (a, b) if survey.aligned(each.axis)]
        if upright and len(aligned) == 1 and not true_ends and not survey.aligned(run):
            floor = aligned[0]
            wall = b if floor is a else a
            kind = "triangular_blind_step" if self._cuts_a_corner(floor, wall) else "slanted_through_step"
            skew = min(angle_between(wall.axis, axis) % 90 for axis in survey.axes if square(axis, floor.axis))
            return self.made(kind, floor.axis, run, {"angle": min(skew, 90 - skew)}, floor)
        if upright and (aligned or not tops):
            floor, _ = sorted((a, b), key=self._depth_above)
            return self.made("rectangular_through_step", floor.axis, run, {}, floor)
        between = unit(add(a.axis, b.axis))
        if tops or not aligned:
            opening = tops[0].axis if tops else max(survey.axes, key=lambda axis: abs(dot(axis, between)))
            opening = opening if square(opening, run) else between
            axis = add(ZERO, opening, math.copysign(1, dot(opening, between)))
            return self.made("triangular_through_slot", axis, run, {"angle": 180 - angle_between(a.axis, b.axis)})
        return self.made("step", aligned[0].axis, run, {"angle": 180 - angle_between(a.axis, b.axis)}, aligned[0])

    def of_three(self, planes: Sequence[Surface]) -> NamedFeature | None:
        for floor, a, b in permutations(planes):
            if parallel(floor.axis, a.axis) or parallel(floor.axis, b.axis):
                continue
            run = unit(cross(floor.axis, a.axis))
            if square(b.axis, run) and dot(cross(floor.axis, b.axis), run) < 0 and self._bend(a, b) is None:
                leans = [angle_between(floor.axis, wall.axis) - 90 for wall in (a, b)]
                if dot(a.axis, sub(self._middle(b), self._middle(a))) < NEAR:
                    return None
                if max(map(abs, leans)) < 1e-3:
                    return self.made(
                        "rectangular_through_slot", floor.axis, run, {"width": a.distance(b.origin)}, floor
                    )
                even = abs(leans[0] - leans[1]) < 1e-3 or self.survey.aligned(floor.axis)
                kind = "dovetail_slot" if min(leans) > 1e-3 and even else "slot"
                return self.made(kind, floor.axis, run, {"angle": 90 - max(leans, key=abs)}, floor)
        for floor, a, b in sorted(permutations(planes), key=lambda order: self._depth_above(order[0])):
            if not square(floor.axis, a.axis) or not square(floor.axis, b.axis) or parallel(a.axis, b.axis):
                continue
            if not (self._bend(floor, a) == self._bend(floor, b) == "concave"):
                continue
            corner = 180 - angle_between(a.axis, b.axis)
            askew = not any(self.survey.aligned(wall.axis) for wall in (a, b))
            if a.distance(self._middle(b)) < 0 or (askew and self.survey.aligned(unit(add(a.axis, b.axis)))):
                run = unit(cross(floor.axis, add(a.axis, b.axis)))
                return self.made("2sides_through_step", floor.axis, run, {"angle": corner}, floor)
            if square(a.axis, b.axis):
                return self.made("rectangular_blind_step", floor.axis, self._longer(a.axis, b.axis), {}, floor)
            return self.made("step", floor.axis, cross(floor.axis, a.axis), {"angle": corner}, floor)
        return None

    def of_four(self, planes: Sequence[Surface]) -> NamedFeature | None:
        for a, b in combinations(planes, 2):
            floor, end = sorted((each for each in planes if each is not a and each is not b), key=self._depth_above)
            facing = parallel(a.axis, b.axis) and dot(a.axis, b.axis) < 0 and a.distance(b.origin) > NEAR
            boxed = all(square(p.axis, q.axis) for p, q in ((a, floor), (a, end), (floor, end)))
            if facing and boxed and min(end.distance(self._middle(floor)), floor.distance(self._middle(end))) > 0:
                return self.made("rectangular_blind_slot", floor.axis, end.axis, {"width": a.distance(b.origin)}, floor)
        return None

    def rounded(self, planes: Sequence[Surface], rounds: Sequence[Surface]) -> NamedFeature | None:
        """A slot with a round end or a round bottom."""
        end = rounds[0]
        walls = [plane for plane in planes if square(plane.axis, end.axis)]
        floors = [plane for plane in planes if parallel(plane.axis, end.axis)]
        if len(rounds) > 1 or not end.hollow or len(floors) > 1 or len(walls) + len(floors) < len(planes):
            return None
        own = self.on(end)
        if len(walls) not in (0, 2) or any(abs(wall.distance(end.origin) - end.radius) > NEAR for wall in walls):
            return None
        if not walls and (self.survey.graph.beside(own[0], "tangent") or turn_covered(self.survey.graph, own) < 60):
            return None
        way = unit(cross(end.axis, walls[0].axis)) if walls else unit(sub(end.origin, self._middle(end)))
        way = unit(add(way, end.axis, -dot(way, end.axis)))
        way = add(ZERO, way, math.copysign(1, dot(way, sub(end.origin, self._middle(end)))))
        if not any(way) or (walls and not parallel(walls[0].axis, walls[1].axis)):
            return None
        if floors:
            return self.made("round_blind_slot", floors[0].axis, way, {"width": 2 * end.radius}, floors[0])
        return self.made(
            "round_through_slot", way, end.axis, {"width": 2 * end.radius}, level=dot(end.origin, way) - end.radius
        )

    def made(
        self,
        kind: str,
        axis: Vector,
        run: Vector,
        sizes: dict[str, float],
        floor: Surface | None = None,
        level: float | None = None,
    ) -> NamedFeature:
        """Measured in the box that holds it. Its floor and lowest wall bound that box: a wall may go on past it."""
        survey, origin, box = self.survey, ZERO, {}
        for name, way in (("length", run), ("width", cross(axis, run)), ("depth", axis)):
            low, high = survey.reach(self.on(floor) if floor and name != "depth" else self.faces, way)
            if name == "depth" and floor:
                walls = [self.on(wall) for wall in distinct(survey, self.faces) if not wall.same(floor)]
                low = dot(floor.origin, axis)
                high = max(low, min(survey.reach(wall, axis)[1] for wall in walls))
            elif name == "depth" and level is not None:
                low = level
            box[name] = high - low
            origin = add(origin, way, high if name == "depth" else (low + high) / 2)
        faces = tuple(sorted(self.faces))
        return NamedFeature(kind, faces, box | sizes, origin, axis, forward(run))

    def on(self, surface: Surface) -> list[int]:
        return [face for face in self.faces if self.survey.surfaces[face].same(surface, 4 * NEAR)] or [self.faces[0]]

    def _middle(self, surface: Surface) -> Vector:
        faces = [self.survey.graph.faces[face] for face in self.on(surface)]
        return mean([face.centroid for face in faces], [face.area for face in faces])

    def _around(self, surface: Surface) -> list[Surface]:
        """The planes onto which it opens."""
        beside = (other for face in self.on(surface) for other in self.survey.meeting(face, "convex"))
        return [self.survey.surfaces[other] for other in beside if self.survey.surfaces[other].kind == "plane"]

    def _bend(self, a: Surface, b: Surface) -> str | None:
        others = set(self.on(b))
        for word in ("concave", "convex"):
            if any(others.intersection(self.survey.meeting(face, word)) for face in self.on(a)):
                return word
        return None

    def _depth_above(self, floor: Surface) -> float:
        """Of faces that could each be the floor, it is the one under the least material."""
        return round(self.survey.graph.span(self.faces, floor.axis)[1] - dot(floor.origin, floor.axis), 4)

    def _longer(self, a: Vector, b: Vector) -> Vector:
        spans = (self.survey.graph.span(self.faces, way) for way in (a, b))
        first, second = (round(high - low, 4) for low, high in spans)
        return a if first >= second else b

    def _cuts_a_corner(self, floor: Surface, wall: Surface) -> bool:
        """Whether the wall parts one corner of the stock from the other three."""
        survey = self.survey
        (x, xs), (y, ys) = (each for each in zip(survey.axes, survey.stock, strict=True) if square(each[0], floor.axis))
        corners = (add(add(ZERO, x, a), y, b) for a, b in product(xs, ys))
        outside = sum(wall.distance(corner) > 10 * NEAR for corner in corners)
        faces = self.on(floor)
        triangle = len(faces) == 1 and len(survey.graph.faces[faces[0]].loops[0]) == 3
        return outside == 1 or (triangle and outside != 2)
