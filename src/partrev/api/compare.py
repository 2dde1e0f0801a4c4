"""What changed between two parts."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from partrev import formats
from partrev.api.parts import PartSource, open_part
from partrev.diff.classes import compare_models
from partrev.diff.results import Diff, PartDiff
from partrev.model.errors import BadFileError, ReaderError

if TYPE_CHECKING:
    from partrev.api.sources import FilePair


def compare(old: str | Path, new: str | Path) -> Diff:
    """The five-class diff of two parts, each a file on disk or `PATH@REV`."""
    return Diff((compare_sources(open_part(old), open_part(new)),))


def compare_sources(old: PartSource, new: PartSource) -> PartDiff:
    if formats.format_of(old.path) is None and formats.format_of(new.path) is None:
        same = old.data == new.data
        return PartDiff(new.path) if same else _uncompared(new.path, "it is not a part that partrev reads")
    before, after, uncompared = formats.align(old.reading, new.reading)
    found = compare_models(before, after, new.path)
    warnings = dict.fromkeys((*old.reading.warnings, *new.reading.warnings))
    return replace(found, not_compared=(*warnings, *uncompared, *found.not_compared))


def compare_pairs(pairs: Iterable["FilePair"]) -> Diff:
    """A file that cannot be read is named as not compared, and the rest are still compared."""
    return Diff(tuple(replace(_compare_pair(pair), state=pair.state, old_path=pair.old_path) for pair in pairs))


def _compare_pair(pair: "FilePair") -> PartDiff:
    try:
        if pair.old and pair.new:
            return compare_sources(pair.old, pair.new)
        if formats.format_of(pair.path) is None:
            return PartDiff(pair.path)
        old, new = (side.reading.model if side else None for side in (pair.old, pair.new))
        return compare_models(old, new, pair.path)
    except (BadFileError, ReaderError) as error:
        return _uncompared(pair.path, error.message.removeprefix(f"{pair.path}: "))


def _uncompared(path: str, why: str) -> PartDiff:
    return PartDiff(path, not_compared=(f"its content: {why}",), compared=False)
