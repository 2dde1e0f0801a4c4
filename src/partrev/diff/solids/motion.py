"""Whether a shape has moved, or was mirrored, as a whole."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from partrev.diff.solids.face_matching import Fate, fates_of, patch_pairs
from partrev.diff.solids.levels import likeliest_placement
from partrev.diff.solids.nearby import Lookup, by_place, by_size, same_pairs
from partrev.geometry.faces.vectors import (
    NEAR,
    across,
    angle_between,
    any_square,
    cross,
    dot,
    norm,
    scale,
    sub,
    unit,
    vector,
)
from partrev.geometry.skin import Motion, Patch
from partrev.model.frame import Frame, Vector

STILL = Motion()
_SEEDS = 10
_TWINS = 48  # partners tried for a face that has many
_GUESSES = 600
_SAMPLE = 40

Match = tuple[Patch, list[Patch]]  # an old patch, and the new ones that are congruent with it


@dataclass(frozen=True)
class SkinFit:
    """An old skin laid on a new one by a motion, and what became of each patch."""

    motion: Motion
    old: Sequence[Patch]  # after that motion
    fates: list[Fate]
    also: Motion | None = None  # a motion of the whole that would come to the same as the changes

    @property
    def same(self) -> bool:
        """Whether every patch is the same after the motion."""
        return all(fate.state == "same" for fate in self.fates)

    def kept(self) -> float:
        """Give the share of the old area that is still on its surface."""
        stayed = {fate.old for fate in self.fates if fate.stayed and fate.old is not None}
        return sum(self.old[at].area for at in stayed) / (sum(patch.area for patch in self.old) or 1)


def aligned(old: Sequence[Patch], new: Sequence[Patch], motion: Motion = STILL) -> SkinFit:
    """Match two skins after moving the old one by a given motion."""
    carried = old if motion == STILL else [patch.carried(motion) for patch in old]
    return SkinFit(motion, carried, fates_of(carried, new))


def best_alignment(old: Sequence[Patch], new: Sequence[Patch], expected: Motion = STILL) -> SkinFit:
    """Match two skins where expected, unless another motion of the whole is plainly the better account."""
    here = aligned(old, new, expected)
    same = sum(fate.state == "same" for fate in here.fates)
    equal = same_area(old, new)
    if here.same or not (equal or 4 * same < len(old)):
        return here
    if any(a.reshaped(b) for a, b in patch_pairs(here.old, new, here.fates)):  # a spline was edited where it stood
        return here
    motion, found = find_motion(here.old, new)
    if (equal or found > 2) and found < len(old):
        mirror, reflected = find_motion(here.old, new, mirrored=True)
        if reflected > found + (0 if equal else 1):  # one face more may be the edit's doing
            motion, found = mirror, reflected
    if not same and found < min(3, len(old)):
        there = aligned(old, new, Motion(likeliest_placement(here.old, new) * expected.frame))
        return there if there.kept() > 1.3 * here.kept() + 0.05 and not _anchored(here, there) else here
    if found <= same:
        return here
    there = aligned(old, new, Motion(motion.frame * _seen(expected.frame, motion.mirrored), motion.mirrored))
    turned = motion.mirrored or motion.frame.axis_angle()[1] > 1e-4
    if there.same:  # a hole that goes to the other end of a plate has not turned the plate round
        local = turned and same >= 0.3 * len(old) and here.kept() > 0.9
        return replace(here, also=motion) if local else there
    convincing = found >= max(3, 3 * same) and (turned or there.kept() > 0.75 or here.kept() < 0.02)
    better = there.kept() > here.kept() and not _anchored(here, there)
    return there if convincing and better and not (motion.mirrored and same) else here


def _anchored(here: SkinFit, there: SkinFit) -> bool:
    """Whether some faces stayed that the motion would move. When a base grows, all on it rises, but not the part."""
    held = {fate.old for fate in here.fates if fate.stayed} - {fate.old for fate in there.fates if fate.stayed}
    return sum(here.old[at].area for at in held if at is not None) > 0.03 * sum(patch.area for patch in here.old)


def same_area(old: Sequence[Patch], new: Sequence[Patch]) -> bool:
    """Whether two skins have the same area, within what their edges leave in doubt."""
    doubt = sum((NEAR + 2 * patch.slack) * patch.perimeter for patch in (*old, *new))
    return abs(sum(patch.area for patch in old) - sum(patch.area for patch in new)) <= doubt


def _seen(frame: Frame, mirrored: bool) -> Frame:
    """The frame that, after a reflection through the origin, does what this one does before it."""
    return Frame(scale(frame.position, -1), frame.rotation) if mirrored else frame


def find_motion(old: Sequence[Patch], new: Sequence[Patch], *, mirrored: bool = False) -> tuple[Motion, int]:
    """Find the motion that brings the most patches onto new ones, and how many. Of equals, it turns least."""
    start, sizes, places = Motion(mirrored=mirrored), by_size(new), by_place(new)
    matches: list[Match] = []
    hopeful = sorted(filter(sizes.crowd, old), key=lambda patch: (sizes.crowd(patch), -patch.area))
    for patch in hopeful[: 5 * _SAMPLE]:
        if twins := [new[at] for at in sizes.around(patch)[: 10 * _TWINS] if patch.congruent(new[at])]:
            matches.append((patch.carried(start), twins))
    matches.sort(key=lambda match: (len(match[1]), match[0].slack, -match[0].area))
    sample = [patch for patch, _ in matches[: _SAMPLE // 2] + matches[_SAMPLE // 2 :: 1 + len(matches) // 20]]
    guesses = {_rough(frame): frame for frame in reversed(list(islice(_guesses(matches), _GUESSES)))}
    best, most = [Frame()], 1
    for frame in sorted(guesses.values(), key=lambda frame: (round(frame.axis_angle()[1], 3), norm(frame.position))):
        if (score := _score(sample, Motion(frame), places, most)) > most:
            best, most = [frame], score
        elif score == most:
            best.append(frame)
    answer = start, 0
    for frame in best[:8]:
        motion = Motion(frame, mirrored)
        if (count := len(same_pairs([patch.carried(motion) for patch in old], places))) > answer[1]:
            answer = motion, count
        if count == len(old):
            break
    return answer


def _score(sample: Sequence[Patch], motion: Motion, places: Lookup, to_beat: int) -> int:
    score = len(sample)
    for patch in sample:
        if not places.has_at(motion.place(patch.centroid), patch):
            score -= 1
            if score < to_beat:
                break
    return score


def _rough(frame: Frame) -> tuple[float, ...]:
    axes = (*frame.turn((1.0, 0.0, 0.0)), *frame.turn((0.0, 1.0, 0.0)))
    return (*(round(n + 1e-6, 4) for n in frame.position), *(round(n + 1e-8, 6) for n in axes))


def _guesses(matches: Sequence[Match]) -> Iterator[Frame]:
    for a, twins in matches[:_SEEDS]:
        yield from (Frame(sub(twin.centroid, a.centroid)) for twin in twins[:8] if a.shifted_copy(twin))
    for a, twins in [match for match in matches if any(match[0].surface.axis)][:_SEEDS]:
        axis = a.surface.axis

        def lever(match: Match, a: Patch = a, axis: Vector = axis) -> float:
            return norm(across(sub(match[0].centroid, a.centroid), axis)) / len(match[1])

        others = [match for match in sorted(matches, key=lever, reverse=True)[:2] if lever(match) > NEAR]
        for twin, sign in product(twins[:_TWINS], (1,) if a.kind in ("plane", "cone") else (1, -1)):
            way = scale(twin.surface.axis, sign)
            tilt = Frame.about(
                cross(axis, way) if norm(cross(axis, way)) > 1e-12 else any_square(axis), angle_between(axis, way)
            )
            for spin in [*_spins(a, twin, way, tilt, others), *_flat_spins(a, twin, way, tilt)]:
                turn = Frame.about(way, spin) * tilt
                yield Frame(sub(twin.centroid, turn.turn(a.centroid)), turn.rotation)


def _spins(a: Patch, twin: Patch, way: Vector, tilt: Frame, others: Sequence[Match]) -> Iterator[float]:
    """The turns about `way` that would bring another patch onto a twin of its own."""
    for b, partners in others:
        arm, near = tilt.turn(sub(b.centroid, a.centroid)), 10 * a.tolerance(b)
        for partner in partners:
            target = sub(partner.centroid, twin.centroid)
            if abs(norm(arm) - norm(target)) < near and abs(dot(sub(arm, target), way)) < near:
                start, end = unit(across(arm, way)), unit(across(target, way))
                yield math.degrees(math.atan2(dot(cross(start, end), way), dot(start, end)))


def _flat_spins(a: Patch, twin: Patch, way: Vector, tilt: Frame) -> tuple[float, float]:
    """The turns about `way` that would lay its longest direction along its twin's. If it has none, no turn."""
    u = any_square(way)
    v = cross(way, u)

    def heading(patch: Patch) -> float:
        su, sv = (vector(dot(row, side) for row in patch.spread) for side in (u, v))
        x, y = dot(su, u) - dot(sv, v), 2 * dot(su, v)
        return math.degrees(math.atan2(y, x)) / 2 if math.hypot(x, y) > NEAR * patch.reach else 0.0

    spin = heading(twin) - heading(a.carried(Motion(tilt)))
    return spin, spin + 180
