"""Delete what nothing refers to: revisions of deleted branches, and the leavings of interrupted transfers."""

import json
import re
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from partrev.storage.ancestry import needed
from partrev.storage.connection import batches
from partrev.storage.errors import DamageError
from partrev.storage.schema import event_sets, facts, objects, parents, revisions, snapshots, versions
from partrev.storage.store import Store
from partrev.storage.transfer import parcels


@dataclass(frozen=True, slots=True)
class Collected:
    """What `gc` deleted, or would."""

    revisions: tuple[str, ...]
    objects: int
    bytes: int  # by which the database shrank


def roots(store: Store) -> set[str]:
    """Give the revisions that a ref, the ledger or an import names."""
    found = {target for name, target in store.history.refs().items() if name != "HEAD"}
    found |= {entry.revision for entry in store.ledger.entries() if entry.revision}
    return found | {revision for _, _, revision in store.imports.all()}


def reachable_files(store: Store) -> set[str]:
    """Give the hashes of the files in the revisions that the roots lead to."""
    reachable = set(needed(store, roots(store)))
    files = (
        sa.select(objects.c.hash, revisions.c.hash)
        .join_from(versions, objects, versions.c.file == objects.c.id)
        .join(revisions, versions.c.revision == revisions.c.id)
    )
    return {file for file, revision in store.database.rows(files) if revision in reachable}


def collect(store: Store, notes: Callable[[], str] = str, *, dry_run: bool = False) -> Collected:
    """Delete what is unreachable, in one transaction. All whose hashes are in the text of `notes` stays too."""
    database = store.database
    before = database.size()
    for fault in database.faults():
        raise DamageError(f"{fault}", path=database.file)
    with nullcontext() if dry_run else database.unguarded():
        old_revisions, old_objects = _garbage(store, notes())
        if not dry_run:
            _delete(store, list(old_revisions), old_objects)
    store.objects.forget()
    if not dry_run:
        database.compact()
    return Collected(tuple(old_revisions.values()), len(old_objects), max(0, before - database.size()))


def _garbage(store: Store, notes: str) -> tuple[dict[int, str], list[int]]:
    """Damage could make what is needed look like garbage, so all that stays is checked against its id."""
    notes += json.dumps([store.state.all(), [entry.data for entry in store.ledger.entries()]])
    noted = set(re.findall("[0-9a-f]{64}", notes))
    kept = needed(store, roots(store) | store.history.holding(noted))
    used = noted | {digest for step in batches(kept) for parcel in parcels(store, step) for digest in parcel.objects}
    used |= store.objects.chunks_in(used)
    stay, bases, unused = set(kept), set(), []
    for number, digest, base in store.database.rows(
        sa.select(objects.c.id, objects.c.hash, objects.c.base).order_by(objects.c.id.desc())
    ):
        if digest in used or number in bases:
            bases.add(base)
        else:
            unused.append(number)
    listed = store.database.rows(sa.select(revisions.c.id, revisions.c.hash).order_by(revisions.c.id.desc()))
    return {number: revision for number, revision in listed if revision not in stay}, unused


def _delete(store: Store, old_revisions: list[int], old_objects: list[int]) -> None:
    """Newest first, so that no row outlives one that it refers to."""

    def delete(column: Any, among: Any) -> None:
        store.database.run(column.table.delete().where(column.in_(among)))

    for numbers in batches(old_revisions):
        theirs = sa.select(versions.c.id).where(versions.c.revision.in_(numbers))
        delete(snapshots.c.key, sa.select(revisions.c.hash).where(revisions.c.id.in_(numbers)))
        delete(snapshots.c.key, sa.select(event_sets.c.hash).where(event_sets.c.version.in_(theirs)))
        delete(facts.c.version, theirs)
        delete(event_sets.c.version, theirs)
        delete(versions.c.revision, numbers)
        delete(parents.c.revision, numbers)
        delete(revisions.c.id, numbers)
    for numbers in batches(old_objects):
        delete(objects.c.id, numbers)
