"""Reordering by name: the fewest moves, each made in constant time."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence


class Order:
    """A linked list of names. None stands for both of its ends."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._next: dict[str | None, str | None] = {None: None}
        self._previous: dict[str | None, str | None] = {None: None}
        for name in names:
            self.insert(name)

    def __iter__(self) -> Iterator[str]:
        name = self._next[None]
        while name is not None:
            yield name
            name = self._next[name]

    def insert(self, name: str, before: str | None = None) -> None:
        """Put a new name before another, or at the end."""
        after = self._previous[before]
        self._next[after], self._previous[name] = name, after
        self._next[name], self._previous[before] = before, name

    def remove(self, name: str) -> None:
        """Take a name out."""
        after, before = self._previous.pop(name), self._next.pop(name)
        self._next[after], self._previous[before] = before, after

    def move(self, name: str, before: str | None) -> None:
        """Move a name before another, or to the end."""
        self.remove(name)
        self.insert(name, before)


def moves_between(old: Iterable[str], new: Sequence[str]) -> list[tuple[str, str | None]]:
    """Give the fewest moves that make `new` of `old`: each a name, and the name to put it before."""
    place = {name: number for number, name in enumerate(old)}
    staying = rising([place[name] for name in new if name in place])
    moves: list[tuple[str, str | None]] = []
    before = None
    for name in reversed(new):
        if place.get(name) in staying:
            before = name
        else:
            moves.append((name, before))
    return moves[::-1]


def rising(numbers: Iterable[int]) -> set[int]:
    """Give the members of a longest rising subsequence of distinct numbers."""
    tails: list[int] = []
    earlier: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(tails, number)
        earlier[number] = tails[length - 1] if length else None
        tails[length : length + 1] = [number]
    members = set()
    last = tails[-1] if tails else None
    while last is not None:
        members.add(last)
        last = earlier[last]
    return members
