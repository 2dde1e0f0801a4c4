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
    """The table of imported commits."""

    def __init__(self, database: Connection, history: History) -> None:
        self._database = database
        self._history = history

    def of(self, source: str) -> dict[str, str]:
        """Give the revisions from one source, by that source's own ids."""
        return dict(map(tuple, self._database.rows(_OF_SOURCE, wanted=source)))

    def all(self) -> list[tuple[str, str, str]]:
        """List the source, the source's own id and the revision of every imported commit."""
        query = sa.select(imports.c.source, imports.c.foreign_id, revisions.c.hash).join_from(imports, revisions)
        return [tuple(row) for row in self._database.rows(query)]

    def get(self, source: str, foreign_id: str) -> str | None:
        """Give the revision that a commit became, if it was imported."""
        row = self._database.first(_OF_SOURCE.where(imports.c.foreign_id == foreign_id), wanted=source)
        return None if row is None else str(row.hash)

    def add(self, source: str, foreign_id: str, revision: str) -> None:
        """Note the revision that a commit became."""
        self._database.insert(imports, source=source, foreign_id=foreign_id, revision=self._history.number(revision))
