"""Rows, grids and circles among points. Only near neighbours propose a step, so the work grows as n log n."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from scipy.spatial import cKDTree

from partrev.geometry.faces.vectors import (
    add,
    circle_through,
    cross,
    dot,
    forward,
    norm,
    parallel,
    square,
    sub,
    turned,
    unit,
    vector,
)
from partrev.model.frame import Vector
from partrev.recognition.congruence import MATCH, Array, classes
from partrev.recognition.nearby import Nearby

_NEIGHBOURS, _STEPS = 10, 8


@dataclass(frozen=True)
class PointPattern:
    """Points that lie in a row, a grid or a circle."""

    kind: str  # linear, uneven, grid or circular
    members: tuple[int, ...]  # in order; a grid's row by row
    origin: Vector  # the first member, or a circle's centre
    directions: tuple[Vector, ...]  # or a circle's axis
    pitches: tuple[float, ...]  # for each direction; degrees on a circle; every gap of an uneven row
    counts: tuple[int, ...]


def straight_rows(points: Array, members: Sequence[int]) -> Iterator[PointPattern]:
    """Find every row and grid among some points. They may overlap."""
    steps = _steps(points[members])
    for step in steps:
        by_count: dict[int, dict[int, list[int]]] = defaultdict(dict)
        for run in _runs(points, members, step):
            by_count[len(run)][run[0]] = run
            if len(run) > 2:
                way, pitch = _pace(points, run)
                yield PointPattern("linear", tuple(run), vector(points[run[0]]), (way,), (pitch,), (len(run),))
        for runs in by_count.values():
            yield from _grids(points, runs)
    for step in steps[:3]:
        way = step / np.linalg.norm(step)
        own = points[members]
        for line in classes(own - np.outer(own @ way, way)):
            if len(line) > 2:
                order = [members[at] for at in line[np.argsort(own[line] @ way)]]
                gaps = np.diff(points[order] @ way)
                if np.ptp(gaps) > MATCH and gaps.min() > MATCH:
                    start = vector(points[order[0]])
                    yield PointPattern(
                        "uneven", tuple(order), start, (vector(way),), tuple(gaps.tolist()), (len(order),)
                    )


def _grids(points: Array, runs: dict[int, list[int]]) -> Iterator[PointPattern]:
    for step in _steps(points[list(runs)])[:3]:
        for column in _runs(points, list(runs), step):
            row = runs[column[0]]
            sides = [(*_pace(points, each), len(each)) for each in (row, column)]
            ways, pitches, counts = zip(*sides, strict=True)
            # Any parallelogram would pass for two by two, and a slanted reading of a grid for a narrow one.
            if not parallel(ways[0], ways[1], 0.1) and (min(counts) > 2 or square(ways[0], ways[1], 1e-4)):
                members = tuple(member for start in column for member in runs[start])
                yield PointPattern("grid", members, vector(points[row[0]]), ways, pitches, counts)


def _pace(points: Array, run: Sequence[int]) -> tuple[Vector, float]:
    whole = vector(points[run[-1]] - points[run[0]])
    return unit(whole), norm(whole) / (len(run) - 1)


def _steps(points: Array) -> list[Array]:
    """The commonest steps to a near neighbour, and of those the shortest."""
    if len(points) < 2:
        return []
    near = cKDTree(points).query(points, min(len(points), 7))[1][:, 1:]
    steps = (points[near] - points[:, None]).reshape(-1, 3)
    steps = steps[np.linalg.norm(steps, axis=1) > 10 * MATCH]
    steps *= np.where(steps @ (0.2113, 0.4517, 0.8668) > 0, 1, -1)[:, None]
    groups = sorted(classes(steps), key=lambda group: (-len(group), round(float(np.linalg.norm(steps[group[0]])), 3)))
    return [steps[group].mean(axis=0) for group in groups[:_STEPS]]


def _runs(points: Array, members: Sequence[int], step: Array) -> Iterator[list[int]]:
    own = points[members]
    gaps, found = cKDTree(own).query(own + step, distance_upper_bound=MATCH)
    following = {at: int(found[at]) for at in np.flatnonzero(np.isfinite(gaps)).tolist()}
    for at in sorted(following.keys() - following.values()):
        run = [at]
        while run[-1] in following:
            run.append(following[run[-1]])
        yield [members[each] for each in run]


def circles(points: Array, members: Sequence[int]) -> Iterator[PointPattern]:
    """Find evenly spaced arcs. A point with two neighbours at one distance proposes one, which is walked both ways."""
    if len(members) < 3:
        return
    own = [vector(point) for point in points[members]]
    index: Nearby[int] = Nearby(4 * MATCH)
    for at, point in enumerate(own):
        index.add(point, at)
    gaps, near = (each.tolist() for each in cKDTree(own).query(own, min(len(own), _NEIGHBOURS + 1)))
    walked: set[tuple[int, int, int]] = set()
    for at in range(len(own)):
        for (gap, a), (other, b) in combinations(zip(gaps[at][1:], near[at][1:], strict=True), 2):
            if abs(gap - other) > MATCH or gap < 10 * MATCH or (a, at, b) in walked:
                continue
            chain = _walk(own, index, [a, at, b])
            around = chain + chain[:2]
            walked.update(zip(around, around[1:], around[2:], strict=False))
            walked.update(zip(around[2:], around[1:], around, strict=False))
            if chain and (row := _circle([own[each] for each in chain], tuple(members[each] for each in chain))):
                yield row


def _walk(points: Sequence[Vector], index: Nearby[int], chain: list[int]) -> list[int]:
    first, second = (sub(points[b], points[a]) for a, b in pairwise(chain))
    if parallel(unit(first), unit(second), 1e-4):
        return []
    stretch = 1 + 2 * dot(unit(first), unit(second))  # of four corners in a row, the long chord over the side
    seen = set(chain)
    for _ in range(2):
        while True:
            ahead = add(points[chain[-3]], sub(points[chain[-1]], points[chain[-2]]), stretch)
            found = next(index.around(ahead), None)
            if found is None or found in seen:
                break
            chain.append(found)
            seen.add(found)
        chain.reverse()
    return chain


def _circle(points: Sequence[Vector], members: tuple[int, ...]) -> PointPattern | None:
    count = len(points)
    found = circle_through(points[0], points[count // 3], points[2 * count // 3])
    if found is None:
        return None
    center, axis = found
    arms = [sub(point, center) for point in points]
    pitch = sum(math.atan2(dot(cross(p, q), axis), dot(p, q)) for p, q in pairwise(arms)) / (count - 1)
    if abs(pitch * count - math.tau) * norm(arms[0]) < 2 * MATCH:
        pitch = math.tau / count
    if pitch * count > math.tau + 1e-9 or pitch <= 0:
        return None
    if any(math.dist(turned(arms[0], axis, pitch * at), arm) > MATCH for at, arm in enumerate(arms)):
        return None
    order = members if forward(axis) == axis else members[::-1]
    if pitch == math.tau / count:  # a full ring may start anywhere
        order = order[order.index(min(order)) :] + order[: order.index(min(order))]
    return PointPattern("circular", order, center, (forward(axis),), (math.degrees(pitch),), (count,))
