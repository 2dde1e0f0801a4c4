"""Alembic runs this, inside the transaction that `TeamDatabase` has opened."""

from alembic import context

from partrev.storage.team.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
