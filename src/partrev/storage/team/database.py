"""The connections to a team's tables: in an SQLite file of their own, or in the repository's PostgreSQL schema."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.engine import ExceptionContext

from partrev.base.errors import PartrevError
from partrev.storage import heads
from partrev.storage.addresses import Address
from partrev.storage.connection import migrate
from partrev.storage.database import explained
from partrev.storage.team.schema import FORMAT, VERSION_TABLE


class TeamDatabase:
    """A pool of connections, which threads may share. The tables are made, or brought up to date, as it opens."""

    def __init__(self, place: Path | Address) -> None:
        self._is_file = isinstance(place, Path)
        if isinstance(place, Path):
            self._engine = _sqlite(place)
            self._begin: tuple[str, ...] = ("BEGIN IMMEDIATE",)
        else:
            from partrev.storage.postgres import SETTINGS, pool_of

            self._engine = pool_of(place)
            self._begin = (SETTINGS, "BEGIN", "SELECT pg_advisory_xact_lock(hashtext('partrev team'))")
        with self.writing() as connection:
            exists = sa.inspect(connection).has_table(VERSION_TABLE)
            found = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar() if exists else None
            if found and int(found) > int(FORMAT):
                cause = f"a newer partrev wrote its accounts in format {found}, and this one reads up to {FORMAT}"
                raise PartrevError(cause, "Upgrade partrev.", path=place if isinstance(place, Path) else place.shown)
            if found != FORMAT:
                migrate(connection, "partrev.storage.team:migrations")

    def close(self) -> None:
        """Close the connections, unless the repository shares them."""
        if self._is_file:
            self._engine.dispose()

    def rows(self, query: Any, **values: Any) -> list[Any]:
        """Give all the rows of a query."""
        with self._engine.connect() as connection:
            return list(connection.execute(query, values).all())

    def change(self, statement: Any, rows: list[dict[str, Any]] | None = None) -> None:
        """Run one statement that writes, once or for each of the `rows`."""
        with self.writing() as connection:
            connection.execute(statement, rows)

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """Hold a transaction: all or nothing, one writer at a time, and on the disk when it ends."""
        with self._engine.connect() as connection:
            try:
                for statement in self._begin:
                    connection.exec_driver_sql(statement, execution_options={"no_parameters": True})
                yield connection
                connection.exec_driver_sql("COMMIT")
            finally:
                connection.rollback()


def _sqlite(file: Path) -> sa.Engine:
    file.touch(0o600)  # it holds the hashes of passwords

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(file, timeout=heads.WAIT, isolation_level=None, check_same_thread=False)
        connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON")
        return connection

    engine = sa.create_engine("sqlite://", creator=connect, poolclass=sa.QueuePool, max_overflow=-1)

    @sa.event.listens_for(engine, "handle_error")
    def explain(context: ExceptionContext) -> BaseException | None:
        error = context.original_exception
        return explained(file, error) if isinstance(error, sqlite3.Error) else None

    return engine
