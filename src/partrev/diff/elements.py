"""The elements of a sketch: which is which, and how each changed."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import pairwise

from partrev.base.words import listed
from partrev.diff.distance import NEVER, nearest_pairs
from partrev.diff.tolerance import same
from partrev.diff.words import Words
from partrev.model.feature import Value
from partrev.model.order import rising
from partrev.model.tree import rounded

NOISE = 1e-5  # mm: FreeCAD's solver leaves points this far from where it last put them
_SIZES = {"radius": "radius", "major": "major radius", "minor": "minor radius", "focal": "focal length"}


def pair_elements(old: Sequence[Value], new: Sequence[Value]) -> dict[int, int]:
    """Map old positions to new. A sketcher keeps the order of what stays, and puts new elements last."""
    places: dict[object, deque[int]] = defaultdict(deque)
    for n, element in enumerate(new):
        places[rounded(outline(element))].append(n)
    pairs = {n: found.popleft() for n, element in enumerate(old) if (found := places.get(rounded(outline(element))))}
    steady = rising(pairs.values())
    taken = set(pairs.values())
    anchors = [(-1, -1), *((i, j) for i, j in pairs.items() if j in steady), (len(old), len(new))]
    for (i0, j0), (i1, j1) in pairwise(anchors):
        left = [i for i in range(i0 + 1, i1) if i not in pairs]
        right = [j for j in range(j0 + 1, j1) if j not in taken]
        shortest = min(len(left), len(right))
        if [old[i]["kind"] for i in left] == [new[j]["kind"] for j in right]:
            pairs.update(zip(left, right, strict=True))
        elif shortest:
            pairs.update(_nearest(old, new, left, right))
    return pairs


def _nearest(old: Sequence[Value], new: Sequence[Value], left: list[int], right: list[int]) -> list[tuple[int, int]]:
    def distance(i: int, j: int) -> float:
        if old[i]["kind"] != new[j]["kind"]:
            return NEVER
        a, b = points(old[i]), points(new[j])
        apart = sum(map(math.dist, a, b)) / (len(a) or 1) + abs(old[i].get("radius", 0) - new[j].get("radius", 0))
        size = max(_size(old[i]), _size(new[j]))
        return apart if apart <= size / 2 else NEVER

    return list(nearest_pairs(left, right, distance))


def _size(element: Value) -> float:
    ends = points(element)
    return max(2 * element.get("radius", 0), math.dist(ends[0], ends[-1]) if ends else 0, 1.0)


def points(element: Value) -> list[list[float]]:
    """Give the points that place an element: its ends, its centre, or its control points."""
    if element["kind"] == "arc":
        (x, y), radius, sign = element["center"], element["radius"], -1 if element.get("clockwise") else 1
        ends = ("last", "first") if element.get("clockwise") else ("first", "last")
        turns = [math.radians(element.get("angle", 0)) + sign * element[end] for end in ends]
        return [[x + radius * math.cos(t), y + radius * math.sin(t)] for t in turns] + [[x, y]]
    return element.get("poles") or [element[key] for key in ("start", "end", "center", "at") if key in element]


def outline(element: Value) -> Value:
    """Give what an element draws, without the many ways to write it: an arc goes by its ends."""
    skipped = (
        "construction",
        "internal",
        *(("first", "last", "angle", "clockwise") if element["kind"] == "arc" else ()),
    )
    form = {key: item for key, item in element.items() if key not in skipped}
    if "angle" in form:
        form["angle"] = [math.cos(math.radians(form["angle"])), math.sin(math.radians(form["angle"]))]
    return {**form, "ends": points(element)} if element["kind"] == "arc" else form


def name_of(elements: Sequence[Value], index: int) -> str:
    """Name an element by its kind and its number from 1, as in the sketcher's list."""
    if index < 0:
        return {-1: "the horizontal axis", -2: "the vertical axis"}.get(index, f"external edge {-index - 2}")
    kind = elements[index]["kind"] if index < len(elements) else "element"
    return f"{'B-spline' if kind == 'bspline' else kind} {index + 1}"


def describe(words: Words, elements: Sequence[Value], index: int) -> str:
    """Name an element that came or went; a circle with its size and place."""
    element = elements[index]
    name = ("construction " if element["construction"] and element["kind"] != "point" else "") + name_of(
        elements, index
    )
    if element["kind"] == "circle":
        center = words.value(element["center"], "mm", digits=3)
        return f"{name} (diameter {words.number(2 * element['radius'], 'mm', 3)} at {center})"
    return name


def how_changed(words: Words, old: Value, new: Value) -> str:
    """Say in words how an element moved or changed its size."""
    parts = [
        f"{title} {words.change(old[key], new[key], 'mm')}"
        for key, title in _SIZES.items()
        if key in old and not same(old[key], new[key], NOISE)
    ]
    if "major" in old and abs(turned := (new["angle"] - old["angle"] + 180) % 360 - 180) > NOISE:
        parts.append(f"turned {words.number(turned, 'deg')}")
    before, after = points(old), points(new)
    moves = [[q[0] - p[0], q[1] - p[1]] for p, q in zip(before, after, strict=False)]
    if len(before) != len(after):
        parts.append(f"control points {len(before)} → {len(after)}")
    elif moves and all(same(move, moves[0], NOISE) for move in moves):
        if math.hypot(*moves[0]) > NOISE:
            parts.append(f"moved {words.shift(moves[0])}")
    elif moves and old["kind"] == "line":
        lengths = math.dist(*before), math.dist(*after)
        ends = [(end, move) for end, move in zip(("start", "end"), moves, strict=True) if math.hypot(*move) > NOISE]
        if len(ends) == 1:
            parts.append(f"{ends[0][0]} moved {words.shift(ends[0][1])}")
        else:
            parts.append(f"moved up to {words.number(max(math.hypot(*move) for move in moves), 'mm')}")
        if not same(*lengths, NOISE):
            parts.append(f"length {words.change(*lengths, 'mm')}")
    elif moves:
        parts.append(f"moved up to {words.number(max(math.hypot(*move) for move in moves), 'mm')}")
    return listed(parts) or "reshaped"
