"""Bring a TOML text up to date with its tables, and leave every other byte as it was."""

import re
from collections import deque
from collections.abc import Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from partrev.base.errors import PartrevError
from partrev.base.toml.parsing import parse

Tables = Mapping[str, Any]

# A piece starts at a table of the top level, with the comments right above it.
_PIECE = re.compile(
    r"[ \t]*(?:(?P<feature>\[\[[ \t]*feature[ \t]*\]\])|\[[ \t]*(?P<variables>variables)[ \t]*\]|\[+types)"
)
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def rewrite(text: str, old: Tables, new: Tables, path: str) -> str:
    """`old` is what the text holds now."""
    for attempt in (_by_pieces, edited):
        written = attempt(text, old, new)
        if written is not None and holds(written, new, path):
            return written
    raise PartrevError("could not make the edit and keep the file's layout", "Make it in a text editor.", path=path)


def holds(text: str, tables: Tables, path: str) -> bool:
    return _filled(parse(text, path)) == _filled(tables)


def lines_of(text: str) -> list[str]:
    """With their ends. Unlike `splitlines`, it does not break at a form feed or a Unicode separator."""
    return _LINE.findall(text)


def write_table(header: str, table: Tables) -> str:
    return "".join(
        [f"{header}\n", *(f"{tomlkit.key(k).as_string()} = {_item(v).as_string()}\n" for k, v in table.items())]
    )


def write_type(name: str, table: Tables) -> str:
    key = f"types.{tomlkit.key(name).as_string()}"
    features = (write_table(f"[[{key}.feature]]", feature) for feature in table["feature"])
    return "\n".join([write_table(f"[{key}.parameters]", table["parameters"]), *features])


def appended(text: str, addition: str) -> str:
    """After one blank line, with the text's own line ends."""
    end = line_end(text)
    gap = "" if not text.strip() or text.endswith(end * 2) else end if text.endswith(end) else end * 2
    return text + gap + addition.replace("\n", end)


def _by_pieces(text: str, old: Tables, new: Tables) -> str | None:
    """tomlkit is slow, so it sees only the tables that changed. None where the layout is an unusual one."""
    pieces = _pieces(text)
    before, after = old.get("feature", []), deque(new.get("feature", []))
    if [kind for kind, _ in pieces].count("feature") != len(before):
        return None
    if "variables" not in old and new.get("variables"):
        pieces.insert(1, ("new", write_table("[variables]", new["variables"]) + "\n" * (len(pieces) > 1)))
    written, tables = [], iter(before)
    for kind, piece in pieces:
        if kind == "feature":
            table = next(tables)
            kept = after.popleft() if after and after[0]["name"] == table["name"] else None
            written.append(edited(piece, {kind: [table]}, {kind: [kept]}) if kept else "")
        elif kind == "new":
            written = [appended(written[0], piece) if written[0] else piece.replace("\n", line_end(text))]
        elif kind:
            written.append(edited(piece, {kind: old.get(kind)}, {kind: new.get(kind) or None}))
        else:
            written.append(piece)
    added = "\n".join(write_table("[[feature]]", table) for table in after)
    return appended("".join(written), added) if added else "".join(written)


def _pieces(text: str) -> list[tuple[str, str]]:
    """Each piece with what it holds: the head with its libraries, the variables, a feature, or something else."""
    pieces: list[tuple[str, list[str]]] = [("libraries", [])]
    for line in lines_of(text):
        if header := _PIECE.match(line):
            above = pieces[-1][1]
            start = len(above)
            while start and above[start - 1].lstrip().startswith("#"):
                start -= 1
            start = start or len(above)  # a comment that opens the file is about the file
            pieces.append((header.lastgroup or "", above[start:]))
            del above[start:]
        pieces[-1][1].append(line)
    return [(kind, "".join(lines)) for kind, lines in pieces]


def edited(text: str, old: Tables, new: Tables) -> str:
    if old == new:
        return text
    end = line_end(text)
    mixed = text.count("\n") > text.count(end)
    document = tomlkit.parse(text if mixed else text.replace(end, "\n"))
    _update(document, _filled(old), _filled(new))
    return document.as_string() if mixed else document.as_string().replace("\n", end)


def _update(held: Any, old: Tables, new: Tables) -> None:
    for key in old.keys() - new.keys():
        del held[key]
    for key, value in new.items():
        if key not in old and key in held:  # an empty table
            _update(held[key], {}, value) if isinstance(value, dict) else held[key].extend(map(_item, value))
        elif key not in old or not _updated(held[key], old[key], value):
            held[key] = _item(value)


def _updated(held: Any, old: Any, new: Any) -> bool:
    """Whether it could be done in place, which keeps the comments and line breaks inside."""
    if isinstance(held, MutableMapping) and isinstance(new, dict):
        _update(held, old, new)
        return True
    if isinstance(old, list) and isinstance(new, list) and len(old) <= len(new):
        for index, (was, now) in enumerate(zip(old, new, strict=False)):
            if not _updated(held[index], was, now):
                if isinstance(held, AoT):
                    return False
                held[index] = _item(now)
        for item in new[len(old) :]:
            held.append(item if isinstance(held, AoT) else _item(item))
        return True
    return bool(old == new)


def _item(value: Any) -> Any:
    if isinstance(value, dict):
        pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {_item(item).as_string()}" for key, item in value.items())
        table: InlineTable = tomlkit.value(f"{{ {pairs} }}")  # type: ignore[assignment]
        return table
    if isinstance(value, list):
        return tomlkit.value(f"[{', '.join(_item(item).as_string() for item in value)}]")
    return tomlkit.item(value)


def _filled(tables: Tables) -> dict[str, Any]:
    return {key: value for key, value in tables.items() if value not in (None, {}, [])}


def line_end(text: str) -> str:
    found = re.search(r"\r*\n|\r", text)
    return found[0] if found else "\n"
