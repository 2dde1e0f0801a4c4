"""The triggers by which SQLite itself keeps history append-only."""

# For each table of history, its keys.
HISTORY = {
    "objects": ["id", "hash"],
    "revisions": ["id", "hash"],
    "parents": ["revision position"],
    "versions": ["id", "revision part"],
    "event_sets": ["version reader"],
    "ledger": ["id", "topic subject position"],
}


def triggers(table: str) -> list[str]:
    refuse = "BEGIN SELECT RAISE(ABORT, 'history is append-only'); END"
    # INSERT OR REPLACE deletes the row in its way without firing the delete trigger.
    taken = " OR ".join(" AND ".join(f"{name} = NEW.{name}" for name in key.split()) for key in HISTORY[table])
    return [
        f"CREATE TRIGGER {table}_update BEFORE UPDATE ON {table} {refuse}",
        f"CREATE TRIGGER {table}_delete BEFORE DELETE ON {table} {refuse}",
        f"CREATE TRIGGER {table}_replace BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {taken}) {refuse}",
    ]
