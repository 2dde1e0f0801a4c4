"""How unlike two features of one kind are, and the pairing of least total distance."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from partrev.diff.tolerance import is_number
from partrev.model.feature import Feature, Value
from partrev.model.frame import shift, turn
from partrev.model.tree import rounded

Item = TypeVar("Item")

NEVER = 1e6  # the distance of an implausible pair
BUDGET = 60_000  # distances to work out; larger crowds are paired window by window, which keeps the work linear
WINDOW = 16


def size_distance(old: Feature, new: Feature) -> float:
    """Measure how unlike two features' parameters are, from 0 to 1. Defaults that both keep are no likeness."""
    if old.kind == "sketch":
        return _sketch_distance(old, new)
    total, count = 0.0, 0
    for name in old.parameters.keys() | new.parameters.keys():
        a, b = old.parameters.get(name), new.parameters.get(name)
        if (a and a.computed) or (b and b.computed):
            continue
        if a is None or b is None:
            total, count = total + 1, count + 1
        elif a.value != b.value:
            total, count = total + _apart(a.value, b.value), count + 1
        elif a.value and (a.unit == "mm" or old.kind in ("spreadsheet", "variables")):
            count += 1
    return total / count if count else 0.0


def frame_distance(old: Feature, new: Feature) -> float:
    """Measure how far a feature moved: 1 for a move as long as the feature itself, or for a half turn."""
    moved = shift(old.frame, new.frame)
    return (moved / max(_extent(old), _extent(new)) if moved else 0.0) + turn(old.frame, new.frame) / 180


def _apart(old: Value, new: Value) -> float:
    if is_number(old) and is_number(new):
        return float(min(1.0, abs(old - new) / (max(abs(old), abs(new)) or 1)))
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return sum(map(_apart, old, new)) / (len(old) or 1)
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        if "digest" in old and old != new:
            return 0.6 if {**old, "digest": ""} == {**new, "digest": ""} else 0.85
        return sum(_apart(item, new[key]) for key, item in old.items()) / (len(old) or 1)
    return float(old != new)


def _sketch_distance(old: Feature, new: Feature) -> float:
    """Sketches are alike where they share elements, or were drawn and constrained in the same way."""
    a, b = (sketch.value("Geometry", []) for sketch in (old, new))
    rules = [[rounded([c["kind"], c["refs"]]) for c in sketch.value("Constraints", [])] for sketch in (old, new)]
    kept = _shared(list(map(rounded, a)), list(map(rounded, b)))
    alike = _shared([element["kind"] for element in a] + rules[0], [element["kind"] for element in b] + rules[1])
    return min(1 - kept, 1 - 0.8 * alike + 0.1 * _apart(a, b))


def _shared(old: list[object], new: list[object]) -> float:
    return (Counter(old) & Counter(new)).total() / max(len(old), len(new)) if old or new else 1.0


def _extent(feature: Feature) -> float:
    sizes = [1.0]
    for parameter in feature.parameters.values():
        if parameter.unit == "mm":
            values = parameter.value if isinstance(parameter.value, list) else [parameter.value]
            sizes += [abs(value) for value in values if is_number(value)]
    for element in feature.value("Geometry", []) if feature.kind == "sketch" else ():
        sizes += [element.get("radius", 0), *map(abs, element.get("start", ()))]
    return max(sizes)


def nearest_pairs(
    old: Sequence[Item], new: Sequence[Item], distance: Callable[[Item, Item], float]
) -> Iterator[tuple[Item, Item]]:
    """Give the pairs of least total distance, less those at NEVER. Both sides must come in a like order."""
    windows = math.ceil(min(len(old), len(new)) / max(WINDOW, BUDGET // max(len(old), len(new), 1)))
    for n in range(windows):
        left, right = (side[n * len(side) // windows : (n + 1) * len(side) // windows] for side in (old, new))
        costs = [[distance(a, b) for b in right] for a in left]
        best = [(i, row.index(min(row))) for i, row in enumerate(costs) if min(row) < NEVER]
        if len({j for _, j in best}) < len(best):  # only a contest is worth SciPy's import
            best = _contest(costs)
        yield from ((left[i], right[j]) for i, j in best if costs[i][j] < NEVER)


def _contest(costs: list[list[float]]) -> list[tuple[int, int]]:
    columns = [
        (column.index(min(column)), j) for j, column in enumerate(zip(*costs, strict=True)) if min(column) < NEVER
    ]
    if len({i for i, _ in columns}) == len(columns):
        return columns
    from scipy.optimize import linear_sum_assignment

    return [(int(i), int(j)) for i, j in zip(*linear_sum_assignment(costs), strict=True)]
