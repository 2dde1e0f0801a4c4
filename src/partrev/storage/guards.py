"""The triggers by which the database itself keeps history append-only."""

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
    """Give the statements that guard one table in SQLite."""
    refuse = "BEGIN SELECT RAISE(ABORT, 'history is append-only'); END"
    # INSERT OR REPLACE deletes the row in its way without firing the delete trigger.
    taken = " OR ".join(" AND ".join(f"{name} = NEW.{name}" for name in key.split()) for key in HISTORY[table])
    return [
        f"CREATE TRIGGER {table}_update BEFORE UPDATE ON {table} {refuse}",
        f"CREATE TRIGGER {table}_delete BEFORE DELETE ON {table} {refuse}",
        f"CREATE TRIGGER {table}_replace BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {taken}) {refuse}",
    ]


# For PostgreSQL, where only a table's owner can lift a trigger. A writer may insert, so there are two more rules: a
# revision takes parents and files only in the transaction that made it, and a branch moves only forward.
_FUNCTIONS = {
    "partrev_refuse": "BEGIN RAISE insufficient_privilege USING MESSAGE = 'history is append-only'; END",
    "partrev_sealed": """BEGIN
        IF NOT EXISTS (SELECT FROM revisions WHERE id = NEW.revision AND xmin = pg_current_xact_id()::xid) THEN
            RAISE insufficient_privilege USING MESSAGE = 'history is append-only: that revision is complete';
        END IF;
        RETURN NEW;
    END""",
    "partrev_forward": """DECLARE was integer;
    BEGIN
        IF pg_has_role((SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE') THEN RETURN NEW; END IF;
        IF TG_OP = 'INSERT' THEN
            IF NEW.name ~ '^(branch|tag)/.' AND NEW.target = lower(NEW.target)
                AND EXISTS (SELECT FROM revisions WHERE hash = decode(NEW.target, 'hex')) THEN RETURN NEW; END IF;
        ELSIF NEW.name = OLD.name AND OLD.name = 'HEAD' THEN
            IF NOT EXISTS (SELECT FROM refs WHERE name = OLD.target)
                AND EXISTS (SELECT FROM refs WHERE name = NEW.target AND name != 'HEAD') THEN RETURN NEW; END IF;
        ELSIF NEW.name = OLD.name AND OLD.name LIKE 'branch/_%' THEN
            SELECT id INTO was FROM revisions WHERE hash = decode(OLD.target, 'hex');
            IF EXISTS (
                WITH RECURSIVE line(id) AS (
                    SELECT id FROM revisions WHERE hash = decode(NEW.target, 'hex') AND encode(hash, 'hex') = NEW.target
                    UNION SELECT parent FROM parents JOIN line ON revision = line.id WHERE parent >= was
                ) SELECT FROM line WHERE id = was
            ) THEN RETURN NEW; END IF;
        END IF;
        RAISE insufficient_privilege USING MESSAGE = 'history is append-only: a branch moves only forward, a tag never';
    END""",
}
# When each fires, by its table and its function.
SERVER_TRIGGERS = {
    **{(table, "partrev_refuse"): "UPDATE OR DELETE OR TRUNCATE ON {} FOR EACH STATEMENT" for table in HISTORY},
    **{(table, "partrev_sealed"): "INSERT ON {} FOR EACH ROW" for table in ("parents", "versions")},
    ("refs", "partrev_forward"): "INSERT OR UPDATE ON {} FOR EACH ROW",
}


def for_server(quoted_schema: str) -> list[str]:
    """Give the statements that set the guards in PostgreSQL, or set them again."""
    # With pg_temp last, a writer's temporary table cannot pose as one of ours.
    head = f"RETURNS trigger LANGUAGE plpgsql SET search_path = {quoted_schema}, pg_temp"
    return [f"CREATE OR REPLACE FUNCTION {name}() {head} AS $$ {body} $$" for name, body in _FUNCTIONS.items()] + [
        f"CREATE OR REPLACE TRIGGER {name} BEFORE {when.format(table)} EXECUTE FUNCTION {name}()"
        for (table, name), when in SERVER_TRIGGERS.items()
    ]
