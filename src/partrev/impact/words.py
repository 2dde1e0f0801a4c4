"""Sizes and points as a sentence has them."""

from collections.abc import Sequence

from partrev.base import words


def amount(value: float) -> str:
    """Write a size to four figures, or to the whole number."""
    return "0" if abs(value) < 1e-9 else words.significant(value, 4)


def point(at: Sequence[float]) -> str:
    """Write a point to a hundredth of a millimetre."""
    return words.point(at, lambda x: f"{round(x, 2):zg}")
