"""Writes merged tables by putting together the pieces of three texts, so that each keeps its comments."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import pairwise

from partrev.base.errors import PartrevError
from partrev.base.text import line_end, lines_of, with_newlines
from partrev.base.toml.editor import Tables, edited, holds, last_comments_at
from partrev.base.toml.parsing import parse
from partrev.formats.native.editor import rewrite

Key = tuple[str, str | None]  # a table of the top level; or an array of tables, and one's name
Blend = Callable[[str, str, str], str]

_HEADER = re.compile(r"""[ \t]*\[(\[?)[ \t]*([\w-]+|"[^"]*"|'[^']*')[ \t]*(\.[^=#]*?)?\]\]?[ \t]*(?:#|$)""")
_HEAD: Key = ("", None)


def spliced(
    texts: Mapping[str, str],
    tables: Mapping[str, Tables],
    names: Mapping[str, Mapping[str, str]],
    merged: Tables,
    blend: Blend,
    path: str,
) -> str:
    """Write the merged tables as text. The mappings are by version: base, ours and theirs.

    `blend` merges three versions of one table's text.
    """
    end = line_end(texts["ours"])
    plain = {version: with_newlines(text) for version, text in texts.items()}
    with suppress(PartrevError, LookupError, ValueError):  # tables that are laid out in an unusual way
        pieces = {v: _pieces(plain[v], tables[v], names.get(v, {})) for v in texts}
        text = _joined(pieces, tables, merged, blend, path)
        if holds(text, merged, path):
            return text.replace("\n", end)
    with suppress(PartrevError):
        text = blend(*plain.values())
        return rewrite(text, parse(text, path), merged, path).replace("\n", end)
    return rewrite(texts["ours"], tables["ours"], merged, path)


def _pieces(text: str, tables: Tables, names: Mapping[str, str]) -> dict[Key, str]:
    """Split a text by its tables of the top level. Each starts at the comments right above its header."""
    pieces: dict[Key, list[str]] = {_HEAD: []}
    counts: dict[str, int] = defaultdict(int)
    key = _HEAD
    for line in lines_of(text):
        header = _HEADER.match(line)
        if header and (word := header[2].strip("\"'")) in tables and not (header[3] and word == key[0]):
            above = pieces[key]
            start = last_comments_at(above)
            name = tables[word][counts[word]].get("name") if header[1] and not header[3] else None
            counts[word] += 1
            key = (word, names.get(name, name) if isinstance(name, str) else None)
            pieces.setdefault(key, []).extend(above[start:])
            del above[start : len(above) if above is not pieces[key] else start]
        pieces[key].append(line)
    return {key: "".join(lines) for key, lines in pieces.items()}


def _joined(
    pieces: Mapping[str, dict[Key, str]], tables: Mapping[str, Tables], merged: Tables, blend: Blend, path: str
) -> str:
    headed = {key[0] for version in ("ours", "theirs") for key in pieces[version]}
    arrays = {key[0] for version in ("ours", "theirs") for key in pieces[version] if key[1] is not None}
    wanted: dict[Key, Tables] = {
        _HEAD: {word: value for word, value in merged.items() if word not in headed and value not in ({}, [])}
    }
    for word, value in merged.items():
        if word in arrays:
            wanted |= {(word, table["name"]): {word: [table]} for table in value}
        elif word in headed:
            wanted[word, None] = {word: value}
    own = {(word, table["name"]): {word: [table]} for word in arrays for table in tables["ours"].get(word, ())}
    written = []
    for key in _in_order(list(pieces["ours"]), list(wanted)):
        base, ours, theirs = (pieces[version].get(key) for version in ("base", "ours", "theirs"))
        text = ours if ours is not None else theirs if theirs is not None else base or ""
        gap = text[len(text.rstrip("\n")) :]
        if base is not None and ours is not None and theirs is not None and base != theirs:
            text = blend(*(each.rstrip("\n") + "\n" for each in (base, ours, theirs)))
        if text != ours or own.get(key) != wanted[key]:
            text = edited(text, parse(text, path), wanted[key])
        written.append((key, text.rstrip("\n"), gap))
    keys = list(pieces["ours"])
    following = dict(pairwise(keys))
    parts = [
        text + (gap if following.get(key) == after else "\n" if after is None else "\n\n")
        for (key, text, gap), after in zip(written, [*(key for key, _, _ in written[1:]), None], strict=True)
        if text
    ]
    return "".join(parts)


def _in_order(ours: list[Key], wanted: list[Key]) -> list[Key]:
    """Keep our layout, with each array's tables in their merged order."""
    waiting: dict[str, deque[Key]] = defaultdict(deque)
    for key in wanted:
        waiting[key[0]].append(key)
    last = {key[0]: key for key in ours}
    order = [waiting[""].pop(), *(waiting["variables"] if "variables" not in last else ())]
    left = set(wanted) - set(order)
    for key in ours:
        while waiting[key[0]] and (key in left or key == last[key[0]]):
            order.append(waiting[key[0]].popleft())
            left.discard(order[-1])
    return order + [key for key in wanted if key in left]
