"""One operation of a construction, in the words of a native part file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from partrev.geometry.faces.vectors import ZERO, across, add, cross, dot, parallel, square, sub, unit
from partrev.model.frame import Vector
from partrev.model.outline import Point, Segment
from partrev.model.turning import X, frame_of

_AXES = {"+X": (1, 0, 0), "-X": (-1, 0, 0), "+Y": (0, 1, 0), "-Y": (0, -1, 0), "+Z": (0, 0, 1), "-Z": (0, 0, -1)}


@dataclass(frozen=True)
class Step:
    """One feature to make, with the faces of the finished solid that it explains."""

    kind: str  # a native kind, or "residual" for what nothing explains
    op: str  # add, cut or intersect; empty for a fillet or chamfer
    fields: Mapping[str, Any]
    faces: tuple[int, ...]  # those of the finished solid that it accounts for
    feature: int | None = None  # the named feature that it makes
    edges: tuple[tuple[int, int], ...] = field(default=(), repr=False)  # a blend's, by the faces that meet there


@dataclass(frozen=True)
class Sheet:
    """A plane to draw on."""

    origin: Vector
    axis: Vector
    x: Vector

    @classmethod
    def of(cls, origin: Vector, axis: Vector, guides: Sequence[Vector] = ()) -> Sheet:
        """Make a sheet whose X lies along or across the first guide that can serve, with no `turn` if possible."""
        level = frame_of(ZERO, axis).turn(X)
        guide = next((each for each in guides if any(each) and square(each, axis)), level)
        plain = parallel(guide, level, 1e-9) or square(guide, level, 1e-9)
        return cls(origin, axis, level if plain else unit(across(guide, axis)))

    @property
    def y(self) -> Vector:
        return cross(self.axis, self.x)

    def flat(self, point: Vector) -> Point:
        """Give a point's coordinates on the sheet."""
        arm = sub(point, self.origin)
        return dot(arm, self.x), dot(arm, self.y)

    def placement(self, level: float, point: Point = (0.0, 0.0), *, turns: bool = True) -> dict[str, Any]:
        """Give the fields that put a feature's origin at that point, at that level along the axis."""
        at = add(add(self.origin, self.x, point[0]), self.y, point[1])
        fields: dict[str, Any] = {"at": tidy(add(at, self.axis, level - dot(at, self.axis)))}
        if (axis := direction(self.axis)) != "+Z":
            fields["axis"] = axis
        unturned = frame_of(ZERO, self.axis).turn(X)
        turn = tidy(math.degrees(math.atan2(dot(cross(unturned, self.x), self.axis), dot(unturned, self.x))))
        return fields | {"turn": turn} if turn and turns else fields


def tidy(value: Any) -> Any:
    """Round away the noise of the arithmetic, but keep every digit that a boolean could notice."""
    if isinstance(value, list | tuple):
        return [tidy(part) for part in value]
    short = round(value, 5)
    number = short if abs(short - value) < 5e-9 else round(value, 10)
    return int(number) if number == int(number) else number


def direction(way: Vector) -> Any:
    """Write a direction as a field has it: "+Z", or three numbers."""
    named = (name for name, axis in _AXES.items() if math.dist(axis, way) < 1e-11)
    return next(named, None) or [round(part, 13) + 0.0 for part in way]


def profile(outline: Sequence[Segment]) -> Any:
    """Write an outline as a `profile` field has it."""
    if len(outline) == 1:
        center, radius = outline[0].circle()
        return {"radius": tidy(radius), "center": tidy(center)}
    return [{"to": tidy(each.end), "via": tidy(each.via)} if each.via else tidy(each.end) for each in outline]


def prism(sheet: Sheet, outlines: Sequence[Sequence[Segment]], low: float, high: float) -> tuple[str, dict[str, Any]]:
    """Give the kind and fields of the simplest solid between two levels. The first outline holds the others."""
    outline, length = outlines[0], tidy(high - low)
    if len(outlines) == 1 and len(outline) == 1:
        center, radius = outline[0].circle()
        return "cylinder", {**sheet.placement(low, center, turns=False), "radius": tidy(radius), "height": length}
    upright = all(min(abs(s.start[at] - s.end[at]) for at in (0, 1)) < 1e-8 and not s.via for s in outline)
    if len(outlines) == 1 and len(outline) == 4 and upright:
        xs, ys = zip(*(segment.start for segment in outline), strict=True)
        size = tidy([max(xs) - min(xs), max(ys) - min(ys), high - low])
        return "box", {**sheet.placement(low, (min(xs), min(ys))), "size": size}
    holes = {"holes": [profile(each) for each in outlines[1:]]} if outlines[1:] else {}
    return "extrude", {**sheet.placement(low), "profile": profile(outline), **holes, "length": length}
