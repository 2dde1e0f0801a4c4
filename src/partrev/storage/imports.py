"""Which revision each commit of another system became."""

import sqlalchemy as sa

from partrev.storage.connection import Connection
from partrev.storage.history import History
from partrev.storage.schema import imports, revisions

_OF_SOURCE = (
    sa.select(imports.c.foreign_id, revisions.c.hash)
    .join_from(imports, revisions)
    .where(imports.c.source == sa.bindparam("wanted"))
)


class Imports:
    def __init__(self, database: Connection, history: History) -> None:
        self._database = database
        self._history = history

    def of(self, source: str) -> dict[str, str]:
        """Revisions by the source's own ids."""
        return dict(map(tuple, self._database.rows(_OF_SOURCE, wanted=source)))

    def all(self) -> list[tuple[str, str, str]]:
        """The source, its own id and the revision."""
        query = sa.select(imports.c.source, imports.c.foreign_id, revisions.c.hash).join_from(imports, revisions)
        return [tuple(row) for row in self._database.rows(query)]

    def get(self, source: str, foreign_id: str) -> str | None:
        row = self._database.first(_OF_SOURCE.where(imports.c.foreign_id == foreign_id), wanted=source)
        return None if row is None else str(row.hash)

    def add(self, source: str, foreign_id: str, revision: str) -> None:
        self._database.insert(imports, source=source, foreign_id=foreign_id, revision=self._history.number(revision))
