"""What one save changed, in one line."""

from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import on_disk
from partrev.base.words import shorten, some
from partrev.diff.compare import compare_sources
from partrev.parts import formats
from partrev.parts.opening import files_beside, open_bytes


def summary(root: Path, path: str, old: bytes | None, new: bytes | None) -> str:
    """Say in one line what changed between two contents of a file. None stands for no file."""
    name = " ".join(path.split())
    if old is None or new is None:
        return f"{name}: {'removed' if new is None else 'added'}"
    if not formats.format_of(path):
        return f"{name}: changed"
    beside = files_beside(on_disk(root, path))
    try:
        diff = compare_sources(open_bytes(path, lambda: old, beside), open_bytes(path, lambda: new, beside))
    except PartrevError:
        return f"{name}: changed, but not compared"
    edits = [feature.text for feature in diff.features if feature.changed and not feature.derived]
    edits = edits or [change.text for change in diff.source_edits]
    if not edits:
        return f"{name}: {'changed' if diff.changed else 'saved, with no change to the model'}"
    return f"{name}: {some([shorten(edits[0], 100), *edits[1:]], 1, last=', and ')}"
