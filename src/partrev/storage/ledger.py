"""The repository-wide log of what belongs to no branch: releases, change orders and locks.

The entries about one subject form a hash chain, so an entry can be appended only by one who has seen the last.
"""

import json
from typing import Any

import sqlalchemy as sa

from partrev.storage.connection import Connection
from partrev.storage.errors import DamageError, OvertakenError
from partrev.storage.history import History
from partrev.storage.records import LedgerEntry
from partrev.storage.schema import ledger, revisions

_ALL = (
    sa.select(ledger, revisions.c.hash.label("revision_hash"))
    .outerjoin(revisions, ledger.c.revision == revisions.c.id)
    .order_by(ledger.c.id)
)


class Ledger:
    """The table of ledger entries. Each that is read is checked against its hash."""

    def __init__(self, database: Connection, history: History) -> None:
        self._database = database
        self._history = history

    def entries(self, topic: str | None = None, subject: str | None = None) -> list[LedgerEntry]:
        """List all entries, those of a topic, or those about one subject in it; oldest first."""
        query = _ALL if topic is None else _ALL.where(ledger.c.topic == topic)
        query = query if subject is None else query.where(ledger.c.subject == subject)
        return [self._checked(row) for row in self._database.rows(query)]

    def latest(self, topic: str) -> dict[str, LedgerEntry]:
        """Give the last entry about each subject."""
        return {entry.subject: entry for entry in self.entries(topic)}

    def ids(self) -> list[str]:
        """List the ids of all entries, oldest first."""
        return [digest for (digest,) in self._database.rows(sa.select(ledger.c.hash).order_by(ledger.c.id))]

    def count(self) -> int:
        """Count the entries. None is ever removed, so the same count means the same ledger."""
        return int(self._database.first(sa.select(sa.func.count()).select_from(ledger))[0])

    def among(self, ids: list[str]) -> list[LedgerEntry]:
        """List the entries with these ids, in that order."""
        found = {row.hash: self._checked(row) for row in self._database.rows_among(_ALL, ledger.c.hash, ids)}
        return [found[digest] for digest in ids]

    def last_id(self, topic: str, subject: str) -> str | None:
        """Give the id of the last entry about a subject."""
        return self._last(topic, subject)[0]

    def append(self, entry: LedgerEntry) -> None:
        """Add an entry, by compare-and-swap: `entry.previous` must be the last one about its subject."""
        with self._database.writing():
            last, position = self._last(entry.topic, entry.subject)
            if last != entry.previous:
                raise OvertakenError(f"{entry.subject}: someone else's {entry.topic} came first")
            self._database.insert(
                ledger,
                topic=entry.topic,
                subject=entry.subject,
                position=position + 1,
                hash=entry.id,
                previous=entry.previous,
                author=entry.author,
                time=entry.time,
                revision=entry.revision and self._history.number(entry.revision),
                data=entry.text,
            )

    def check(self) -> None:
        """Raise unless every chain is whole."""
        last: dict[tuple[str, str], tuple[str | None, int]] = {}
        for row in self._database.rows(_ALL):
            entry = self._checked(row)
            if (entry.previous, row.position - 1) != last.get((entry.topic, entry.subject), (None, 0)):
                raise DamageError(f"a {entry.topic} entry about {entry.subject} is missing", path=self._database.file)
            last[entry.topic, entry.subject] = entry.id, row.position

    def _last(self, topic: str, subject: str) -> tuple[str | None, int]:
        query = sa.select(ledger.c.hash, ledger.c.position).where(ledger.c.topic == topic, ledger.c.subject == subject)
        row = self._database.first(query.order_by(ledger.c.position.desc()).limit(1))
        return (None, 0) if row is None else (row.hash, row.position)

    def _checked(self, row: Any) -> LedgerEntry:
        try:
            data = json.loads(row.data)
        except (ValueError, RecursionError):
            data = None
        entry = LedgerEntry(row.topic, row.subject, data, row.author, row.time, row.revision_hash, row.previous)
        if not isinstance(data, dict) or entry.id != row.hash:
            raise DamageError(
                f"the {row.topic} entry {row.hash[:12]} does not match its hash", path=self._database.file
            )
        return entry
