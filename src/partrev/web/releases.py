"""Release events, each with the addresses that lead to it however its file has been renamed."""

from dataclasses import dataclass

from partrev.lifecycle.orders.order import TOPIC as ORDERS
from partrev.lifecycle.register import Register
from partrev.repo.releases import ReleaseEvent
from partrev.storage.store import Store


@dataclass(frozen=True)
class ReleaseRow:
    """A release event, as a page lists it."""

    event: ReleaseEvent
    path: str  # with `rev`, it names the event's file in an address
    rev: str  # its letter, where that leads to it
    previous: "ReleaseRow | None"  # of a release, the one before it
    obsolete: bool
    is_in_head: bool  # its part is
    has_order: bool  # its change order is one of this repository's


def release_rows(store: Store, part: ReleaseEvent | None = None) -> list[ReleaseRow]:
    """List the events of every part, or of the one that had this event. Each part's are oldest first."""
    head, rows = Register(store, store.history.head().revision), []
    paths = {head.subject(path): path for path in head.versions} if head.known else {}
    orders = {entry.subject for entry in store.ledger.entries(ORDERS)}
    for subject, record in head.known.items():
        if part and subject != part.part:
            continue
        previous = None
        for event in record.events:
            is_release = event.event == "released"
            place = (paths[subject], event.letter) if subject in paths and event.letter else None
            path, rev = place or (event.path, event.revision)
            obsolete, has_order = event.letter in record.obsolete, event.change_order in orders
            rows.append(
                ReleaseRow(event, path, rev, previous if is_release else None, obsolete, subject in paths, has_order)
            )
            previous = rows[-1] if is_release else previous
    return rows
