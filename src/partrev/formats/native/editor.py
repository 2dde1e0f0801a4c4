"""Edits the text of a native file table by table, and leaves every other byte as it was."""

import re
from collections import deque

import tomlkit

from partrev.base.errors import PartrevError
from partrev.base.text import line_end, lines_of
from partrev.base.toml.editor import Tables, appended, edited, holds, last_comments_at, write_table

# A piece starts at a table of the top level, with the comments right above it.
_PIECE = re.compile(
    r"[ \t]*(?:(?P<feature>\[\[[ \t]*feature[ \t]*\]\])|\[[ \t]*(?P<variables>variables)[ \t]*\]|\[+types)"
)


def rewrite(text: str, old: Tables, new: Tables, path: str) -> str:
    """Edit a text that holds the tables `old` so that it holds `new`. Raises PartrevError where it cannot."""
    for attempt in (_by_pieces, edited):
        written = attempt(text, old, new)
        if written is not None and holds(written, new, path):
            return written
    raise PartrevError("could not make the edit and keep the file's layout", "Make it in a text editor.", path=path)


def write_type(name: str, table: Tables) -> str:
    """Write a feature type for a library."""
    key = f"types.{tomlkit.key(name).as_string()}"
    features = (write_table(f"[[{key}.feature]]", feature) for feature in table["feature"])
    return "\n".join([write_table(f"[{key}.parameters]", table["parameters"]), *features])


def _by_pieces(text: str, old: Tables, new: Tables) -> str | None:
    """Edit only the tables that changed, since tomlkit is slow. None where the layout is an unusual one."""
    pieces = _pieces(text)
    before, after = old.get("feature", []), deque(new.get("feature", []))
    if [kind for kind, _ in pieces].count("feature") != len(before):
        return None
    if "variables" not in old and new.get("variables"):
        gap = "\n" if len(pieces) > 1 else ""
        pieces.insert(1, ("new", write_table("[variables]", new["variables"]) + gap))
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
    """Split a text into the head with its libraries, the variables, each feature, and anything else."""
    pieces: list[tuple[str, list[str]]] = [("libraries", [])]
    for line in lines_of(text):
        if header := _PIECE.match(line):
            above = pieces[-1][1]
            start = last_comments_at(above)
            pieces.append((header.lastgroup or "", above[start:]))
            del above[start:]
        pieces[-1][1].append(line)
    return [(kind, "".join(lines)) for kind, lines in pieces]
