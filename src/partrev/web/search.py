"""Search by words, and by a feature's kind and size."""

import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field

from partrev.base.errors import PartrevError
from partrev.base.paths import nfc
from partrev.lifecycle.numbers import mentions
from partrev.lifecycle.orders.order import ChangeOrder
from partrev.repo.find import Found, Match, loosely
from partrev.repo.log import LogEntry
from partrev.web.releases import ReleaseRow
from partrev.web.repository_view import FileEntry, RepositoryView

MOST = 200  # of each sort
_PATIENCE = 60  # seconds, after which no further shapes are recognised


@dataclass(frozen=True)
class Results:
    """What a search found."""

    files: list[FileEntry] = field(default_factory=list)
    features: list[Match] = field(default_factory=list)
    revisions: list[LogEntry] = field(default_factory=list)
    releases: list[ReleaseRow] = field(default_factory=list)
    change_orders: list[ChangeOrder] = field(default_factory=list)
    not_searched: Mapping[str, str] = field(default_factory=dict)  # why, by PATH@REV
    more: bool = False  # than are listed

    def to_json(self) -> dict[str, object]:
        releases = [row.event for row in self.releases]
        return vars(self) | {"releases": releases, "not_searched": [*self.not_searched], "reasons": self.not_searched}


def search(
    view: RepositoryView, query: str, kind: str = "", parameter: str = "", low: str = "", high: str = ""
) -> Results:
    """Find the files and features of HEAD, and the revisions, releases and change orders, that hold every word."""
    kind, parameter, low, high = (text.strip() for text in (kind, parameter, low, high))
    words, by_size = nfc(query).casefold().split(), any((kind, parameter, low, high))
    head = view.revision("HEAD")
    if head is None or not (words or by_size):
        return Results()

    def holds(*texts: str) -> bool:
        text = nfc(" ".join(texts)).casefold()
        return all(word in text for word in words)

    found = _features(view, head, kind, parameter, low, high)
    features = [
        match
        for match in found.matches
        if (match.kind != "origin" or kind)
        and holds(match.label, match.name, match.kind, match.path if by_size else "")
    ]
    if by_size:
        return Results(features=features[:MOST], not_searched=found.reasons, more=len(features) > MOST)
    files = [each for each in view.files(head) if holds(each.path, each.number, each.released_as, each.description)]
    revisions = [each for each in view.log("", None) if holds(each.id, each.message, each.author, *each.branches)]
    releases = [row for row in view.releases() if row.event.event == "released" and _is_asked(row, holds)]
    orders = [
        order
        for order in reversed(view.repository.change_orders().all())
        if mentions(query, order.id) or holds(*_words_of(order))
    ]
    more = max(len(files), len(features), len(revisions), len(releases), len(orders)) > MOST
    return Results(files[:MOST], features[:MOST], revisions[:MOST], releases[:MOST], orders[:MOST], found.reasons, more)


def _features(view: RepositoryView, head: str, kind: str, parameter: str, low: str, high: str) -> Found:
    end = time.monotonic() + _PATIENCE

    def in_time(path: str) -> None:
        if time.monotonic() > end:
            raise PartrevError("there was no time for it; search again to go on from here")

    kind = "hole" if loosely(kind) == "holes" else kind
    if loosely(kind) == "hole" and (low or high):  # a hole of 5 mm is not one that is 5 mm deep
        parameter = parameter or "diameter"
    with view.recognising if kind else nullcontext():
        return view.repository.find(
            kind or None, parameter or None, low=low or None, high=high or None, revision=head, progress=in_time
        )


def _is_asked(row: ReleaseRow, holds: Callable[..., bool]) -> bool:
    event = row.event
    named = f"{event.number}_{event.letter}" if event.number else ""  # as its download is
    return holds(event.path, row.path, named, event.description, event.change_order, event.reason)


def _words_of(order: ChangeOrder) -> list[str]:
    said = (text for event in order.events for text in (event.author, event.text))
    return [order.id, order.terms.title, order.terms.reason, *(item.path for item in order.items), *said]
