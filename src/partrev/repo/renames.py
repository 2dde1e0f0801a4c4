"""Which new files are removed ones under another path: by equal bytes, else by how much they share."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from pathlib import PurePosixPath

from partrev.base.errors import PartrevError
from partrev.model.feature import Model, Value
from partrev.parts import formats
from partrev.parts.consent import withheld
from partrev.repo.contents import Content
from partrev.storage.chunks import LARGE

ALIKE = 0.4  # the share of traits that two files must have in common; unrelated real parts reach 0.3
# Where the file kept its name, or the document its id. The id alone proves nothing: "Save as" copies it.
ALIKE_BY_NAME = 0.15
_COMMON = 100  # a trait of more files than this suggests no candidates
# A file that would keep the kernel long is known by the numbers in its start.
_NUMBER = re.compile(rb"(?<![#\d.])\d+\.\d*(?:E[-+]?\d+)?")
_SAMPLE = 2 << 20  # bytes


def find_renames(
    removed: Mapping[str, Content],
    stored: Callable[[str], bytes],
    added: Mapping[str, Content],
    read: Callable[[str], bytes],
) -> dict[str, str]:
    """Map each added path to the removed one that it seems to have had."""
    moves = _identical(removed, added)
    taken = set(moves.values())
    old = [path for path in sorted(removed) if path not in taken and removed[path].mode == "file"]
    new = [path for path in sorted(added) if path not in moves and added[path].mode == "file"]
    sorts = {_sort(path) for path in old} & {_sort(path) for path in new}
    was = {path: _traits(path, partial(stored, removed[path].file)) for path in old if _sort(path) in sorts}
    holders = defaultdict(list)
    for path, (traits, uid) in was.items():
        for trait in (*traits, _name(path), *([uid] if uid else [])):
            holders[trait].append(path)

    scored = []
    for path in (path for path in new if _sort(path) in sorts):
        traits, uid = _traits(path, partial(read, path))
        sharing = (holders.get(trait, []) for trait in (*traits, _name(path), uid))
        for other, _ in Counter(other for few in sharing if len(few) <= _COMMON for other in few).most_common(_COMMON):
            same_name = _name(other) == _name(path)
            share = likeness(was[other][0], traits)
            needed = ALIKE_BY_NAME if same_name or was[other][1] == uid != "" else ALIKE
            if _sort(other) == _sort(path) and share >= needed:
                scored.append((not same_name, -share, path, other))
    for _, _, path, other in sorted(scored):
        if path not in moves and other not in taken:
            moves[path] = other
            taken.add(other)
    return moves


def likeness(a: set[int], b: set[int]) -> float:
    """Give the share of their traits that two files have in common, from 0 to 1."""
    return 2 * len(a & b) / (len(a) + len(b)) if a and b else 0.0


def _identical(removed: Mapping[str, Content], added: Mapping[str, Content]) -> dict[str, str]:
    """Among copies, those that kept their name pair up first."""
    moves: dict[str, str] = {}
    for key in (_name, _sort, lambda _: ""):
        taken = set(moves.values())
        free = defaultdict(list)
        for path in sorted(removed.keys() - taken, reverse=True):
            free[removed[path], key(path)].append(path)
        for path in sorted(added.keys() - moves.keys()):
            if candidates := free.get((added[path], key(path))):
                moves[path] = candidates.pop()
    return moves


def _name(path: str) -> str:
    return PurePosixPath(path).name.lower()


def _sort(path: str) -> str:
    return formats.format_of(path) or PurePosixPath(path).suffix.lower()


def _traits(path: str, read: Callable[[], bytes]) -> tuple[set[int], str]:
    """With the id of the document, where it has one."""
    try:
        data = read()
    except PartrevError:
        return set(), ""
    if formats.of(path).reads_slowly and len(data) > _SAMPLE:
        return {hash(round(float(number), 3)) for number in _NUMBER.findall(data, 0, _SAMPLE)}, ""
    try:
        with withheld("a program is known by its lines"):
            model = formats.read(data, path).model
    except PartrevError:
        return _lines(data), ""
    return set(map(hash, traits_of(model))), model.properties.get("uid", "")


def _lines(data: bytes) -> set[int]:
    return {hash(line.strip()) for line in data[:LARGE].splitlines()}


def traits_of(model: Model) -> Iterator[Hashable]:
    """Yield what tells this part from others: its names, formulas and sizes."""
    for name, variable in model.variables.items():
        yield name
        yield name, variable.value
    for feature in model.features:
        if feature.kind == "origin":  # every body has the same
            continue
        if feature.label != feature.name:  # else FreeCAD chose it
            yield feature.kind, feature.title
        yield from feature.expressions.values()
        for name, parameter in feature.parameters.items():
            if parameter.alias:
                yield parameter.alias
            if not parameter.computed:
                yield from ((feature.kind, name, number) for number in _numbers(parameter.value))


def _numbers(value: Value) -> Iterator[float]:
    if isinstance(value, float) and round(abs(value), 4) not in (0, 1):
        yield round(value, 4)
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _numbers(item)
