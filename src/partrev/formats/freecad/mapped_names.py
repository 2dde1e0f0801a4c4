"""The picked faces, edges and vertices whose mapped names FreeCAD will change at the next recompute.

FreeCAD shortens a mapped name to `#id` by a table of strings. The first time that it stores a string which ends in
digits, such as a sketch's vertex `g9v2`, it writes `#id:2`, and from then on `#id`. So such a name, and each name made
from it, is unsettled until it has been recomputed often enough.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from partrev.formats.freecad.archive import Element

TABLE = "StringHasher.Table.txt"

_POSTFIX_BY_ID, _HAS_POSTFIX, _INDEXED, _PREFIX_BY_ID, _PREFIX_BY_ID_AND_INDEX = 0x04, 0x08, 0x10, 0x20, 0x40
_REFERENCE = re.compile(r"#([0-9a-f]+)(:?)")
_ENTRY = re.compile(r"(-?)([0-9a-f]+)\.([0-9a-f]+)((?:\.-?[0-9a-f]+)*)(?: (.*))?")


@dataclass(frozen=True)
class _String:
    stem: str
    postfix: str = ""


def picked_names(root: Element) -> dict[str, dict[str, str]]:
    """By the object that holds them, the picked elements of this document with their shortened mapped names."""
    picks: dict[str, dict[str, str]] = {}
    for node in root.iterfind("ObjectData//*[@shadow]"):
        link = node.getparent() if node.tag == "Sub" else node
        *steps, element = node.get("shadow", "").split(".")
        if link is not None and not link.get("file") and steps and "#" in steps[-1]:
            holder = steps[-2] if len(steps) > 1 else link.get("obj") or link.get("name") or link.get("value", "")
            picks.setdefault(holder, {})[element] = steps[-1]
    return picks


def of_joints(root: Element) -> dict[str, dict[str, list[str]]]:
    """By joint and by reference, the mapped name of each picked element. It is empty for one that has none."""
    found: dict[str, dict[str, list[str]]] = {}
    for node in root.xpath("ObjectData/Object/Properties/Property[@name='Reference1' or @name='Reference2']"):
        paths = (pick.get("shadow") or pick.get("shadowed") or "" for pick in node.iter("Sub"))
        names = ["".join(step for step in path.split(".") if step.startswith(";")) for path in paths]
        found.setdefault(node.getparent().getparent().get("name", ""), {})[node.get("name")] = names
    return found


def unsettled(names: dict[str, str], table: bytes) -> list[str]:
    """List the elements whose mapped name is unsettled. With a damaged table, all of them are in doubt."""
    try:
        strings = _read_table(table)
        return [element for element, name in names.items() if _is_unsettled(name, strings)]
    except (LookupError, ValueError):
        return list(names)


def _is_unsettled(name: str, strings: dict[int, _String]) -> bool:
    texts, seen = [name], set()
    for text in texts:
        for digits, has_index in _REFERENCE.findall(text):
            string = strings.get(int(digits, 16))
            if string is None:
                continue
            if has_index and string.stem[-1:].isdigit():
                return True
            if digits not in seen:
                seen.add(digits)
                texts += [string.stem, string.postfix]
    return False


@lru_cache(maxsize=1)
def _read_table(table: bytes) -> dict[int, _String]:
    return dict(_strings(table.decode("latin-1").splitlines()))


def _strings(lines: Iterable[str]) -> Iterator[tuple[int, _String]]:
    """Each line is `id.flags.related ids text`, in hexadecimal. After a minus, the ids count from the line before."""
    stems: dict[int, str] = {}
    number, related = 0, list[int]()
    for entry in filter(None, map(_ENTRY.fullmatch, lines)):
        flags, given = int(entry[3], 16), [int(each, 16) for each in entry[4].split(".")[1:]]
        if entry[1]:
            number += int(entry[2], 16)
            related = [related[at] + step if at < len(related) else number - step for at, step in enumerate(given)]
        else:
            number, related = int(entry[2], 16), given
        string = _string(flags, related, entry[5] or "", stems)
        stems[number] = string.stem
        yield number, string


def _string(flags: int, related: list[int], text: str, stems: dict[int, str]) -> _String:
    if not flags & _HAS_POSTFIX:
        return _String(text.partition(":")[2])  # after the count of its line breaks
    words, ids = iter(text.split()), iter(related)
    postfix = stems[next(ids, 0)] if flags & _POSTFIX_BY_ID else ""
    if flags & _INDEXED:
        stem = stems[next(ids, 0)]
    elif flags & _PREFIX_BY_ID_AND_INDEX:
        stem = f"#{next(ids, 0):x}:"
    elif flags & _PREFIX_BY_ID:
        stem = f"#{next(ids, 0):x}"
    else:
        stem = next(words, "")
    return _String(stem, postfix or next(words, ""))
