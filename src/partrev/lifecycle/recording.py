"""Appends release events to the ledger, all or none, once the gates and hooks have allowed them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from partrev.repo import ledger
from partrev.repo.callbacks import Action, Callbacks
from partrev.repo.layout import open_store
from partrev.repo.releases import ReleaseEvent
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store


@dataclass(frozen=True, slots=True)
class Recorded:
    """The release events that a command appended."""

    events: tuple[ReleaseEvent, ...]  # none where the fields were as given already
    warnings: tuple[str, ...] = ()

    @property
    def letter(self) -> str | None:
        return self.events[-1].letter if self.events else None


Decide = Callable[[Store], tuple[Recorded, Sequence[LedgerEntry]]]


def record(root: Path, callbacks: Callbacks, decide: Decide) -> Recorded:
    """Append the release events, and any other entries, that `decide` makes of the ledger as it now stands."""
    decided: list[Recorded] = []

    def tell(store: Store, calls: Sequence[Callable[[Store, Action], None]]) -> None:
        for event in decided[-1].events:
            action = Action("release", event.revision, event.author, event.time, event.reason, details=event.to_json())
            for call in calls:
                call(store, action)

    # A gate may be slow, so it is asked outside the transaction; and again if the ledger has moved on by then.
    allowed: tuple[ReleaseEvent, ...] = ()

    def decide_as_allowed(store: Store) -> list[LedgerEntry]:
        recorded, others = decide(store)
        decided.append(recorded)
        if callbacks.before and recorded.events != allowed:
            raise _NotAskedError
        return [*(event.to_entry() for event in recorded.events), *others]

    while True:
        try:
            ledger.record(root, decide_as_allowed, lambda store, _: tell(store, callbacks.within))
            break
        except _NotAskedError:
            with open_store(root) as store:
                tell(store, callbacks.before)
            allowed = decided[-1].events
    with open_store(root) as store:
        tell(store, callbacks.after)
    return decided[-1]


class _NotAskedError(Exception):
    """The gates have not seen these events."""
