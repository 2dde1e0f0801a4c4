"""Sizes and points as a sentence has them."""

import math
from collections.abc import Sequence


def amount(value: float) -> str:
    """To four figures, or to the whole number."""
    if abs(value) < 1e-9:
        return "0"
    decimals = max(0, 3 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".") if decimals else f"{value:,.0f}"


def point(at: Sequence[float]) -> str:
    return f"({', '.join(f'{round(x, 2) + 0:g}' for x in at)})"
