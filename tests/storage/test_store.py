import random
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from partrev.storage import guards, heads, objects, schema
from partrev.storage.records import Revision, Version
from partrev.storage.store import Store
from tests.repositories import Folder, fcstd, zipped
from tests.transcript import refused


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store.sqlite", create=True) as made:
        yield made


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("filled"))
    for length in (1, 2):
        folder.commit({"a.FCStd": fcstd(Box=(length, 2, 3))})
    folder.repository.lock("a.FCStd")
    return folder


def test_the_migrations_lead_to_the_schema(store):
    assert ScriptDirectory(Path(schema.__file__).parent / "migrations").get_heads() == [heads.FORMAT]
    with sa.create_engine(f"sqlite:///{store.database.file}", poolclass=sa.NullPool).connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_every_table_is_guarded_or_a_cache():
    unguarded = {name for name in schema.metadata.tables if name not in guards.HISTORY}
    assert {name for name in unguarded if not name.startswith("cache_")} == {"refs", "outbox", "imports", "state"}


@pytest.mark.parametrize("table", guards.HISTORY)
@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM {table}",
        "UPDATE {table} SET {key} = {key}",
        "INSERT OR REPLACE INTO {table} SELECT * FROM {table}",
        "INSERT INTO {table} SELECT * FROM {table} WHERE true ON CONFLICT DO UPDATE SET {key} = {key}",
    ],
)
def test_the_database_itself_refuses_to_change_history(filled, table, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        filled.sql(statement.format(table=table, key=guards.HISTORY[table][0].split()[0]))


def test_replacing_by_the_second_key_is_refused_too(filled):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        filled.sql("REPLACE INTO revisions SELECT NULL, hash, author, time, 'forged' FROM revisions")


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    folder = Folder(tmp_path)
    folder.sql("UPDATE alembic_version SET version_num = '99'")
    before = folder.stored()
    for command in (["status"], ["log"], ["verify"], ["commit", "-m", "x"]):
        assert "newer partrev" in refused(*command, cwd=tmp_path)
    assert folder.stored() == before


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [("status", "sqlalchemy alembic pydantic rich lxml OCP"), ("log", "alembic rich OCP"), ("show", "alembic OCP")],
)
def test_a_command_imports_only_what_it_needs(filled, command, unwanted):
    script = f"import sys; from partrev.cli import main; assert not main([{command!r}]); print(*sys.modules)"
    for needed in ({"lxml"}, set()):  # the first `status` reads a new FreeCAD file's links
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=filled.root, capture_output=True, text=True, check=True
        )
        assert not (set(unwanted.split()) - needed) & set(done.stdout.splitlines()[-1].split())


def test_a_small_edit_of_a_zip_costs_little_and_chains_stay_short(store):
    chance = random.Random(1)
    text = chance.randbytes(10_000).hex().encode()
    saves = [zipped({"Document.xml": b"%d" % n + text}) for n in range(objects.MAX_CHAIN + 5)]
    digests = [None]
    with store.writing():
        for data in saves:
            digests.append(store.objects.put(data, like=digests[-1]))
    store.objects.forget()
    assert [store.objects.get(digest) for digest in digests[:0:-1]] == saves[::-1]
    rows = store.database.rows("SELECT depth, length(data) FROM objects")
    assert max(depth for depth, _ in rows) == objects.MAX_CHAIN
    assert all(size < len(saves[0]) / 20 for depth, size in rows if depth)


def test_a_zip_that_does_not_come_back_is_kept_raw(store, monkeypatch):
    data = zipped({"a": b"text " * 50})
    monkeypatch.setattr("partrev.storage.archive.join", lambda *_: b"something else")
    with store.writing():
        assert store.objects.get(store.objects.put(data)) == data


def test_a_failed_transaction_leaves_nothing(store):
    with pytest.raises(KeyboardInterrupt), store.writing():
        digest = store.objects.put(b"data")
        raise KeyboardInterrupt
    assert digest not in store.objects


def test_a_revision_may_have_several_parents_and_each_branch_its_own_tree(store):
    def add(letter, parents, part, previous=None):
        revision = Revision(letter * 64, tuple(parent * 64 for parent in parents), "", "", "")
        store.history.add_revision(revision)
        file = store.objects.put(letter.encode())
        store.history.add_version(Version(part, part, file, previous=previous and previous * 64, revision=revision.id))
        return revision

    def tree(letter):
        return {part: store.objects.get(version.file) for part, version in store.history.tree(letter * 64).items()}

    with store.writing():
        add("a", "", "01")
        add("b", "a", "01", "a")
        add("c", "a", "02")
        merge = add("d", "cb", "01", "a")
    assert store.history.revision(merge.id) == merge
    assert (tree("b"), tree("c"), tree("d")) == ({"01": b"b"}, {"01": b"a", "02": b"c"}, {"01": b"d", "02": b"c"})
