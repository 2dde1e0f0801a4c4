"""Opening a part as the target of links, and asking what it holds."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from partrev.base.errors import PartrevError
from partrev.links.files import TracedFiles
from partrev.model.links.cuts import Cut, among
from partrev.parts import formats
from partrev.parts.link_target import LinkTarget


def open_target(files: TracedFiles, path: str) -> LinkTarget | None:
    """Open a part as a target. None where its format takes no cuts."""
    if (data := files.get(path)) is None:
        raise PartrevError(f"the file {path} is missing", "Put it back, or correct `part` in the assembly.")
    target = formats.of(path).link_target()
    return target(path, data, files.neighbour(path)) if target else None


def holds_all(target: LinkTarget | None, cuts: Iterable[Cut]) -> bool:
    """Tell whether a target has all these cuts already."""
    return among(map(target.form, cuts), [made.cut for made in target.held]) if target else not list(cuts)


def marks_in(files: TracedFiles, path: str) -> bool:
    """Tell whether a part holds a feature of some link."""

    def work(files: TracedFiles) -> bool:
        with suppress(PartrevError):  # a damaged part is no link's business until one names it
            target = open_target(files, path)
            return bool(target and target.held)
        return False

    target = formats.of(path).link_target()
    if target is None or not target.may_hold_features(lambda: files.get(path) or b""):
        return False
    return bool(files.remembered(work, "marks", path, files.id(path)))
