"""Bring a TOML text up to date with its tables, and leave every other byte as it was."""

from collections.abc import Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from partrev.base.text import line_end
from partrev.base.toml.parsing import parse

Tables = Mapping[str, Any]


def holds(text: str, tables: Tables, path: str) -> bool:
    """Tell whether a text has exactly these tables, empty ones aside."""
    return _filled(parse(text, path)) == _filled(tables)


def write_table(header: str, table: Tables) -> str:
    """Write a header, then one line for each key."""
    return "".join(
        [f"{header}\n", *(f"{tomlkit.key(k).as_string()} = {_item(v).as_string()}\n" for k, v in table.items())]
    )


def appended(text: str, addition: str) -> str:
    """Add to a text after one blank line, with the text's own line ends."""
    end = line_end(text)
    gap = "" if not text.strip() or text.endswith(end * 2) else end if text.endswith(end) else end * 2
    return text + gap + addition.replace("\n", end)


def last_comments_at(lines: list[str]) -> int:
    """Find where the comments at the end of these lines begin. They belong to the table that follows."""
    start = len(lines)
    while start and lines[start - 1].lstrip().startswith("#"):
        start -= 1
    return start or len(lines)  # a comment that opens the file is about the file


def edited(text: str, old: Tables, new: Tables) -> str:
    """Edit a text with tomlkit, without checking the result."""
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
        was_empty = key not in old and key in held
        if was_empty and isinstance(value, dict):
            _update(held[key], {}, value)
        elif was_empty:
            held[key].extend(map(_item, value))
        elif key not in old or not _updated(held[key], old[key], value):
            held[key] = _item(value)


def _updated(held: Any, old: Any, new: Any) -> bool:
    """Update a value in place, which keeps the comments and line breaks inside. False where that cannot be."""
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
