"""What each reader made of each version of a part."""

from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from partrev.storage.connection import Connection
from partrev.storage.errors import DamageError
from partrev.storage.objects import Objects
from partrev.storage.records import EventSet, Version
from partrev.storage.schema import event_sets, objects, revisions, versions

_SETS = (
    sa.select(event_sets, versions.c.part, revisions.c.hash.label("revision"), objects.c.hash.label("object"))
    .join_from(event_sets, versions, event_sets.c.version == versions.c.id)
    .join(revisions, versions.c.revision == revisions.c.id)
    .join(objects, event_sets.c.events == objects.c.id)
)
_NEEDING = sa.select(sa.func.count()).where(event_sets.c.needs.is_not(None))
_ONE = _SETS.where(event_sets.c.version == sa.bindparam("number"), event_sets.c.reader == sa.bindparam("by"))


class EventSets:
    """The table of event sets. Each that is read is checked against its hash."""

    def __init__(self, database: Connection, stored: Objects) -> None:
        self._database = database
        self._objects = stored

    def get(self, version: Version, reader: int) -> EventSet | None:
        """Give what one reader made of a version. None if it has not seen it."""
        row = self._database.first(_ONE, number=version.number, by=reader)
        return None if row is None else self._checked(row)

    def of_revisions(self, wanted: Collection[str]) -> list[EventSet]:
        """List the sets of these revisions, by every reader."""
        query = _SETS.order_by(event_sets.c.version, event_sets.c.reader)
        return [self._checked(row) for row in self._database.rows_among(query, revisions.c.hash, wanted)]

    def counts(self, numbers: Collection[int], reader: int) -> dict[int, int]:
        """Give the number of events in each of these versions that one reader has seen."""
        rows = self._database.rows_among(_SETS.where(event_sets.c.reader == reader), event_sets.c.version, numbers)
        return {row.version: self._checked(row).count for row in rows}

    def readers(self) -> list[tuple[int, int]]:
        """List the version number and reader of every set."""
        return [tuple(row) for row in self._database.rows(sa.select(event_sets.c.version, event_sets.c.reader))]

    def never_read(self, numbers: Collection[int]) -> list[int]:
        """Pick the version numbers that have no set, by any reader."""
        read = self._database.rows_among(sa.select(event_sets.c.version), event_sets.c.version, numbers)
        return sorted(set(numbers) - {number for (number,) in read})

    def problems(self, reader: int) -> set[int]:
        """Give the numbers of the versions that this reader could not read."""
        query = sa.select(event_sets.c.version).where(event_sets.c.reader == reader, event_sets.c.problem.is_not(None))
        return {number for (number,) in self._database.rows(query)}

    def needs(self, numbers: Collection[int] | None = None) -> dict[int, list[str]]:
        """Give, by version number, the other files that its newest reader asked for: of these versions, or of all."""
        query = sa.select(event_sets.c.version, event_sets.c.needs).where(event_sets.c.needs.is_not(None))
        query = query.order_by(event_sets.c.version, event_sets.c.reader)
        if numbers is None:
            return dict(map(tuple, self._database.rows(query)))
        if self._database.first(_NEEDING)[0] < len(numbers):  # few parts need another file
            wanted = set(numbers)
            return {number: paths for number, paths in self._database.rows(query) if number in wanted}
        return dict(map(tuple, self._database.rows_among(query, event_sets.c.version, numbers)))

    def add(self, version: Version, event_set: EventSet) -> None:
        """Store a set, once its events are among the objects."""
        self._database.insert(
            event_sets,
            version=version.number,
            reader=event_set.reader,
            hash=event_set.id,
            events=self._objects.number(event_set.events),
            count=event_set.count,
            needs=event_set.needs or None,
            warnings=event_set.warnings or None,
            problem=event_set.problem,
        )

    def _checked(self, row: Any) -> EventSet:
        needs, warnings = tuple(row.needs or ()), tuple(row.warnings or ())
        count = row._mapping["count"]
        found = EventSet(row.revision, row.part, row.reader, row.object, count, needs, warnings, row.problem)
        if found.id != row.hash:
            raise DamageError(
                f"events of revision {row.revision[:12]} do not match their hash", path=self._database.file
            )
        return found
