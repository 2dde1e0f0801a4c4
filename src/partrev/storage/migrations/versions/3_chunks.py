"""Large files in chunks. No table changes, but an older partrev must keep out: its `gc` would delete the chunks."""

revision = "3"
down_revision = "2"


def upgrade() -> None:
    pass
