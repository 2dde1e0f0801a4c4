"""Append to the ledger of releases and locks. Where there is a remote, it decides who was first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from partrev.repo.layout import open_store
from partrev.storage.records import Entry
from partrev.storage.store import Store


def record(
    root: Path,
    decide: Callable[[Store], Sequence[Entry]],
    inside: Callable[[Store, Sequence[Entry]], None] | None = None,
) -> list[Entry]:
    """Append what `decide` makes of the ledger as it now stands, all or nothing.

    `decide` leaves `previous` unset, and raises to refuse. It is called again if someone else was first. `inside`
    runs in the transaction that appends the entries here.
    """
    with open_store(root) as store, store.writing():
        entries = []
        for entry in decide(store):
            entries.append(replace(entry, previous=store.ledger.last_id(entry.topic, entry.subject)))
            store.ledger.append(entries[-1])
        if inside:
            inside(store, entries)
        return entries
