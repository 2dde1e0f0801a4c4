"""A cache of whole models and trees, so that a read need not start from the first revision."""

import zlib

import sqlalchemy as sa

from partrev.storage.connection import Connection
from partrev.storage.packing import pack, unpack
from partrev.storage.schema import snapshots

_BY_KEY = sa.select(snapshots.c.data).where(snapshots.c.key == sa.bindparam("wanted"))


class Snapshots:
    """The table of snapshots. A model's key is the id of its event set, and a tree's the id of its revision."""

    def __init__(self, database: Connection) -> None:
        self._database = database

    def listed(self) -> list[str]:
        """List the key of every snapshot."""
        return [key for (key,) in self._database.rows(sa.select(snapshots.c.key))]

    def get(self, key: str) -> bytes | None:
        """Give a snapshot. None also for a damaged one: the caller has a longer way to the same answer."""
        row = self._database.first(_BY_KEY, wanted=key)
        if row is None or not isinstance(row.data, bytes) or row.data[:4] != _seal(key, row.data[4:]):
            return None
        return unpack(row.data[4:])

    def put(self, key: str, data: bytes) -> None:
        """Store a snapshot, in place of any under that key."""
        packed = pack(data)
        self._database.run(snapshots.delete().where(snapshots.c.key == key))
        self._database.run(snapshots.insert(), {"key": key, "data": _seal(key, packed) + packed})

    def clear(self) -> None:
        self._database.run(snapshots.delete())


def _seal(key: str, packed: bytes) -> bytes:
    return zlib.crc32(packed, zlib.crc32(key.encode())).to_bytes(4)
