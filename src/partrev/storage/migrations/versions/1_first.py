"""The first format."""

import sqlalchemy as sa
from alembic import op

from partrev.storage.guards import triggers

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "objects",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("hash", sa.LargeBinary, nullable=False, unique=True),
        sa.Column("base", sa.Integer, sa.ForeignKey("objects.id")),
        sa.Column("depth", sa.Integer, nullable=False),
        sa.Column("checksum", sa.BigInteger, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "revisions",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("hash", sa.LargeBinary, nullable=False, unique=True),
        sa.Column("author", sa.LargeBinary, nullable=False),
        sa.Column("time", sa.Text, nullable=False),
        sa.Column("message", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "parents",
        sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("parent", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "versions",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
        sa.Column("part", sa.LargeBinary, nullable=False),
        sa.Column("path", sa.LargeBinary, nullable=False),
        sa.Column("file", sa.Integer, sa.ForeignKey("objects.id")),
        sa.Column("mode", sa.Text, nullable=False),
        sa.Column("previous", sa.Integer, sa.ForeignKey("revisions.id")),
        sa.Column("authored", sa.Integer, sa.ForeignKey("objects.id")),
        sa.UniqueConstraint("revision", "part"),
    )
    op.create_table(
        "event_sets",
        sa.Column("version", sa.Integer, sa.ForeignKey("versions.id"), primary_key=True),
        sa.Column("reader", sa.Integer, primary_key=True),
        sa.Column("hash", sa.LargeBinary, nullable=False),
        sa.Column("events", sa.Integer, sa.ForeignKey("objects.id"), nullable=False),
        sa.Column("count", sa.Integer, nullable=False),
        sa.Column("needs", sa.JSON),
        sa.Column("warnings", sa.JSON),
        sa.Column("problem", sa.LargeBinary),
        sqlite_with_rowid=False,
    )
    if op.get_bind().dialect.name == "sqlite":  # `storage.postgres` sets its own guards
        for table in ("objects", "revisions", "parents", "versions", "event_sets"):
            for trigger in triggers(table):
                op.execute(trigger)
    refs = op.create_table(
        "refs",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("target", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.bulk_insert(refs, [{"name": "HEAD", "target": "branch/main"}])

    op.create_table(
        "cache_snapshots",
        sa.Column("key", sa.LargeBinary, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "cache_index",
        sa.Column("topic", sa.Text, primary_key=True),
        sa.Column("version", sa.Integer, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
