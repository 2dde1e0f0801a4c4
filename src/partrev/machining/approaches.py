"""How each kind of tool gets at some faces from a direction, if it can."""

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np

from partrev.geometry.faces.vectors import any_square, cross, dot, parallel, scale, square, turned, unit
from partrev.geometry.facets import Array
from partrev.machining.tools import drill_for, mill_for, undercutter_for
from partrev.machining.workpiece import COAXIAL, SQUARE, Workpiece
from partrev.model.frame import Vector

FACING, OUTLINE, FEATURE, HOLE = range(4)
_LARGEST_DRILL = 25  # mm: above it, boring is the better way
SHUNNED = 5  # an effort that a route takes only where it must


class Fit(IntEnum):
    """How well a tool suits. Only the directions with the best fit count."""

    CLEAN = 0
    UNDERCUT = 1
    SHARP = 2


class Cut(NamedTuple):
    """How one kind of tool cuts some faces from one direction."""

    tool: str
    effort: float = 1.0
    stage: int = FEATURE
    fit: Fit = Fit.CLEAN


Cuts: TypeAlias = dict[str, Cut]  # by the built-in process whose tool moves that way


class Approaches:
    """Finds the directions from which tools can cut the faces of a workpiece."""

    def __init__(self, piece: Workpiece, reach: float, also: Sequence[Vector] = ()) -> None:
        self.piece, self._reach = piece, reach
        self.usual = list(dict.fromkeys([*piece.sides, *map(piece.direction, also)]))
        self._turnable: dict[int, dict[Vector, bool]] = {}
        for direction in self.usual:
            piece.sight.look(range(len(piece.surfaces)), direction)

    def of(self, faces: Sequence[int]) -> dict[Vector, Cuts]:
        """Give the best cuts for some faces: from the part's sides, or else from the faces' own directions."""
        found = self.among(faces, self.usual)
        if _best_fit(found) != Fit.CLEAN:
            found |= self.among(faces, [way for way in self.own(faces) if way not in self.usual])
        best = _best_fit(found)
        kept = {way: {name: cut for name, cut in cuts.items() if cut.fit <= best} for way, cuts in found.items()}
        return {direction: cuts for direction, cuts in kept.items() if cuts}

    def among(self, faces: Sequence[int], directions: Iterable[Vector]) -> dict[Vector, Cuts]:
        """Give the cuts from each of these directions that has any."""
        return {direction: cuts for direction in directions if (cuts := self._cuts(faces, direction))}

    def own(self, faces: Sequence[int]) -> list[Vector]:
        """List the faces' own directions: the normals and axes of the largest, and its longest straight edge."""
        piece = self.piece
        largest = sorted(faces, key=lambda face: (-round(piece.area([face]), 2), piece.key([face])))[:6]
        lines = [edge for edge in piece.graph.edges_of(largest[0]) if edge.kind == "line" and edge.angle > 179]
        runs = [max(lines, key=lambda edge: round(edge.length, 3)).axis] if lines else []
        return piece.both_ways([*(piece.surfaces[face].axis for face in largest), *runs])

    def in_view(self, faces: Sequence[int], direction: Vector) -> Cuts:
        """Give the cuts for faces that the tool is known to see."""
        return {"milling": self._milling(faces, direction), "EDM": Cut("electrode")}

    def _cuts(self, faces: Sequence[int], direction: Vector) -> Cuts:
        sight, cuts = self.piece.sight, self._turning(faces, direction)
        if not sight.sees_all(faces, direction):
            return cuts | self._undercut(faces, direction) | self._recess(faces, direction)
        cuts |= self.in_view(faces, direction)
        if self._is_hole(faces, direction):
            tool, diameter = drill_for(self.piece, faces)
            cuts["drilling"] = Cut(tool, 1 if diameter <= _LARGEST_DRILL else 3, HOLE)
            cuts["boring"] = Cut(f"boring bar Ø{tool.partition('Ø')[2]}".removesuffix(" Ø"), stage=HOLE)
            cuts["grinding"] = Cut("internal wheel", stage=HOLE)
            if diameter <= _LARGEST_DRILL:
                cuts["milling"] = cuts["milling"]._replace(effort=cuts["milling"].effort + 1, stage=HOLE)
        elif self._is_open_flat(faces, direction):
            cuts |= {"planing": Cut("planer tool", stage=FACING), "grinding": Cut("surface wheel", stage=FACING)}
        walls = all(self.piece.survey.is_wall(face, direction) for face in faces)
        if walls and sight.sees_all(faces, self.piece.direction(scale(direction, -1))):
            cuts["broaching"] = Cut("broach")
        return cuts

    def _milling(self, faces: Sequence[int], direction: Vector) -> Cut:
        piece = self.piece
        floors = [face for face in faces if piece.survey.looks(face, direction)]
        if len(floors) == len(faces) and piece.is_outside(faces):
            return Cut("face mill", 1, FACING)
        sloped = [face for face in faces if face not in floors and not piece.survey.is_wall(face, direction)]
        depth, outside = piece.height(faces, direction) / self._reach, piece.is_outside(faces)
        effort = 1.1 + min(depth, 1) + 1.4 * piece.area(sloped) / (piece.area(faces) or 1)
        own = set(faces)
        inside = (edge for face in faces for edge in piece.graph.edges_of(face) if own.issuperset(edge.faces))
        # A cutter's corner makes an inside edge that runs level. Any other keeps the cutter's radius.
        heights = ([dot(p, direction) for p in edge.points] for edge in inside if edge.convexity == "concave")
        sharp = any(max(levels) - min(levels) > 10 * COAXIAL for levels in heights)
        return Cut(
            mill_for(piece, faces, direction, sloped),
            effort * (SHUNNED if outside and depth > 1 + 1e-6 else 1),
            OUTLINE if outside and not sloped else FEATURE,
            Fit.SHARP if sharp else Fit.CLEAN,
        )

    def _is_hole(self, faces: Sequence[int], direction: Vector) -> bool:
        features = map(self.piece.hole_of, faces)
        return all(each and parallel(each.axis, direction, SQUARE) for each in features)

    def _runs(self, faces: Sequence[int], direction: Vector) -> bool:
        """Whether they run straight across that direction, and out at one end at least."""
        piece = self.piece
        for surface in (piece.surfaces[face] for face in faces):
            if surface.kind in ("plane", "cylinder") and not parallel(surface.axis, direction, SQUARE):
                run = unit(cross(surface.axis, direction)) if surface.kind == "plane" else surface.axis
                straight = square(run, direction, SQUARE) and all(piece.survey.is_wall(face, run) for face in faces)
                return straight and any(piece.sight.sees_all(faces, way) for way in piece.both_ways([run]))
        return False

    def _is_open_flat(self, faces: Sequence[int], direction: Vector) -> bool:
        floors = [face for face in faces if self.piece.survey.looks(face, direction)]
        flat = all(self.piece.surfaces[face].kind == "plane" for face in faces)
        return flat and bool(floors) and (len(floors) == len(faces) or self._runs(faces, direction))

    def _undercut(self, faces: Sequence[int], direction: Vector) -> Cuts:
        """A dovetail or a T-slot: the cutter comes in at the end, with its shank through the opening."""
        floors = (face for face in faces if self.piece.survey.looks(face, direction))
        if any(self.piece.sight.seen(face, direction).mean() > 0.1 for face in floors) and self._runs(faces, direction):
            return {"milling": Cut(undercutter_for(self.piece, faces, direction), 2, FEATURE, Fit.UNDERCUT)}
        return {}

    def _recess(self, faces: Sequence[int], direction: Vector) -> Cuts:
        """A groove in a bore, which a tool on the axis cuts outwards."""
        surfaces, sight = self.piece.surfaces, self.piece.sight
        bore = next((surfaces[face] for face in faces if surfaces[face].hollow), None)
        if bore is None or not all(surfaces[face].on_axis(bore.origin, direction, COAXIAL) for face in faces):
            return {}
        arms = sight.points[list(faces)].reshape(-1, 3) - np.array(bore.origin)
        on_axis = np.array(bore.origin) + np.outer(arms @ np.array(direction), direction)
        whole = all(edge.closed for face in faces for edge in self.piece.graph.edges_of(face))
        cut = Cut("recessing tool", 2, HOLE, Fit.UNDERCUT)
        return {"boring": cut} if whole and sight.free(on_axis, direction).all() else {}

    def _turning(self, faces: Sequence[int], direction: Vector) -> Cuts:
        if not all(direction in self.turnable(face) for face in faces):
            return {}
        piece = self.piece
        if any(self.turnable(face)[direction] for face in faces):
            return {"turning": Cut("grooving tool", 1.2)}
        flat = all(piece.surfaces[face].kind == "plane" for face in faces)
        inner = any(piece.surfaces[face].hollow and piece.surfaces[face].kind != "torus" for face in faces)
        cut = Cut("boring bar", 1.5, HOLE) if inner else Cut("turning tool", 1, FACING if flat else OUTLINE)
        return {"turning": cut, "grinding": cut._replace(tool="cylindrical wheel")}

    def turnable(self, face: int) -> dict[Vector, bool]:
        """Give the ends from which a lathe cuts a face, and whether its tool must plunge from the side."""
        if face not in self._turnable:
            spindle = self.piece.spindle
            on_axis = spindle and self.piece.surfaces[face].on_axis(*spindle, COAXIAL)
            self._turnable[face] = self._swept(face, *spindle) if spindle and on_axis else {}
        return self._turnable[face]

    def _swept(self, face: int, point: Vector, axis: Vector) -> dict[Vector, bool]:
        """The part turns, so the tool must be clear at every angle."""
        sight, ends = self.piece.sight, self.piece.both_ways([axis])
        arms = sight.points[face] - np.array(point)
        centres = np.array(point) + np.outer(arms @ np.array(axis), axis)
        radii = np.linalg.norm(sight.points[face] - centres, axis=1)
        spokes = [turned(any_square(axis), axis, math.tau * (step + 0.3) / 7) for step in range(7)]
        rings = [centres + np.outer(radii, spoke) for spoke in spokes]

        def clear(seen: Iterable[Array]) -> bool:
            return all(np.count_nonzero(~each) <= 3 for each in seen)

        around = np.concatenate(rings)
        facing = (end for end in ends if sight.sees(face, end))
        if straight := [end for end in facing if clear(sight.free(around, end).reshape(len(rings), -1))]:
            return dict.fromkeys(straight, False)
        if clear(sight.free(ring, spoke) for ring, spoke in zip(rings, spokes, strict=True)):
            return dict.fromkeys(ends, True)
        whole = all(edge.closed for edge in self.piece.graph.edges_of(face))
        return {end: True for end in ends if whole and sight.free(centres, end).all()}


def _best_fit(found: Mapping[Vector, Cuts]) -> Fit:
    fits = (cuts[name].fit for cuts in found.values() for name in ("milling", "turning", "boring") if name in cuts)
    return min(fits, default=Fit.SHARP)
