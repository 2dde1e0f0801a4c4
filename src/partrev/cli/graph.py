"""The lines of `log --graph`."""

from collections.abc import Iterator, Sequence

_MARKS = {-1: "/", 0: "|", 1: "\\"}


def _towards(at: int, to: int) -> int:
    return max(-1, min(1, to - at))


class Lanes:
    """Draws revisions, given newest first. Each lane leads down to a revision that is still to come."""

    def __init__(self) -> None:
        self._lanes: list[str] = []

    def draw(self, revision: str, parents: Sequence[str], texts: Sequence[str]) -> Iterator[str]:
        """Yield the lines for one revision. The first text stands beside it, and the rest beside the lanes below."""
        lanes = self._lanes if revision in self._lanes else [*self._lanes, revision]
        edges = [(n, to) for n, lane in enumerate(lanes) for to in (parents if lane == revision else [lane])]
        self._lanes = list(dict.fromkeys(to for _, to in edges))
        moving = [(n, self._lanes.index(to)) for n, to in edges]
        rows = [" ".join("*" if lane == revision else "|" for lane in lanes)]
        width = 2 * max(len(lanes), len(self._lanes))
        while any(at != to for at, to in moving):
            row = [" "] * width
            for at, to in moving:
                step = _towards(at, to)
                mark = _MARKS[step]
                row[2 * at + step] = mark if row[2 * at + step] in (" ", mark) else "X"
            rows.append("".join(row))
            moving = [(at + _towards(at, to), to) for at, to in moving]
        rows += [" ".join("|" * len(self._lanes))] * (len(texts) - len(rows))
        for n, drawn in enumerate(rows):
            yield f"{drawn:<{width}}{texts[n] if n < len(texts) else ''}".rstrip()
