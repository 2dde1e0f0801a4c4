"""Splits faces that are bound together, but that no one direction reaches, into the fewest pieces that one does."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from partrev.geometry.faces.vectors import unit
from partrev.machining.approaches import Approaches, Cuts
from partrev.machining.sight import SAMPLES
from partrev.model.frame import Vector

_MOST_SHARED = 48  # directions that every face is tried from; a part of many facets would bring one for each

Piece = tuple[list[int], dict[Vector, Cuts]]


class Splitter:
    """Shares out the faces of a group among directions."""

    def __init__(self, approaches: Approaches, kept: Mapping[int, Sequence[Vector]]) -> None:
        """`kept` has the directions that an earlier plan cut faces from."""
        self._approaches, self._piece, self._kept = approaches, approaches.piece, kept
        self._directions = list(approaches.usual)  # with those that earlier faces needed

    def is_better_kept(self, faces: Sequence[int], directions: Collection[Vector]) -> bool:
        """Tell whether an earlier plan still cuts the faces, from other directions, but for a sliver."""
        piece, kept = self._piece, {face: self._kept[face] for face in faces if self._kept.get(face)}
        if not kept or any(way in directions for own in kept.values() for way in own):
            return False
        seen = [face for face, own in kept.items() if any(piece.sight.sees_all([face], way) for way in own)]
        return len(seen) == len(kept) and piece.area(seen) > 0.98 * piece.area(faces)

    def pieces(self, faces: Sequence[int]) -> Iterator[Piece]:
        """Split faces into pieces, each with its cuts. Those that no tool reaches come last, with none."""
        approaches, piece = self._approaches, self._piece
        faces = sorted(faces, key=lambda face: piece.key([face]))
        turned = {face: list(ends) for face in faces if (ends := approaches.turnable(face))}
        for direction, own in self._shared(turned).items():
            yield own, approaches.among(own, [direction])
        rest = [face for face in faces if face not in turned]
        whole = {face: found for face in rest if (found := self._seeing(face))}
        shared, partly, unreached = self._shared(whole), set(), []
        for face in (face for face in rest if face not in whole):
            directions = self._between_them(face, list(shared))
            if not directions:
                unreached.append(face)
            partly.update(directions)
            for direction in directions:
                shared[direction].append(face)
        for direction, own in shared.items():
            others = {} if direction in partly else approaches.among(own, self._directions)
            yield own, {direction: approaches.in_view(own, direction)} | others
        if unreached:
            yield unreached, {}

    def _seeing(self, face: int) -> list[Vector]:
        """The directions that see all of it."""
        sight, surface = self._piece.sight, self._piece.surfaces[face]
        found = [direction for direction in self._directions if sight.sees_all([face], direction)]
        if not found and (surface.kind == "plane" or surface.hollow):
            found = [direction for direction in self._approaches.own([face]) if sight.sees_all([face], direction)]
            if len(self._directions) < _MOST_SHARED:
                self._directions += found
        return found

    def _shared(self, options: Mapping[int, Sequence[Vector]]) -> dict[Vector, list[int]]:
        """First the directions that some face cannot do without, then whichever sees most of the rest."""
        piece = self._piece
        options = {f: [way for way in self._kept.get(f, ()) if way in own] or own for f, own in options.items()}
        chosen = list(dict.fromkeys(own[0] for own in options.values() if len(own) == 1))
        while left := [face for face, own in options.items() if not set(own).intersection(chosen)]:
            areas: dict[Vector, float] = defaultdict(float)
            for face in left:
                for direction in options[face]:
                    areas[direction] += piece.area([face])
            chosen.append(max(areas, key=lambda direction: round(areas[direction], 2)))
        shared: dict[Vector, list[int]] = defaultdict(list)
        for face, own in options.items():
            able = [direction for direction in own if direction in chosen]
            shared[min(able, key=lambda direction: self._awkwardness(face, direction))].append(face)
        return shared

    def _awkwardness(self, face: int, direction: Vector) -> int:
        survey = self._piece.survey
        return 0 if survey.looks(face, direction) else 1 if survey.is_wall(face, direction) else 2

    def _between_them(self, face: int, preferred: Sequence[Vector]) -> list[Vector]:
        """Directions that each see a part of it, as a ball has two halves. None, if some of it stays hidden."""
        piece, sight = self._piece, self._piece.sight
        if hole := piece.hole_of(face):  # which is cut along its axis
            tiers = [piece.both_ways([hole.axis])]
        else:
            x, y, z = sight.normals[face].mean(axis=0).tolist()
            own = self._approaches.own([face])
            if x * x + y * y + z * z > 0.1:
                own.append(piece.direction(unit((x, y, z))))
            tiers = [[*map(piece.direction, self._kept.get(face, ())), *preferred], self._directions, own]
        seen, chosen = np.zeros(SAMPLES, bool), []
        for tier in tiers:
            while tier and not sight.enough(face, seen):
                best = max(tier, key=lambda direction: np.count_nonzero(sight.seen(face, direction) & ~seen))
                if not (sight.seen(face, best) & ~seen).any():
                    break
                seen = seen | sight.seen(face, best)
                chosen.append(best)
        return chosen if sight.enough(face, seen) else []
