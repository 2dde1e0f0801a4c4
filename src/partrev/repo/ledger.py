"""Append to the ledger of releases, change orders and locks. Where there is a remote, it decides who was first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.root import is_git
from partrev.base.safe_paths import check_stored_path
from partrev.repo import remotes
from partrev.repo.layout import open_store
from partrev.storage.errors import OvertakenError
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store
from partrev.storage.transfer import End, Transfer, end_of

Decide = Callable[[Store], Sequence[LedgerEntry]]
Inside = Callable[[Store, Sequence[LedgerEntry]], None]

_TRIES = 100  # each one lost is another's success


def record(root: Path, decide: Decide, inside: Inside | None = None) -> list[LedgerEntry]:
    """Append what `decide` makes of the ledger as it now stands, all or nothing.

    `decide` leaves `previous` unset, and raises to refuse. It is called again if someone else was first. `inside`
    runs in the transaction that appends the entries here.
    """
    if is_git(root):
        return _record_in_git(root, decide, inside)
    remote = remotes.default(root)
    with open_store(root) as store:
        if remote is None:
            with store.writing():
                return _append(store, decide, inside)
        with remote.open(write=True) as far:
            for _ in range(_TRIES):
                apart = carry(far, store) | carry(store, far)
                try:
                    with store.writing():  # which the remote's refusal rolls back
                        entries = _append(store, decide, inside)
                        for topic, subject in apart & {(entry.topic, entry.subject) for entry in entries}:
                            raise PartrevError(
                                divergence_text(store, topic, subject, remote), "Do this in a fresh clone."
                            )
                        _deliver(store, far, entries, partial(_append_all, far, entries))
                    return entries
                except OvertakenError:
                    continue
    raise OvertakenError(f"{remote}: others keep getting there first")


def refresh(root: Path) -> None:
    """Exchange entries with the remote, if there is one, before a step that first reads the ledger at length."""
    if server := remotes.team_server(root):  # it takes no entry but its own
        with open_store(root) as store, server.reach() as far:
            for about in sorted(carry(far, store)):
                raise PartrevError(divergence_text(store, *about, server), "Do this in a fresh clone.")
    elif is_git(root) or remotes.default(root):
        record(root, lambda _: ())


def carry(source: Store | End, target: Store) -> set[tuple[str, str]]:
    """Copy the entries that the target lacks. Gives the topics and subjects whose two stories have parted."""
    held, source = set(target.ledger.ids()), end_of(source)
    entries = source.entries([digest for digest in source.entry_ids() if digest not in held])
    apart: set[tuple[str, str]] = set()

    def append() -> None:
        arrived = set(target.ledger.ids())
        for entry in entries:
            if entry.id not in arrived:
                try:
                    target.ledger.append(entry)
                except OvertakenError:
                    apart.add((entry.topic, entry.subject))

    _deliver(source, target, entries, append)
    return apart


def divergence_text(store: Store, topic: str, subject: str, remote: object) -> str:
    """Say that the entries about a subject differ between this repository and a remote."""
    name = next((entry.data.get("path") for entry in store.ledger.entries(topic, subject)), None) or subject
    return f"{name}: its {topic}s were recorded both here and on {remote}, each without the other's, and differ"


def _record_in_git(root: Path, decide: Decide, inside: Inside | None) -> list[LedgerEntry]:
    """The push of the ledger's branch is the compare-and-swap."""
    from partrev.repo.git.store import GitStore
    from partrev.repo.operations import journals
    from partrev.repo.operations.in_git import unsent

    with GitStore(root) as store:
        for _ in range(_TRIES):
            store.ledger.fetch()
            entries = _append(store, decide, None)
            recorded = unsent(root, store, (entry.revision for entry in entries if entry.revision))
            try:
                store.ledger.branch.publish(entries, recorded.operations, config.author(root))
            except OvertakenError:
                continue
            journals.remove(recorded.journals)
            if inside:
                with store.writing():
                    inside(store, entries)
            return entries
    raise OvertakenError(f"{root}: others keep getting there first")


def _append(store: Store, decide: Decide, inside: Inside | None) -> list[LedgerEntry]:
    entries = []
    for entry in decide(store):
        entries.append(replace(entry, previous=store.ledger.last_id(entry.topic, entry.subject)))
        store.ledger.append(entries[-1])
    if inside:
        inside(store, entries)
    return entries


def _append_all(store: Store, entries: Sequence[LedgerEntry]) -> None:
    for entry in entries:
        store.ledger.append(entry)


def _deliver(source: Store | End, target: Store, entries: Sequence[LedgerEntry], then: Callable[[], None]) -> None:
    if entries:
        revisions = {entry.revision for entry in entries if entry.revision}
        Transfer(source, target, check_stored_path, None).deliver(revisions, then)
