"""The faces that an annotation means: by the names of the features that made them, or by geometry."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from partrev.base.errors import PartrevError
from partrev.geometry.faces.vectors import dot, unit, vector
from partrev.machining.workpiece import AXES, Workpiece, figure, point_text, word_for
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.frame import Vector

WITHIN = 0.5  # mm: how near a face `at` must be
_SAME = 1e-3
_COPY = re.compile(r"(.*)@([^@/()]+)#(\d+)")


def direction_of(typed: Any) -> Vector:
    """Turn a direction as annotations have it, "+Z" or three numbers, into a unit vector."""
    return AXES[typed] if isinstance(typed, str) else unit(vector(typed))


def spellings(name: str) -> Iterator[str]:
    """List all that a user may write for a face's lasting name, the most exact last: "plate", "plate.left"."""
    if copy := _COPY.fullmatch(name):
        original, pattern, number = copy.groups()
        yield from (pattern, f"{pattern}.{number}")
        yield from (f"{pattern}{part}.{each}" for part in ("", f".{number}") for each in spellings(original))
        return
    feature, _, role = name.partition("/")
    yield feature
    if role.startswith("wall(") and role.endswith(")"):
        yield from (f"{feature}.{each}" for each in spellings(role[5:-1]))
    elif "(" in role:
        yield from (f"{feature}.{role.partition('(')[0]}", f"{feature}.{role}")
    else:
        yield from (f"{feature}.{word}" for word in role.split(":") if word)


class Picker:
    """Finds the faces of a workpiece that a pick means."""

    def __init__(self, piece: Workpiece, labels: Mapping[str, str]) -> None:
        self._piece, self._labels = piece, labels
        self.own: dict[str, list[int]] = {}  # what the annotations name themselves

    @cached_property
    def names(self) -> list[list[str]]:
        """The lasting names of each face."""
        lasting = self._piece.body.face_names
        return [sorted({name for at in face.members for name in lasting[at]}) for face in self._piece.graph.faces]

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = defaultdict(list)
        labelled: dict[str, list[int]] = defaultdict(list)
        for face, names in enumerate(self.names):
            for word in {word for name in names for word in spellings(name)}:
                found[word].append(face)
                feature, dot_, rest = word.partition(".")
                if self._labels.get(feature):
                    labelled[self._labels[feature] + dot_ + rest].append(face)
        return {**labelled, **found}

    def faces(self, pick: Any) -> list[int]:
        """Find the faces of a pick. Where there is none, raises PartrevError with the nearest choice as its hint."""
        if not isinstance(pick, str):
            return self._by_geometry(pick)
        if found := self.own.get(pick) or self._by_name.get(pick):
            return found
        if pick.upper() in AXES:
            return self._by_geometry({"facing": pick.upper()})
        if "&" in pick:  # an edge stands for the faces that meet in it
            first, second = (self.faces(each.strip()) for each in pick.split("&", 1))
            beside = self._piece.graph.neighbours
            if pairs := [(a, b) for a in first for b in second if b in beside[a]]:
                return list(dict.fromkeys(face for pair in pairs for face in pair))
            raise PartrevError(f"the faces of {pick!r} do not meet", "Name an edge by the two faces that form it.")
        known = [*self.own, *sorted(self._by_name, key=lambda word: (word.count("."), word))]
        raise PartrevError(f"the part has no face {pick!r}", did_you_mean(pick, known, "Its faces"))

    def _by_geometry(self, pick: Mapping[str, Any]) -> list[int]:
        piece, surfaces = self._piece, self._piece.surfaces
        faces = [at for at, surface in enumerate(surfaces) if surface.kind == pick.get("surface", surface.kind)]
        if not faces:
            kinds = sorted({surface.kind for surface in surfaces})
            raise PartrevError(f"the part has no {pick['surface']}", f"It has: {', '.join(kinds)}.")
        if "diameter" in pick:
            sizes = {at: 2 * surfaces[at].radius for at in faces if surfaces[at].kind in ("cylinder", "sphere")}
            faces = _matching(sizes, pick["diameter"], "a diameter")
        if "facing" in pick:
            way = direction_of(pick["facing"])
            flat = {at: surfaces[at].axis for at in faces if surfaces[at].kind == "plane"}
            levels = {at: dot(surfaces[at].origin, way) for at, axis in flat.items() if dot(axis, way) > 1 - 1e-6}
            if not levels:
                nearest = max(flat.values(), key=lambda axis: dot(axis, way), default=None)
                hint = f"The nearest faces {word_for(nearest)}." if nearest else "Pick it by another key."
                raise PartrevError(f"no flat face looks towards {word_for(way)}", hint)
            if "level" in pick:  # the coordinate, whichever way along the axis it looks
                sign = -1 if pick["facing"] in ("-X", "-Y", "-Z") else 1
                faces = _matching({at: sign * level for at, level in levels.items()}, pick["level"], "a level")
            else:
                faces = list(levels) if "at" in pick else _matching(levels, max(levels.values()), "")
        if "at" in pick:
            point, room = vector(pick["at"]), WITHIN + pick.get("diameter", 0) / 2
            close = [at for at in faces if surfaces[at].kind == "other" or abs(surfaces[at].distance(point)) <= room]
            gaps = {at: piece.sight.distance(at, point) for at in close}
            if min(gaps.values(), default=2 * room) > room:
                at = min(faces, key=lambda at: piece.sight.distance(at, point))
                hint = f"The nearest is the {piece.describe(at)} about {point_text(piece.middle([at]))}."
                raise PartrevError(f"no such face is at {point_text(point, 3)}", hint)
            faces = [at for at, gap in gaps.items() if gap < min(gaps.values()) + _SAME]
        return faces


def _matching(values: Mapping[int, float], wanted: float, what: str) -> list[int]:
    if found := [face for face, value in values.items() if abs(value - wanted) < _SAME]:
        return found
    nearest = min(values.values(), key=lambda value: abs(value - wanted), default=None)
    hint = "Pick it by another key." if nearest is None else f"Did you mean {figure(nearest)}?"
    raise PartrevError(f"no such face has {what} of {figure(wanted)}", hint)
