"""Three versions of a text, merged line by line. Edits to neighbouring lines do not conflict."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from partrev.model.order import rising

# Given the base's line number and the three versions of a stretch that both sides changed, gives its lines.
Settle: TypeAlias = Callable[[int, list[str], list[str], list[str]], list[str]]

_CLOSELY = 250_000  # pairs of lines; a longer stretch with no line to hold on to counts as rewritten


class _Hunk(NamedTuple):
    start: int
    stop: int
    side: int
    lines: list[str]


def merged_lines(base: list[str], ours: list[str], theirs: list[str], settle: Settle) -> list[str]:
    """Merge three lists of lines. `settle` decides each stretch that the two sides changed differently."""
    groups: list[list[_Hunk]] = []
    reach = -1
    for hunk in sorted([*_hunks(base, ours, 0), *_hunks(base, theirs, 1)]):
        at_one_gap = groups and groups[-1][-1].start == groups[-1][-1].stop == hunk.start == hunk.stop
        if hunk.start >= reach and not at_one_gap:
            groups.append([])
        groups[-1].append(hunk)
        reach = max(reach, hunk.stop)
    merged: list[str] = []
    done = 0
    for group in groups:
        start, stop = group[0].start, max(hunk.stop for hunk in group)
        was = base[start:stop]
        mine, yours = (_applied(base, start, stop, [h for h in group if h.side == side]) for side in (0, 1))
        merged += base[done:start]
        merged += yours if mine == was else mine if yours in (was, mine) else settle(start + 1, was, mine, yours)
        done = stop
    return merged + base[done:]


def _applied(base: list[str], start: int, stop: int, hunks: list[_Hunk]) -> list[str]:
    lines: list[str] = []
    for hunk in hunks:
        lines += base[start : hunk.start] + hunk.lines
        start = hunk.stop
    return lines + base[start:stop]


def _hunks(old: list[str], new: list[str], side: int) -> Iterator[_Hunk]:
    for (i0, j0), (i1, j1) in pairwise([(-1, -1), *_kept(old, new), (len(old), len(new))]):
        if i1 - i0 == j1 - j0:
            pairs = zip(range(i0 + 1, i1), new[j0 + 1 : j1], strict=True)
            yield from (_Hunk(at, at + 1, side, [line]) for at, line in pairs if old[at] != line)
        else:
            yield _Hunk(i0 + 1, i1, side, new[j0 + 1 : j1])


def _kept(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Pair the unchanged lines. Those that each text has once are the anchors, so that the time stays near linear."""
    in_old, in_new = Counter(old), Counter(new)
    place = {line: i for i, line in enumerate(old) if in_old[line] == in_new[line] == 1}
    shared = {place[line]: j for j, line in enumerate(new) if line in place}
    anchors = [(i, shared[i]) for i in sorted(rising(shared))]
    for (i0, j0), (i1, j1) in pairwise([(-1, -1), *anchors, (len(old), len(new))]):
        if i0 >= 0:
            yield i0, j0
        left, right = old[i0 + 1 : i1], new[j0 + 1 : j1]
        if 0 < len(left) * len(right) <= _CLOSELY:
            for i, j, size in SequenceMatcher(None, left, right, autojunk=False).get_matching_blocks():
                yield from ((i0 + 1 + i + n, j0 + 1 + j + n) for n in range(size))
