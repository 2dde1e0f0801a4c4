"""Converts between a frame and the `at`, `axis` and `turn` that people type."""

from __future__ import annotations

import math
from collections.abc import Sequence

from partrev.model.frame import Frame, Vector

X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def frame_of(at: Sequence[float], axis: Sequence[float], turn: float = 0.0) -> Frame:
    """Make a frame whose Z is along the axis, X level and Y uphill, and then turn it about the axis."""
    x, y, z = axis
    position = (at[0], at[1], at[2])
    level = math.hypot(x, y)
    if level <= 1e-9 * abs(z):
        tilted = Frame(position) if z > 0 else Frame(position, (1.0, 0.0, 0.0, 0.0))
    else:
        heading, tilt = math.degrees(math.atan2(x, -y)), math.degrees(math.atan2(level, z))
        tilted = Frame.about(Z, heading, position) * Frame.about(X, tilt)
    return tilted * Frame.about(Z, turn) if turn else tilted


def frame_along(axis: Sequence[float], across: Sequence[float]) -> Frame:
    """Make the frame at the origin whose Z is along the axis, and whose X is as near to `across` as can be."""
    x, y, _ = frame_of((0, 0, 0), axis).inverse().turn(across)
    return frame_of((0, 0, 0), axis, math.degrees(math.atan2(y, x)))


def axis_and_turn(frame: Frame) -> tuple[Vector, float]:
    """Give the axis and the turn from which `frame_of` would make this frame."""
    axis = frame.turn(Z)
    x, y, _ = (frame_of((0, 0, 0), axis).inverse() * frame).turn(X)
    a, b, c = (round(part, 13) + 0.0 for part in axis)
    return (a, b, c), round(math.degrees(math.atan2(y, x)), 11) + 0.0
