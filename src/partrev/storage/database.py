"""A connection to the SQLite file: its format, its guards, and its failures in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.engine import ExceptionContext

from partrev.base.errors import PartrevError
from partrev.storage import guards, heads, schema
from partrev.storage.connection import Connection
from partrev.storage.errors import DamageError, NotWritableError, ReadOnlyError

_PAGE_SIZE = 1024  # each table and index takes a page at least, which shows in a small history
_LEDGER_GAPS = (
    "SELECT 1 FROM sqlite_sequence, (SELECT count(*) n, max(id) last FROM ledger) WHERE seq != n OR seq != last"
)


class Database(Connection):
    """An SQLite file. An older format is upgraded on opening; failing that, or `read_only`, it is read as it is."""

    file: Path
    _BEGIN = ("BEGIN IMMEDIATE",)

    def __init__(self, file: Path, *, create: bool = False, read_only: bool = False) -> None:
        self.file = file
        if create:
            file.touch(exist_ok=False)
        super().__init__(_engine(file).connect())
        self._stand_ins: set[str] = set()
        try:
            self.run("PRAGMA foreign_keys = ON")
            self.run("PRAGMA synchronous = EXTRA")
            self.run("PRAGMA fullfsync = ON")  # only macOS needs it, and the others pass it over
            self.run("PRAGMA trusted_schema = OFF")  # the file may be a stranger's
            if create:
                self.run(f"PRAGMA page_size = {_PAGE_SIZE}")
            outdated = create or self._format() != heads.FORMAT
            if read_only or (outdated and not self._upgraded()):
                self._read_as_it_is()
        except BaseException:
            self.close()
            raise

    def faults(self) -> Iterator[str]:
        for (finding,) in self.rows("PRAGMA integrity_check"):
            if finding != "ok":
                yield " ".join(finding.split())
        yield from self._loose_rows()
        present = {sql for (sql,) in self.rows("SELECT sql FROM sqlite_master WHERE type = 'trigger'")}
        for table in guards.HISTORY:
            if table not in self._stand_ins and not present.issuperset(guards.triggers(table)):
                yield f"the table {table} is no longer guarded against change"
        if not self._stand_ins and self.first(_LEDGER_GAPS):
            yield "an entry of the ledger is missing"

    @contextmanager
    def unguarded(self) -> Iterator[None]:
        self.run("PRAGMA foreign_keys = OFF")  # checked once at the end, rather than by a scan for each row
        try:
            with self.writing():
                lifted = self.rows("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
                lifted = [row for row in lifted if row.name in {f"{table}_delete" for table in guards.HISTORY}]
                for trigger in lifted:
                    self.run(f"DROP TRIGGER {trigger.name}")
                yield
                for fault in self._loose_rows():
                    raise DamageError(f"{fault}", path=self.file)
                for trigger in lifted:
                    self.run(trigger.sql)
        finally:
            if not self._connection.invalidated:
                self.run("PRAGMA foreign_keys = ON")

    def compact(self) -> None:
        self.reindex()
        self.run("VACUUM")

    def reindex(self) -> None:
        self.run("REINDEX")

    def size(self) -> int:
        return self.file.stat().st_size

    def _loose_rows(self) -> Iterator[str]:
        for table in sorted({row[0] for row in self.rows("PRAGMA foreign_key_check")}):
            yield f"a row of {table} refers to one that is missing"

    def _upgraded(self) -> bool:
        try:
            with self.writing():
                self._migrate()
        except ReadOnlyError:
            return False
        return True

    def _read_as_it_is(self) -> None:
        """Empty tables stand in for those that an older format lacks."""
        present = {name for (name,) in self.rows("SELECT name FROM sqlite_master WHERE type = 'table'")}
        self._stand_ins = {"ledger", "outbox", "imports", "state"} - present if self._format() == "1" else set()
        for name in self._stand_ins:
            self.run(f"CREATE TEMP TABLE {name} ({', '.join(schema.metadata.tables[name].c.keys())})")
        self.run("PRAGMA query_only = ON")


@lru_cache(maxsize=8)  # an engine holds no connection, only compiled statements
def _engine(file: Path) -> sa.Engine:
    engine = sa.create_engine("sqlite://", creator=lambda: heads.connect(file), poolclass=sa.NullPool)

    @sa.event.listens_for(engine, "handle_error")
    def explain(context: ExceptionContext) -> BaseException | None:
        error = context.original_exception
        return explained(file, error) if isinstance(error, sqlite3.Error | UnicodeDecodeError) else None

    return engine


def explained(file: Path, error: Exception) -> PartrevError:
    """Put a failure of SQLite into plain words."""
    unharmed = "The repository is as it was."
    code = getattr(error, "sqlite_errorcode", 0)
    match code & 0xFF:
        case sqlite3.SQLITE_FULL:
            return NotWritableError("the disk is full", f"Make room and try again. {unharmed}", path=file)
        case sqlite3.SQLITE_IOERR if code not in (sqlite3.SQLITE_IOERR_READ, sqlite3.SQLITE_IOERR_SHORT_READ):
            cause = "the disk is full, over its quota or failing"
            return NotWritableError(f"could not write: {cause}", f"Make room and try again. {unharmed}", path=file)
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            cause = f"another process has held it for {heads.WAIT} s"
            return NotWritableError(cause, f"Try again when that has ended. {unharmed}", path=file)
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM | sqlite3.SQLITE_CANTOPEN if file.exists():
            return ReadOnlyError(
                f"{error}", "Check its permissions, its folder's, and the room on the disk.", path=file
            )
    return DamageError(f"{file}: damaged ({error})" if file.exists() else f"{file}: missing")
