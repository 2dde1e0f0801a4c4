"""A connection to a team's repository in PostgreSQL: its guards, its roles, and its failures in plain words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any

import psycopg
import sqlalchemy as sa
from sqlalchemy.engine import ExceptionContext

from partrev.base.errors import PartrevError
from partrev.storage import guards, heads, schema
from partrev.storage.addresses import Address
from partrev.storage.connection import Connection
from partrev.storage.errors import DamageError, NotWritableError, ReadOnlyError, UnreachableError

OLDEST = 14
_TABLES = ", ".join(schema.metadata.tables)
# A line that has died is noticed within a minute.
_DEFAULTS = {
    "application_name": "partrev",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
}
SETTINGS = (
    f"SET lock_timeout = '{heads.WAIT}s'; SET idle_in_transaction_session_timeout = '10min'; "
    "SET default_transaction_isolation = 'read committed'; SET jit = off; "
    # What we have acknowledged is on the disk, whatever the server's default.
    "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
)


class Postgres(Connection):
    """One repository in one schema of a database."""

    _BEGIN = ("BEGIN", "LOCK TABLE refs IN EXCLUSIVE MODE")  # readers pass, and cannot take this lock

    def __init__(self, address: Address, *, create: bool = False, pooled: bool = False) -> None:
        """With `pooled`, closing it keeps the connection for the next, as suits a process that opens it often."""
        self.file = address.shown
        self.created = False
        super().__init__((pool_of(address) if pooled else _engine(address, poolclass=sa.NullPool)).connect())
        if self._connection.info.get("is set up"):  # it comes from the pool
            return
        try:
            self.run(SETTINGS)
            if create:
                self._create()
            if not self._exists("refs"):
                hint = "Its owner makes one with `partrev init --bare URL`, and grants access to it."
                raise PartrevError("this database holds no partrev repository that you can see", hint, path=self.file)
            found = self._format()
            if found != heads.FORMAT and (found == "1" or self._owns(self.first("SELECT current_user")[0])):
                with self.writing():
                    self._migrate()
            self._connection.info["is set up"] = True
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(UnreachableError):
            super().close()

    def grant(self, role: str, *, write: bool) -> None:
        """Let a role read, or also push, lock and release. Whatever else it had on our tables is taken away."""
        if not self.first(sa.text("SELECT 1 FROM pg_roles WHERE rolname = :role"), role=role):
            raise PartrevError(
                f"there is no role {role}", "Make it first, with PostgreSQL's createuser.", path=self.file
            )
        if self._owns(role) or not self._owns(self.first("SELECT current_user")[0]):
            hint = "Connect as the role that made the repository, and grant to roles that have none of its powers."
            raise PartrevError("only its owner grants access, and only to others", hint, path=self.file)
        to = _quoted(role)
        with self.writing():
            self.run(f"REVOKE ALL ON {_TABLES}, alembic_version FROM {to}")
            self.run(f"GRANT USAGE ON SCHEMA {self._schema()} TO {to}")
            self.run(f"GRANT SELECT ON {_TABLES}, alembic_version TO {to}")
            if write:
                for name in guards.HISTORY:  # not the row number, which must grow
                    columns = ", ".join(
                        _quoted(column.name) for column in schema.metadata.tables[name].c if column.name != "id"
                    )
                    self.run(f"GRANT INSERT ({columns}) ON {name} TO {to}")
                self.run(f"GRANT INSERT, UPDATE ON refs TO {to}")
                numbered = (name for name in guards.HISTORY if "id" in schema.metadata.tables[name].c)
                self.run(f"GRANT USAGE ON SEQUENCE {', '.join(f'{name}_id_seq' for name in numbered)} TO {to}")

    def faults(self) -> Iterator[str]:
        query = "SELECT tgrelid::regclass::text, tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"
        present = set(map(tuple, self.rows(query)))
        for table in sorted({table for table, _ in guards.SERVER_TRIGGERS.keys() - present}):
            yield f"the table {table} is no longer guarded against change"

    @contextmanager
    def unguarded(self) -> Iterator[None]:
        with self.writing():
            for table in guards.HISTORY:
                self.run(f"ALTER TABLE {table} DISABLE TRIGGER partrev_refuse")
            yield
            for table in guards.HISTORY:
                self.run(f"ALTER TABLE {table} ENABLE TRIGGER partrev_refuse")

    def compact(self) -> None:
        self.run(f"VACUUM ANALYZE {_TABLES}")

    def size(self) -> int:
        return int(
            self.first("SELECT " + " + ".join(f"pg_total_relation_size('{t}')" for t in schema.metadata.tables))[0]
        )

    def _create(self) -> None:
        if int(self.first("SHOW server_version_num")[0]) < OLDEST * 10_000:
            raise PartrevError(
                "this PostgreSQL is too old", f"partrev needs version {OLDEST} or newer.", path=self.file
            )
        self.run("BEGIN")
        self.run("SELECT pg_advisory_xact_lock(hashtext('partrev init'))")  # there is no table to lock yet
        if not (self._exists("event_sets") and self._exists("refs")):
            if taken := [name for name in (*schema.metadata.tables, "alembic_version") if self._exists(name)]:
                hint = "Give partrev a database of its own."
                raise PartrevError(f"another program has a table {taken[0]} there", hint, path=self.file)
            self._migrate()
            self.created = True
        self.run("COMMIT")

    def _migrate(self) -> None:
        super()._migrate()
        for statement in guards.for_server(self._schema()):
            self.run(statement)

    def _exists(self, table: str) -> bool:
        return bool(self.first(sa.text("SELECT to_regclass(:table) IS NOT NULL"), table=table)[0])

    def _owns(self, role: str) -> bool:
        query = sa.text("SELECT pg_has_role(:role, relowner, 'MEMBER') FROM pg_class WHERE oid = 'refs'::regclass")
        return bool(self.first(query, role=role)[0])

    def _schema(self) -> str:
        return str(self.first("SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = 'refs'::regclass")[0])


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@cache
def pool_of(address: Address) -> sa.Engine:
    """Give this process's pool of connections to a database."""
    return _engine(address, pool_size=10, max_overflow=-1, pool_pre_ping=True)


