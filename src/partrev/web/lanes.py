"""The lines of the history graph."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class GraphRow:
    """One revision's row in the history graph."""

    lane: int  # of the revision's dot
    above: list[tuple[int, int]]  # each line's lane at the top of the row, and at its middle
    below: list[tuple[int, int]]  # at its middle, and at the bottom


def rows_of(revisions: Iterable[tuple[str, Sequence[str]]]) -> list[GraphRow]:
    """Give lanes to revisions and their parents, newest first. A lane leads down to a revision still to come."""
    lanes: list[str | None] = []

    def free_lane() -> int:
        if None not in lanes:
            lanes.append(None)
        return lanes.index(None)

    rows = []
    for revision, parents in revisions:
        own = lanes.index(revision) if revision in lanes else free_lane()
        above = [(at, own if to == revision else at) for at, to in enumerate(lanes) if to]
        lanes[:] = [None if to == revision else to for to in lanes]
        below = [(at, at) for at, to in enumerate(lanes) if to]
        for number, parent in enumerate(parents):
            at = own if number == 0 else lanes.index(parent) if parent in lanes else free_lane()
            lanes[at] = parent
            below.append((own, at))
        rows.append(GraphRow(own, above, below))
    return rows
