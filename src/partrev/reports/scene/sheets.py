"""The pages of a drawing that look different in two versions, for laying old over new."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.parts.drawing import drawn_pages, pages_of
from partrev.parts.engine import Page
from partrev.parts.formats import format_of
from partrev.parts.part_source import PartSource

_DESCRIPTION = re.compile(rb"<(title|desc)>.*?</\1>", re.DOTALL)  # it names the file


class ComparedPage(NamedTuple):
    """One page as SVG, in each version. Empty where a version lacks it."""

    label: str
    old: bytes
    new: bytes


def compared_pages(old: PartSource | None, new: PartSource | None, tell: Callable[[str], None]) -> list[ComparedPage]:
    """Draw the pages of both versions, and give those that differ. `tell` is told why, if that fails."""
    try:
        before, after = _pages(old), _pages(new)
    except PartrevError as error:
        tell(f"The pages are not drawn: {error.message}. {error.hint}")
        return []
    compared = (
        ComparedPage(page.label, *(side[name].data if name in side else b"" for side in (before, after)))
        for name, page in (before | after).items()
    )
    return [page for page in compared if _DESCRIPTION.sub(b"", page.old) != _DESCRIPTION.sub(b"", page.new)]


def _pages(source: PartSource | None) -> dict[str, Page]:
    names = []
    with suppress(PartrevError):  # the diff says already that it cannot be read
        names = [page.name for page in pages_of(source.reading.model)] if source and format_of(source.path) else []
    return {page.name: page for page in drawn_pages(source, names, ".svg")} if source and names else {}
