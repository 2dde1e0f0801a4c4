"""Format 1: accounts, their secrets, suppliers' links, pinned comments, and who sent each revision."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "team_accounts",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("name_key", sa.Text, nullable=False, unique=True),
        sa.Column("email", sa.Text, unique=True),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("active", sa.Boolean, nullable=False),
        sa.Column("password", sa.Text),
    )
    op.create_table(
        "team_credentials",
        sa.Column("hash", sa.Text, primary_key=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("account", sa.Integer, sa.ForeignKey("team_accounts.id"), nullable=False),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("made", sa.Double, nullable=False),
        sa.Column("expires", sa.Double),
    )
    op.create_table(
        "team_supplier_links",
        sa.Column("hash", sa.Text, primary_key=True),
        sa.Column("part", sa.Text, nullable=False),
        sa.Column("letter", sa.Text, nullable=False),
        sa.Column("supplier", sa.Text, nullable=False),
        sa.Column("sources", sa.Boolean, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("expires", sa.Double, nullable=False),
        sa.Column("downloads", sa.Integer, nullable=False),
    )
    op.create_table(
        "team_comments",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("change_order", sa.Text, nullable=False, index=True),
        sa.Column("steps", sa.Integer, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("text", sa.LargeBinary, nullable=False),
        sa.Column("pin", sa.JSON, nullable=False),
        sa.Column("told", sa.Boolean, nullable=False),
    )
    op.create_table(
        "team_senders",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("revision", sa.Text, nullable=False, index=True),
        sa.Column("account", sa.Integer, sa.ForeignKey("team_accounts.id"), nullable=False),
    )
