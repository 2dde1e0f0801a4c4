"""A matrix of six digits as the rigid placement that it stands for."""

import math
from collections.abc import Sequence

from partrev.model.feature import Value
from partrev.model.frame import Frame

Matrix = Sequence[Sequence[float]]

_ROUNDING = 1.5e-6  # of a sine or cosine
_FARTHEST = 1e100  # so that no sum of shifts overflows


def matrix_in(value: Value) -> list[list[float]] | None:
    """Give the first three rows of a matrix. None where the value is no matrix of numbers."""
    if not isinstance(value, list) or len(value) not in (3, 4):
        return None
    if not all(isinstance(row, list) and len(row) == 4 and all(type(n) is float for n in row) for row in value):
        return None
    scale = value[3][3] if len(value) == 4 else 1
    return [[number / scale for number in row] for row in value[:3]] if scale else None


def frame_of(matrix: Matrix) -> Frame | None:
    """Give a matrix as a frame; None where it scales, shears or mirrors. 0.866025 is the cosine of exactly 30°."""
    (a, b, c, x), (d, e, f, y), (g, h, i, z) = matrix
    if max(map(abs, (x, y, z))) > _FARTHEST:
        return None
    if (a, b, c, d, e, f, g, h, i) == (1, 0, 0, 0, 1, 0, 0, 0, 1):
        return Frame((x, y, z))
    level = math.hypot(a, d)
    # Near the pole the first turn is ill-defined; the last makes up for whatever is taken.
    yaw = math.atan2(d, a) if level > 1e-9 else 0.0
    sine, cosine = math.sin(yaw), math.cos(yaw)
    turns = (yaw, math.atan2(-g, level), math.atan2(sine * c - cosine * f, cosine * e - sine * b))
    for digits, slack in ((2, _ROUNDING), (9, 3 * _ROUNDING)):
        about_z, about_y, about_x = (round(math.degrees(turn), digits) for turn in turns)
        frame = Frame.about((0, 0, 1), about_z, (x, y, z)) * Frame.about((0, 1, 0), about_y)
        frame *= Frame.about((1, 0, 0), about_x)
        columns = [frame.turn(axis) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
        if all(abs(columns[j][k] - matrix[k][j]) < slack for j in range(3) for k in range(3)):
            return frame
    return None


def tidy(frame: Frame) -> Frame:
    """Round off the noise of a frame's products, which differs from one machine to the next."""
    x, y, z = (round(part, 10) + 0.0 for part in frame.position)
    a, b, c, d = (round(part, 14) + 0.0 for part in frame.rotation)
    return Frame((x, y, z), (a, b, c, d))
