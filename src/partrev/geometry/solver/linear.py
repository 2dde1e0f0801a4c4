"""Sparse elimination. A row maps a column to its entry."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import TypeAlias

Row: TypeAlias = dict[int, float]
_DEPENDENT = 1e-9  # a row that shrinks to this share of itself follows from those before it
_MAX_FILL = 100_000  # entries updated in one elimination, far above what drawn sketches need
_MAX_WIDTH = 4_000  # unknowns: the search for pivots grows as their square


class Stepper:
    """Solves a series of like systems in FreeCAD's way or, once that has filled the matrix in, by a sparse way."""

    def __init__(self) -> None:
        self._crowded = False

    def __call__(self, matrix: Sequence[Row], misses: Sequence[float], width: int) -> list[float]:
        right = [-miss for miss in misses]
        solution = None if self._crowded or width > _MAX_WIDTH else basic_solution(matrix, right, width)
        self._crowded = solution is None
        return shortest_solution(matrix, right, width) if solution is None else solution


def shortest_solution(matrix: Sequence[Row], right: Sequence[float], width: int, damping: float = 1e-20) -> list[float]:
    """Minimise |Ax - b|² + damping·|x|², by the augmented system, which stays sparse."""
    import numpy as np
    from scipy import sparse
    from scipy.sparse.linalg import splu

    entries = [(1.0, column, column) for column in range(width)]
    for place, row in enumerate(matrix, width):
        entries += [(entry, *at) for column, entry in row.items() for at in ((place, column), (column, place))]
        entries.append((-damping, place, place))
    values, rows, columns = zip(*entries, strict=True)
    try:
        solution = splu(sparse.csc_array((values, (rows, columns)))).solve(np.array([0.0] * width + list(right)))
    except RuntimeError:  # singular
        return [0.0] * width
    return [float(part) for part in solution[:width]]


def basic_solution(matrix: Sequence[Row], right: Sequence[float], width: int) -> list[float] | None:
    """Solve by elimination with complete pivoting, and leave at zero each unknown that is never a pivot.

    This is the step that FreeCAD takes, and it decides where a sketch with freedom lands: it moves a few unknowns
    all the way, where the shortest step would move them all a little. SciPy has it only for square matrices.
    Gives None where the matrix fills in.
    """
    rows, right = [dict(row) for row in matrix], list(right)
    columns: list[dict[int, None]] = [{} for _ in range(width)]  # the rows still in play that have an entry there
    for index, row in enumerate(rows):
        for column in row:
            columns[column][index] = None
    # Of equal pivots the first is taken, in the order that the swaps so far have left.
    row_order, column_order = _Order(len(rows)), _Order(width)
    largest = [0.0] * width  # in each column, by its place
    changed = list(range(width))
    pivots: list[tuple[int, int]] = []
    threshold, work = 0.0, 0
    for step in range(min(len(rows), width)):
        for column in changed:
            largest[column_order.place[column]] = max([abs(rows[i][column]) for i in columns[column]], default=0.0)
        size = max(largest)
        threshold = max(threshold, size * sys.float_info.epsilon * min(len(rows), width))
        if not size > threshold:
            break
        place = largest.index(size)
        column = column_order.item[place]
        index = min((i for i in columns[column] if abs(rows[i][column]) == size), key=row_order.place.__getitem__)
        row_order.bring(index, step)
        column_order.bring(column, step)
        largest[place], largest[step] = largest[step], 0.0
        pivots.append((index, column))

        pivot = rows[index]
        for other in pivot:
            del columns[other][index]
        changed = [other for other in pivot if other != column]
        work += len(changed) * len(columns[column])
        if work > _MAX_FILL:
            return None
        for below in columns[column]:
            row = rows[below]
            factor = row.pop(column) / pivot[column]
            right[below] -= factor * right[index]
            for other in changed if factor else ():
                if entry := row.get(other, 0.0) - factor * pivot[other]:
                    row[other], columns[other][below] = entry, None
                elif other in row:
                    del row[other], columns[other][below]
    solution = [0.0] * width
    for index, column in reversed(pivots):
        solution[column] = (right[index] - times(rows[index], solution)) / rows[index][column]
    return solution


class _Order:
    def __init__(self, size: int) -> None:
        self.item = list(range(size))
        self.place = list(range(size))

    def bring(self, item: int, place: int) -> None:
        other, old = self.item[place], self.place[item]
        self.item[place], self.item[old] = item, other
        self.place[item], self.place[other] = place, old


def times(row: Row, vector: Sequence[float]) -> float:
    """Multiply a row by a vector."""
    return sum([entry * vector[column] for column, entry in row.items()])


def independent(matrix: Sequence[Row]) -> list[bool]:
    """Tell for each row whether it says anything that the rows before it do not."""
    kept: list[tuple[int, Row]] = []
    age: dict[int, int] = {}  # column → the kept row that eliminates it
    verdicts = []
    for given in matrix:
        row = dict(given)
        scale = max(map(abs, row.values()), default=0.0)
        queue = [age[column] for column in row if column in age]
        heapify(queue)
        while queue:
            column, pivot = kept[heappop(queue)]
            factor = row.pop(column)
            scale = max(scale, abs(factor))
            for other, entry in pivot.items() if abs(factor) > 1e-15 * scale else ():
                if other not in row and other in age:
                    heappush(queue, age[other])
                row[other] = row.get(other, 0.0) - factor * entry
        size = max(map(abs, row.values()), default=0.0)
        verdicts.append(size > max(_DEPENDENT * scale, 1e-12))
        if verdicts[-1]:
            column = max(column for column, entry in row.items() if abs(entry) > size / 2)
            lead = row.pop(column)
            age[column] = len(kept)
            kept.append((column, {other: entry / lead for other, entry in row.items() if entry}))
    return verdicts
