"""Mirrors and patterns. A pattern is its moves by name, so that a copy keeps its names when the count changes."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import product
from typing import Any, TypeAlias

from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf

from partrev.geometry.errors import BuildError
from partrev.geometry.shape import Shape, compound
from partrev.geometry.topology import frame_of, shift_of, transform_of
from partrev.model.frame import Frame

Moves: TypeAlias = Mapping[str, Any]  # name → gp_Trsf; the original, first, is named ""

MOST_COPIES = 100_000


def turning(point: Sequence[float], axis: Sequence[float], angle: float) -> Frame:
    """Give the frame that turns by an angle, in degrees, about an axis through a point."""
    centre = Frame((point[0], point[1], point[2]))
    return centre * Frame.about(axis, angle) * centre.inverse()


def mirroring(point: Sequence[float], normal: Sequence[float]) -> Moves:
    """Give the moves of a mirror: the original, and its image in a plane."""
    move = gp_Trsf()
    move.SetMirror(gp_Ax2(gp_Pnt(*point), gp_Dir(*_direction(normal))))
    return {"": gp_Trsf(), "m": move}


def mirror(owner: str, shape: Shape, point: Sequence[float], normal: Sequence[float]) -> Shape:
    """Give a shape's mirror image alone."""
    return shape.transformed(mirroring(point, normal)["m"]).tagged(owner)


def linear(direction: Sequence[float], step: float, count: int) -> Moves:
    """Give the moves of a row of `count` copies, `step` mm apart."""
    return _numbered([shift_of(_direction(direction), step * number) for number in range(_count(count))])


def polar(point: Sequence[float], axis: Sequence[float], step: float, count: int) -> Moves:
    """Give the moves of a ring of `count` copies, `step` degrees apart."""
    return _numbered([turning(point, _direction(axis), step * number) for number in range(_count(count))])


def combined(*patterns: Moves) -> Moves:
    """Combine patterns, so that each repeats all that those before it made."""
    _count(math.prod(map(len, patterns)))
    moves = {}
    for way in product(*(pattern.items() for pattern in patterns)):
        names = [name for name, _ in way]
        move = reduce(lambda inner, outer: outer.Multiplied(inner), (move for _, move in way), gp_Trsf())
        moves[".".join(name or "1" for name in names) if any(names) else ""] = move
    return moves


def repeat(owner: str, shape: Shape, moves: Moves, *, original: bool = True) -> Shape:
    """Make a compound of a shape's copies, whose names end in "@owner#2", "@owner#3" ..."""

    def copy(name: str, move: Any) -> Shape:
        rigid = abs(move.ScaleFactor() - 1) < 1e-12
        return (shape.placed(frame_of(move)) if rigid else shape.transformed(move)).tagged(f"{owner}#{name}")

    return compound(copy(name, move) if name else shape for name, move in moves.items() if name or original)


def _numbered(frames: Sequence[Frame]) -> Moves:
    return {str(number + 1) if number else "": transform_of(frame) for number, frame in enumerate(frames)}


def _count(count: int) -> int:
    if not 1 <= count <= MOST_COPIES or count != int(count):
        raise BuildError(f"count is {count:g}", f"Give it a whole number from 1 to {MOST_COPIES}.")
    return int(count)


def _direction(vector: Sequence[float]) -> Sequence[float]:
    if not any(vector):
        raise BuildError("its direction is (0, 0, 0)", "Give it a direction such as (1, 0, 0).")
    return vector
