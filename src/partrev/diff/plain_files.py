"""What changed in a file that is no part: its lines, if it is text."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from partrev.base.words import shorten
from partrev.model.differences import SOURCE_FIELD, Change
from partrev.parts import formats
from partrev.parts.exports import is_export

MAX_BYTES = 1 << 20
MAX_LINES = 5000  # that differ, between the same start and the same end
_TOOL_PATHS = (".nc", ".gcode", ".tap", ".ngc")


def is_written_text(path: str, data: bytes) -> bool:
    """Tell whether a file is text whose lines mean something. Those of an export or a tool path do not."""
    is_made = (
        is_export(path) or path.lower().endswith(_TOOL_PATHS) or getattr(formats.opaque(path), "kind", "file") != "file"
    )
    return not is_made and len(data) <= MAX_BYTES and b"\0" not in data


def line_changes(path: str, old: bytes, new: bytes) -> tuple[Change, ...] | None:
    """Give a change for each run of lines that differs. None where a side is no text, or too long to compare."""
    if not (is_written_text(path, old) and is_written_text(path, new)):
        return None
    before, after = (data.decode(errors="replace").splitlines() for data in (old, new))
    start = next(
        (at for at, (a, b) in enumerate(zip(before, after, strict=False)) if a != b), min(len(before), len(after))
    )
    while len(before) > start and len(after) > start and before[-1] == after[-1]:
        before.pop()
        after.pop()
    if max(len(before), len(after)) - start > MAX_LINES:
        return None
    return tuple(_runs(before[start:], after[start:], start)) or None


def _runs(before: Sequence[str], after: Sequence[str], start: int) -> Iterator[Change]:
    for what, i, i_end, j, j_end in SequenceMatcher(None, before, after).get_opcodes():
        was, now = ("\n".join(lines) if lines else None for lines in (before[i:i_end], after[j:j_end]))
        said = [f'"{shorten(text)}"' for text in (was, now) if text is not None]
        words = {"replace": " → ".join(said), "insert": f"added {said[0]}", "delete": f"removed {said[0]}"}
        if what != "equal":
            yield Change("parameter", SOURCE_FIELD, was, now, f"line {start + j + 1}: {words[what]}")
