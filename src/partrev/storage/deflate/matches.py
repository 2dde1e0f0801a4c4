"""Deflate (RFC 1951) with the choices that zlib 1.x makes at levels 1 to 9: which matches, and where blocks end."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from partrev.storage.deflate.blocks import Symbol, write_blocks

_WINDOW = 1 << 15
_SHORTEST, _LONGEST = 3, 258
_FARTHEST = _WINDOW - _LONGEST - _SHORTEST - 1
_TOO_FAR = 4096  # for a match of the shortest length
_BLOCK = (1 << 14) - 1  # symbols


class _Effort(NamedTuple):
    good: int  # with a match this long in hand, search a quarter as hard
    lazy: int  # look for a better match only after a shorter one; at levels 1 to 3, index only those up to this length
    nice: int  # stop at a match this long
    tries: int


_EFFORT = {
    1: _Effort(4, 4, 8, 4),
    2: _Effort(4, 5, 16, 8),
    3: _Effort(4, 6, 32, 32),
    4: _Effort(4, 4, 16, 16),
    5: _Effort(8, 16, 32, 32),
    6: _Effort(8, 16, 128, 128),
    7: _Effort(8, 32, 128, 256),
    8: _Effort(32, 128, 258, 1024),
    9: _Effort(32, 258, 258, 4096),
}


def deflate(data: bytes, level: int) -> bytes:
    """Compress as zlib 1.x does, in Python."""
    finder = _Finder(data, _EFFORT[level])
    symbols = _greedy(finder) if level <= 3 else _lazy(finder)
    blocks = [list(islice(symbols, _BLOCK))]
    while len(blocks[-1]) == _BLOCK:
        blocks.append(list(islice(symbols, _BLOCK)))
    # At the lazy levels a last literal joins its block without closing it.
    if level > 3 and not blocks[-1] and len(blocks) > 1 and not blocks[-2][-1][1]:
        blocks.pop()
    return write_blocks(data, blocks)


class _Finder:
    """Earlier places with the same three bytes, by hash chains. Place 0 ends a chain, so it never matches."""

    def __init__(self, data: bytes, effort: _Effort) -> None:
        self.data = data
        self.effort = effort
        self._heads = [0] * _WINDOW
        self._earlier = [0] * _WINDOW

    def index(self, at: int) -> int:
        """Gives the last place with the same hash."""
        data = self.data
        if at + _SHORTEST > len(data):
            return 0
        key = (data[at] << 10 ^ data[at + 1] << 5 ^ data[at + 2]) % _WINDOW
        last = self._earlier[at % _WINDOW] = self._heads[key]
        self._heads[key] = at
        return last

    def longest(self, at: int, place: int, best: int) -> Symbol:
        """A match longer than `best`, as length and distance; the distance is 0 where there is none."""
        data, distance = self.data, 0
        most = min(_LONGEST, len(data) - at)
        if not place or at - place > _FARTHEST or best >= most:
            return best, 0
        oldest = max(at - _FARTHEST, 0)
        wanted = data[at : at + best + 1]
        for _ in range(self.effort.tries >> 2 if best >= self.effort.good else self.effort.tries):
            if data.startswith(wanted, place):
                best += 1
                while best < most and data[place + best] == data[at + best]:
                    best += 1
                distance, wanted = at - place, data[at : at + best + 1]
                if best >= min(self.effort.nice, most):
                    break
            place = self._earlier[place % _WINDOW]
            if place <= oldest:
                break
        return best, distance


def _greedy(finder: _Finder) -> Iterator[Symbol]:
    at = 0
    while at < len(finder.data):
        length, distance = finder.longest(at, finder.index(at), _SHORTEST - 1)
        if not distance:
            length = 1
        elif length <= finder.effort.lazy:
            for inside in range(at + 1, at + length):
                finder.index(inside)
        yield length, distance
        at += length


def _lazy(finder: _Finder) -> Iterator[Symbol]:
    """A match is held back for one byte, in case a longer one starts there."""
    at, held = 0, None
    while at < len(finder.data):
        place = finder.index(at)
        best = held[0] if held and held[1] else _SHORTEST - 1
        length, distance = finder.longest(at, place, best) if best < finder.effort.lazy else (best, 0)
        if length == _SHORTEST and distance > _TOO_FAR:
            distance = 0
        if held and held[1] and not distance:
            yield held
            for inside in range(at + 1, at + best - 1):
                finder.index(inside)
            at, held = at + best - 1, None
        else:
            if held:
                yield 1, 0
            at, held = at + 1, (length, distance)
    if held:
        yield 1, 0
