"""What a store asks of a database, be it SQLite or PostgreSQL."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa

from partrev.base.errors import PartrevError
from partrev.storage import heads
from partrev.storage.errors import DamageError

_ALEMBIC = threading.Lock()  # it keeps its context in globals
_T = TypeVar("_T")

UnstorableError = sa.exc.StatementError  # a value does not fit its column; `orig` says why


class Connection(ABC):
    """An open database. Outside `writing` each statement stands alone: history only grows, so readers need no lock."""

    file: Path | str  # for messages: the file, or the server's address without its password
    _BEGIN: tuple[str, ...]

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._writing = False

    def close(self) -> None:
        self._connection.close()

    def run(self, statement: Any, values: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None) -> Any:
        """Execute a statement of SQLAlchemy, or plain SQL without parameters."""
        if isinstance(statement, str):
            return self._connection.exec_driver_sql(statement, execution_options={"no_parameters": True})
        return self._connection.execute(statement, values)

    def rows(self, statement: Any, **values: Any) -> list[Any]:
        """Give all the rows of a query."""
        return list(self._fetched(self.run(statement, values).all))

    def rows_among(self, statement: Any, column: Any, wanted: Iterable[Any]) -> list[Any]:
        """Give the rows of a query whose column has one of any number of values."""
        query = statement.where(column.in_(sa.bindparam("among", expanding=True)))
        return [row for batch in batches(wanted) for row in self.rows(query, among=batch)]

    def first(self, statement: Any, **values: Any) -> Any:
        """Give the first row of a query, or None."""
        return self._fetched(self.run(statement, values).first)

    def insert(self, table: sa.Table, **values: Any) -> int:
        """Add a row, and give its number if the table has them."""
        key = self.run(table.insert(), values).inserted_primary_key[0]
        return key if isinstance(key, int) else 0

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold a transaction: all or nothing, and one writer at a time. An inner one joins the outer."""
        if self._writing:
            yield
            return
        try:
            for statement in self._BEGIN:
                self.run(statement)
            self._writing = True
            yield
            self.run("COMMIT")
        finally:
            self._writing = False
            if not self._connection.invalidated:  # an interrupt has closed it, which rolls back too
                self._connection.rollback()

    @property
    def in_transaction(self) -> bool:
        return self._writing

    @property
    def is_file(self) -> bool:
        return isinstance(self.file, Path)

    @abstractmethod
    def faults(self) -> Iterator[str]:
        """Yield what is wrong with the database itself, or with the guards of its history."""

    @abstractmethod
    def unguarded(self) -> AbstractContextManager[None]:
        """Hold a transaction that may delete history."""

    @abstractmethod
    def compact(self) -> None:
        """Give back the room of deleted rows, and make the database's own indexes again."""

    def reindex(self) -> None:  # noqa: B027
        """Make the database's own indexes again. A server looks after its own."""

    @abstractmethod
    def size(self) -> int:
        """Give the room that it takes, in bytes."""

    @property
    def takes_chunks(self) -> bool:
        """Whether its format has chunks. A database on a server stays as it is until its owner opens it."""
        return int(self._format()) >= 3

    def _fetched(self, fetch: Callable[[], Any]) -> Any:
        try:
            return fetch()
        except (TypeError, ValueError, RecursionError) as error:  # SQLite lets any column hold any value
            raise DamageError("damaged (a value is not of its column's type)", path=self.file) from error

    def _format(self) -> str:
        row = self.first("SELECT version_num FROM alembic_version")
        if row is None or not str(row[0]).isdecimal() or not int(row[0]):
            raise DamageError("damaged (it does not say which format it has)", path=self.file)
        if int(row[0]) > int(heads.FORMAT):
            raise PartrevError(
                f"a newer partrev wrote it in format {row[0]}, and this one reads up to {heads.FORMAT}",
                "Upgrade partrev. The repository is untouched.",
                path=self.file,
            )
        return str(row[0])

    def _migrate(self) -> None:
        """Call it in a transaction. Alembic looks at the format again, since another process may have been first."""
        migrate(self._connection, "partrev.storage:migrations")


def migrate(connection: sa.Connection, scripts: str) -> None:
    """Run the migrations of a package's folder that a database still lacks."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", scripts)
    with _ALEMBIC:
        command.upgrade(config, "head")


def batches(items: Iterable[_T], size: int = 500) -> Iterator[list[_T]]:
    """Yield the items in lists of at most `size`."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
