"""The tables, as the newest migration leaves them. Times are seconds since the epoch."""

import sqlalchemy as sa

from partrev.storage.schema import AnyText

FORMAT = "1"  # the newest migration
VERSION_TABLE = "team_version"

metadata = sa.MetaData()

accounts = sa.Table(
    "team_accounts",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("name_key", sa.Text, nullable=False, unique=True),  # the name without regard to case
    sa.Column("email", sa.Text, unique=True),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("active", sa.Boolean, nullable=False),
    sa.Column("password", sa.Text),  # as argon2 hashes it
)
# Of each secret only its SHA-256 is kept, so a copy of the database signs nobody in.
credentials = sa.Table(
    "team_credentials",
    metadata,
    sa.Column("hash", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("account", sa.Integer, sa.ForeignKey("team_accounts.id"), nullable=False),
    sa.Column("label", sa.Text, nullable=False),
    sa.Column("made", sa.Double, nullable=False),
    sa.Column("expires", sa.Double),
)
supplier_links = sa.Table(
    "team_supplier_links",
    metadata,
    sa.Column("hash", sa.Text, primary_key=True),
    sa.Column("part", sa.Text, nullable=False),
    sa.Column("letter", sa.Text, nullable=False),
    sa.Column("supplier", sa.Text, nullable=False),
    sa.Column("sources", sa.Boolean, nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("expires", sa.Double, nullable=False),
    sa.Column("downloads", sa.Integer, nullable=False),
)
comments = sa.Table(
    "team_comments",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("change_order", sa.Text, nullable=False, index=True),
    sa.Column("steps", sa.Integer, nullable=False),  # that the order had taken by then
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("text", AnyText, nullable=False),
    sa.Column("pin", sa.JSON, nullable=False),
    sa.Column("told", sa.Boolean, nullable=False),  # its notices are in the outbox
)
senders = sa.Table(
    "team_senders",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("revision", sa.Text, nullable=False, index=True),
    sa.Column("account", sa.Integer, sa.ForeignKey("team_accounts.id"), nullable=False),
)
