"""Releases and locks, the outbox, imported commits, work under way, and indexes for a long history."""

import sqlalchemy as sa
from alembic import op

from partrev.storage.guards import triggers

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.create_table(
        "ledger",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("subject", sa.LargeBinary, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("hash", sa.LargeBinary, nullable=False),
        sa.Column("previous", sa.LargeBinary),
        sa.Column("author", sa.LargeBinary, nullable=False),
        sa.Column("time", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id")),
        sa.Column("data", sa.Text, nullable=False),
        sa.UniqueConstraint("topic", "subject", "position"),
        sqlite_autoincrement=True,  # SQLite then counts the entries, and the loss of the last one shows
    )
    if op.get_bind().dialect.name == "sqlite":
        for trigger in triggers("ledger"):
            op.execute(trigger)
    op.create_table(
        "outbox",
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
    op.create_table(
        "imports",
        sa.Column("source", sa.LargeBinary, primary_key=True),
        sa.Column("foreign_id", sa.LargeBinary, primary_key=True),
        sa.Column("revision", sa.Integer, sa.ForeignKey("revisions.id"), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "state",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("versions_by_path", "versions", ["path"])
    op.execute("CREATE INDEX event_sets_needing ON event_sets (version) WHERE needs IS NOT NULL")
