"""The mapped names of a saved shape's faces, edges and vertices, by which FreeCAD finds a pick again."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeAlias

_Names: TypeAlias = dict[tuple[str, int], list[str]]  # by the kind and the number of the element

_LAST_TAG = re.compile(r";:H[0-9a-f:-]*,[FEV]$")
_MOST_NAMES = 2_000_000


def element_named(name: str, saved: bytes) -> str | None:
    """Find the element, such as "Face6", that has a mapped name. None where the saved map has no such name."""
    elements, name = _elements(saved), name.removeprefix(";")
    while name not in elements and (shorter := _LAST_TAG.sub("", name)) != name:  # a link adds its own tag
        name = shorter
    return elements.get(name)


@lru_cache(maxsize=4)
def _elements(saved: bytes) -> dict[str, str]:
    """A damaged map has no names."""
    words = iter(saved.decode("latin-1").split()[4:])
    try:
        postfixes = ["", *(_next(words) for _ in range(int(_next(words))))]
        maps: list[_Names] = [{}]
        for _ in range(_count(words)):
            maps.append(_map(words, postfixes, maps))
    except (LookupError, ValueError):
        return {}
    return {name: f"{kind}{number}" for (kind, number), names in maps[-1].items() for name in names}


def _map(words: Iterator[str], postfixes: list[str], earlier: list[_Names]) -> _Names:
    """A map lists names, and takes runs of elements from earlier maps, each name with one more postfix."""
    found: _Names = {}
    room = _MOST_NAMES - sum(map(len, earlier))
    for _ in range(int([_next(words) for _ in range(4)][-1])):
        kind = _next(words)
        for _ in range(_count(words)):
            first, offset, count, _tag, source, postfix, _ids = (_next(words) for _ in range(7))
            if len(found) + int(count) > room:
                raise ValueError("too many names")
            for number in range(int(first), int(first) + int(count)):
                names = earlier[int(source)].get((kind, number)) or [f"{kind}{number}"]
                found[kind, number + int(offset)] = [name + postfix for name in names]
        for number in range(_count(words)):
            while (word := _next(words)) != "0":
                found.setdefault((kind, number), []).append(_name(word, postfixes))
    _next(words)
    return found


def _name(word: str, postfixes: list[str]) -> str:
    stem, *numbers = word[1:].split(".")
    if word.startswith(":"):  # an element of another shape, by its kind and number
        stem = f"{postfixes[int(stem, 16)]}{int(numbers.pop(0), 16) or ''}"
    return stem + postfixes[int(numbers[0], 16)]


def _count(words: Iterator[str]) -> int:
    _next(words)
    return int(_next(words))


def _next(words: Iterator[str]) -> str:
    if (word := next(words, None)) is None:
        raise ValueError("it ends too soon")
    return word
