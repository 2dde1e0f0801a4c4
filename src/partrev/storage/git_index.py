"""The store as an index of a git repository. git has the files, and the index may change, since it is only a cache."""

from collections.abc import Collection
from pathlib import Path

import sqlalchemy as sa

from partrev.storage.database import Database
from partrev.storage.packing import ELSEWHERE
from partrev.storage.records import Version
from partrev.storage.schema import event_sets, objects, snapshots, versions
from partrev.storage.store import Store


def create_index(file: Path) -> None:
    """Make an empty store whose history is not guarded against change."""
    with Store(file, create=True) as store, store.writing():
        for (name,) in store.database.rows("SELECT name FROM sqlite_master WHERE type = 'trigger'"):
            store.database.run(f"DROP TRIGGER {name}")


def open_index(file: Path) -> Database:
    """Open an index. A power cut may lose its last rows, which are then made again."""
    database = Database(file)
    database.run("PRAGMA synchronous = NORMAL")
    return database


def refer(store: Store, digest: str, place: bytes) -> None:
    """Enter an object whose bytes are elsewhere. All its places are kept, since git may prune any of them."""
    if digest not in store.objects:
        store.database.insert(objects, hash=digest, depth=ELSEWHERE, checksum=0, data=place)
    elif (known := place_of(store, digest)) and (blob := place.partition(b" ")[0]) not in known:
        store.database.run(objects.update().where(objects.c.hash == digest).values(data=blob + b"," + known))


def place_of(store: Store, digest: str) -> bytes | None:
    """Give the place that `refer` was told. None for an object that the store holds itself, or lacks."""
    row = store.database.first(sa.select(objects.c.data).where(objects.c.hash == digest, objects.c.depth == ELSEWHERE))
    return None if row is None else bytes(row.data)


def versions_with(store: Store, files: Collection[str]) -> list[Version]:
    """List the versions that have any of these hashes, oldest first."""
    query = sa.select(versions.c.id).join(objects, versions.c.file == objects.c.id)
    return store.history.versions_numbered([row.id for row in store.database.rows_among(query, objects.c.hash, files)])


def set_authored(store: Store, version: Version, events: bytes) -> None:
    """Give a version its recorded operations. Its events and those after it are made again when next needed."""
    authored = store.objects.number(store.objects.put(events))
    store.database.run(versions.update().where(versions.c.id == version.number).values(authored=authored))
    from_it_on = sa.select(versions.c.id).where(versions.c.part == version.part, versions.c.id >= version.number)
    outdated = event_sets.c.version.in_(from_it_on)
    store.database.run(snapshots.delete().where(snapshots.c.key.in_(sa.select(event_sets.c.hash).where(outdated))))
    store.database.run(event_sets.delete().where(outdated))
