"""A connection to the SQLite file: its format, its transactions, and its failures in plain words."""

import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.engine import ExceptionContext

from partrev.model.errors import PartrevError
from partrev.storage import guards, heads, schema
from partrev.storage.errors import DamageError, NotWritableError, ReadOnlyError

_PAGE_SIZE = 1024  # each table and index takes a page at least, which shows in a small history
_ALEMBIC = threading.Lock()  # it keeps its context in globals
_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table'"


class Database:
    """Outside `writing`, each statement stands alone: history only grows, so a reader needs no lock to hold."""

    def __init__(self, file: Path, *, create: bool = False) -> None:
        self.file = file
        if create:
            file.touch(exist_ok=False)
        self._connection = _engine(file).connect()
        self._writing = False
        self._stand_ins: set[str] = set()
        try:
            self.run("PRAGMA foreign_keys = ON")
            self.run("PRAGMA synchronous = EXTRA")
            if create:
                self.run(f"PRAGMA page_size = {_PAGE_SIZE}")
                self._migrate()
            elif self._format() != heads.FORMAT:
                self._upgrade()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._connection.close()

    def run(self, statement: Any, values: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None) -> Any:
        if isinstance(statement, str):
            return self._connection.exec_driver_sql(statement)
        return self._connection.execute(statement, values)

    def rows(self, statement: Any, **values: Any) -> list[Any]:
        return list(self.run(statement, values).all())

    def first(self, statement: Any, **values: Any) -> Any:
        return self.run(statement, values).first()

    def insert(self, table: sa.Table, **values: Any) -> int:
        return int(self.run(table.insert(), values).inserted_primary_key[0])

    @contextmanager
    def writing(self) -> Iterator[None]:
        """All or nothing, and one writer at a time. An inner one joins the outer."""
        if self._writing:
            yield
            return
        self.run("BEGIN IMMEDIATE")
        self._writing = True
        try:
            yield
            self.run("COMMIT")
        finally:
            self._writing = False
            if not self._connection.invalidated:  # an interrupt has closed it, which rolls back too
                self._connection.rollback()

    @property
    def in_transaction(self) -> bool:
        return self._writing

    def faults(self) -> Iterator[str]:
        """What is wrong with the file itself, or with the guards of its history."""
        for (finding,) in self.rows("PRAGMA integrity_check"):
            if finding != "ok":
                yield " ".join(finding.split())
        for table in sorted({row[0] for row in self.rows("PRAGMA foreign_key_check")}):
            yield f"a row of {table} refers to one that is missing"
        present = {sql for (sql,) in self.rows("SELECT sql FROM sqlite_master WHERE type = 'trigger'")}
        for table in sorted(guards.HISTORY.keys() - self._stand_ins):
            if not present.issuperset(guards.triggers(table)):
                yield f"the table {table} is no longer guarded against change"

    def _format(self) -> str:
        row = self.first("SELECT version_num FROM alembic_version")
        if row is None or not str(row[0]).isdecimal() or not int(row[0]):
            raise DamageError(f"{self.file}: damaged (it does not say which format it has)")
        if int(row[0]) > int(heads.FORMAT):
            raise PartrevError(
                f"{self.file}: a newer partrev wrote it in format {row[0]}, and this one reads up to {heads.FORMAT}",
                "Upgrade partrev. The repository is untouched.",
            )
        return str(row[0])

    def _upgrade(self) -> None:
        try:
            self._migrate()
        except ReadOnlyError:  # an archive stays readable: the tables that it lacks stand in as empty
            self._stand_ins = schema.metadata.tables.keys() - {row[0] for row in self.rows(_TABLES)}
            for name in self._stand_ins:
                self.run(f"CREATE TEMP TABLE {name} ({', '.join(schema.metadata.tables[name].c.keys())})")
            self.run("PRAGMA query_only = ON")

    def _migrate(self) -> None:
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": self._connection})
        config.set_main_option("script_location", "partrev.storage:migrations")
        with self.writing(), _ALEMBIC:  # it looks again, now that no other process can write
            command.upgrade(config, "head")


@lru_cache(maxsize=8)  # an engine holds no connection, only compiled statements
def _engine(file: Path) -> sa.Engine:
    engine = sa.create_engine("sqlite://", creator=lambda: heads.connect(file), poolclass=sa.NullPool)

    @sa.event.listens_for(engine, "handle_error")
    def explain(context: ExceptionContext) -> BaseException | None:
        error = context.original_exception
        return _explained(file, error) if isinstance(error, sqlite3.Error | UnicodeDecodeError) else None

    return engine


def _explained(file: Path, error: Exception) -> PartrevError:
    unharmed = "The repository is as it was."
    code = getattr(error, "sqlite_errorcode", 0)
    match code & 0xFF:
        case sqlite3.SQLITE_FULL:
            return NotWritableError(f"{file}: the disk is full", f"Make room and try again. {unharmed}")
        case sqlite3.SQLITE_IOERR if code not in (sqlite3.SQLITE_IOERR_READ, sqlite3.SQLITE_IOERR_SHORT_READ):
            cause = "the disk is full, over its quota or failing"
            return NotWritableError(f"{file}: could not write: {cause}", f"Make room and try again. {unharmed}")
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            cause = f"another process has held it for {heads.WAIT} s"
            return NotWritableError(f"{file}: {cause}", f"Try again when that has ended. {unharmed}")
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM | sqlite3.SQLITE_CANTOPEN if file.exists():
            return ReadOnlyError(f"{file}: {error}", "Check its permissions, its folder's, and the room on the disk.")
    return DamageError(f"{file}: damaged ({error})" if file.exists() else f"{file}: missing")
