"""The tables, as the newest migration leaves them."""

from typing import Any

import sqlalchemy as sa


class Hex(sa.TypeDecorator[str]):
    """A hash: hexadecimal in Python, and half that size in the database."""

    impl = sa.LargeBinary
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> bytes | None:
        return None if value is None else bytes.fromhex(value)

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> str | None:
        return None if value is None else bytes.hex(value)


class AnyText(sa.TypeDecorator[str]):
    """Text that may hold bytes that are not UTF-8, as a path can."""

    impl = sa.LargeBinary
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> bytes | None:
        return None if value is None else value.encode(errors="surrogateescape")

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> str | None:
        return None if value is None else bytes.decode(value, errors="surrogateescape")


metadata = sa.MetaData()

objects = sa.Table(
    "objects",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("hash", Hex, nullable=False, unique=True),
    sa.Column("base", sa.Integer, sa.ForeignKey("objects.id")),
    sa.Column("depth", sa.Integer, nullable=False),
    sa.Column("checksum", sa.BigInteger, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("hash", Hex, nullable=False, unique=True),
    sa.Column("author", AnyText, nullable=False),
    sa.Column("time", sa.Text, nullable=False),
    sa.Column("message", AnyText, nullable=False),
)
parents = sa.Table(
    "parents",
    metadata,
    sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id"), primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("parent", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
)
versions = sa.Table(
    "versions",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
    sa.Column("part", Hex, nullable=False),
    sa.Column("path", AnyText, nullable=False),
    sa.Column("file", sa.Integer, sa.ForeignKey("objects.id")),
    sa.Column("mode", sa.Text, nullable=False),
    sa.Column("previous", sa.Integer, sa.ForeignKey("revisions.id")),
    sa.Column("authored", sa.Integer, sa.ForeignKey("objects.id")),
    sa.UniqueConstraint("revision", "part"),
    sa.Index("versions_by_path", "path"),
)
event_sets = sa.Table(
    "event_sets",
    metadata,
    sa.Column("version", sa.Integer, sa.ForeignKey("versions.id"), primary_key=True),
    sa.Column("reader", sa.Integer, primary_key=True),
    sa.Column("hash", Hex, nullable=False),
    sa.Column("events", sa.Integer, sa.ForeignKey("objects.id"), nullable=False),
    sa.Column("count", sa.Integer, nullable=False),
    sa.Column("needs", sa.JSON(none_as_null=True)),
    sa.Column("warnings", sa.JSON(none_as_null=True)),
    sa.Column("problem", AnyText),
    # Partial in PostgreSQL too. Saying so here would make every command import that dialect.
    sa.Index("event_sets_needing", "version", sqlite_where=sa.text("needs IS NOT NULL")),
)
ledger = sa.Table(
    "ledger",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("topic", sa.Text, nullable=False),
    sa.Column("subject", AnyText, nullable=False),
    sa.Column("position", sa.Integer, nullable=False),
    sa.Column("hash", Hex, nullable=False),
    sa.Column("previous", Hex),
    sa.Column("author", AnyText, nullable=False),
    sa.Column("time", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id")),
    sa.Column("data", sa.Text, nullable=False),
    sa.UniqueConstraint("topic", "subject", "position"),
)
# The only part of history that moves: "HEAD" → "branch/main", and "branch/main" → a revision's id.
refs = sa.Table(
    "refs",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("target", sa.Text, nullable=False),
)

# These three are one repository's own, and never travel.
outbox = sa.Table(
    "outbox",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("event", sa.Text, nullable=False),
    sa.Column("receiver", sa.Text, nullable=False),
    sa.Column("payload", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("next_try", sa.Double, nullable=False),
    sa.Column("delivered", sa.Double),
    sa.Column("error", sa.Text),
    sa.UniqueConstraint("event", "receiver"),
)
imports = sa.Table(
    "imports",
    metadata,
    sa.Column("source", AnyText, primary_key=True),
    sa.Column("foreign_id", AnyText, primary_key=True),
    sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
)
state = sa.Table(
    "state",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)

# The rest are caches.
snapshots = sa.Table(
    "cache_snapshots",
    metadata,
    sa.Column("key", Hex, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
facts = sa.Table(
    "cache_index",
    metadata,
    sa.Column("topic", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)
