"""Where a pattern puts its copies."""

from partrev.geometry.ops import patterns
from partrev.model.feature import Feature
from partrev.model.frame import Frame
from partrev.model.turning import Z


def moves_of(pattern: Feature, frame: Frame) -> patterns.Moves:
    """Give the move of each copy by its number, from "2": the original is the first."""
    count = pattern.value("count")
    if pattern.kind == "mirror":
        return {"2": patterns.mirroring(frame.position, frame.turn(Z))["m"]}
    if pattern.kind == "linear pattern":
        moves = patterns.linear(frame.turn(pattern.value("direction")), pattern.value("pitch"), count)
    else:
        angle = pattern.value("angle")
        gaps = count if angle > 360 - 1e-9 else max(count - 1, 1)
        moves = patterns.polar(frame.position, frame.turn(Z), angle / gaps, count)
    return {copy: move for copy, move in moves.items() if copy}