def _engine(address: Address, **pooling: Any) -> sa.Engine:
    """SQLAlchemy never sees the password, so it cannot log it."""
    waiting = {} if "PGCONNECT_TIMEOUT" in os.environ else {"connect_timeout": "10"}
    options: dict[str, Any] = {**address.missing(_DEFAULTS | waiting), **address.secrets}
    connect = partial(psycopg.connect, address.shown, **options)
    engine = sa.create_engine(
        "postgresql+psycopg://", creator=connect, isolation_level="AUTOCOMMIT", use_native_hstore=False, **pooling
    )

    @sa.event.listens_for(engine, "handle_error")
    def explain(context: ExceptionContext) -> BaseException | None:
        error = context.original_exception
        if context.is_pre_ping:  # the pool then makes a new connection
            return None
        return _explained(address, error, context.connection is not None) if isinstance(error, psycopg.Error) else None

    return engine


def _explained(address: Address, error: psycopg.Error, connected: bool) -> PartrevError:
    said = (error.diag.message_primary or str(error) or type(error).__name__).strip().splitlines()[0]
    cause, code = address.without_secrets(" ".join(said.rpartition("failed: ")[2].split())), error.sqlstate or ""
    where = address.shown
    if not connected:
        hint = "Check the address, and that the server runs."
        if "password" in cause:
            hint = "partrev saves no password. Put it in ~/.pgpass, or in the variable PGPASSWORD."
        return UnreachableError(f"{where}: could not connect ({cause.removeprefix('FATAL: ')})", hint)
    if code in ("42501", "25006"):
        hint = "Its owner grants access: `partrev init --bare URL --writer ROLE`. Nobody but the owner deletes."
        return ReadOnlyError(f"{where}: your role may not do this ({cause})", hint)
    if code == "55P03":
        return NotWritableError(f"{where}: another writer has held it for {heads.WAIT} s", "Try again later.")
    if code.startswith("53"):
        return NotWritableError(f"{where}: the server is out of room ({cause})", "Tell its owner. Nothing is lost.")
    if isinstance(error, psycopg.OperationalError) or code == "25P03":
        hint = "Run the command again when the server is back. It goes on where it stopped."
        return UnreachableError(f"{where}: the connection was lost ({cause})", hint)
    return DamageError(f"{where}: damaged ({cause})", f"`partrev verify --remote {where}` lists what is damaged.")
