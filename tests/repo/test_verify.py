"""Damage is noticed, caches are only caches, and a better reader moves no history."""

import random
import shutil
from dataclasses import replace

import pytest

from partrev.model import events as e
from partrev.model.feature import Parameter
from partrev.parts import formats
from partrev.repo import ledger, models
from partrev.storage import history, schema
from partrev.storage.database import Database
from partrev.storage.errors import NotWritableError
from partrev.storage.records import LedgerEntry
from tests.repositories import Folder, fcstd, plate
from tests.transcript import refused, run

# The others hold one repository's own notes, which have no hash.
TABLES = {name: table for name, table in schema.metadata.tables.items() if name not in ("outbox", "imports", "state")}


def box(length):
    return fcstd(Box=(length, 20, 30), links=["b.FCStd"])


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A history with something in every column of every table."""
    folder = Folder(tmp_path_factory.mktemp("original"))
    authored = [e.ParameterSet(feature="Box", name="Length", parameter=Parameter(float(n), "mm")) for n in (50, 2)]
    lacking = b'[[feature]]\nname = "blank"\nkind = "import"\nfile = "blank.step"\n'
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(models, "SNAPSHOT_EVERY", 2)
        patch.setattr(history, "TREE_SLACK", 3)
        folder.commit({"a.FCStd": box(1), "bad.FCStd": b"", "c.part.toml": lacking}, as_blob=True)
        folder.commit({"a.FCStd": box(2)}, events={"a.FCStd": authored})
        for length in (3, 4, 5, 6, 7):
            folder.commit({"a.FCStd": box(length)})
    folder.repository.lock("a.FCStd")
    folder.repository.unlock("a.FCStd")
    ledger.record(
        folder.root, lambda store: [LedgerEntry("note", "a", {}, "Ann", "2026", store.history.head().revision)]
    )
    assert len(folder.sql("SELECT * FROM cache_snapshots")) == 4  # three models and a tree
    return folder


@pytest.fixture
def copy(original, tmp_path):
    return Folder(shutil.copytree(original.root, tmp_path / "copy"))


def answers(folder):
    repository = folder.repository
    revisions = [entry.id for entry in repository.log()]
    return (
        repository.log(),
        [repr(repository.model("a.FCStd", revision)) for revision in revisions],
        [repository.show(revision).to_json() for revision in revisions],
        repository.find("box", "length", low=2),
        repository.references(),
        repository.status(),
    )


def flipped(value):
    if isinstance(value, int):
        return value ^ 64
    data = bytearray(value.encode() if isinstance(value, str) else value)
    data[len(data) // 2] ^= 1
    return data.decode() if isinstance(value, str) else bytes(data)


@pytest.mark.parametrize("column", [column for table in TABLES.values() for column in table.c], ids=str)
def test_one_flipped_bit_in_any_column_is_noticed(copy, column):
    table, keys = column.table.name, [key.name for key in column.table.primary_key]
    chosen = f"length({column.name})" + (" AND topic NOT LIKE '#%'" if table == "cache_index" else "")
    *key, value = copy.sql(f"SELECT {', '.join(keys)}, {column.name} FROM {table} WHERE {chosen}")[-1]
    where = " AND ".join(f"{name} = ?" for name in keys)
    copy.tamper(f"UPDATE {table} SET {column.name} = ? WHERE {where}", flipped(value), *key)
    assert not run("verify", "--json", status=1, cwd=copy.root).json["ok"]
    if table.startswith("cache_"):
        assert "--repair" in run("verify", status=1, cwd=copy.root).out
        run("verify", "--repair", cwd=copy.root)


def test_a_bit_flipped_on_disk_is_named_and_never_restored(copy):
    (stored,) = copy.sql("SELECT data FROM objects JOIN versions ON file = objects.id ORDER BY versions.id DESC")[0]
    data = bytearray(copy.database.read_bytes())
    data[data.index(stored[-12:])] ^= 1
    copy.database.write_bytes(data)
    assert run("verify", status=1, cwd=copy.root).out.startswith(f"a.FCStd@{copy.repository.resolve('HEAD')[:12]}")
    assert "damaged" in refused("restore", "a.FCStd", "-o", "out", cwd=copy.root)
    assert copy.repository.read("a.FCStd", "HEAD~") == box(6)
    copy.commit({"a.FCStd": box(8)})
    assert copy.repository.read("a.FCStd") == box(8)


@pytest.mark.parametrize(
    "statement",
    ["DROP TRIGGER objects_update", *(f"DELETE FROM {table}" for table in TABLES if not table.startswith("cache_"))],
)
def test_lost_rows_and_guards_are_noticed(copy, statement):
    (copy.sql if statement.startswith("DROP") else copy.tamper)(statement)
    run("verify", status=1, cwd=copy.root)


@pytest.mark.parametrize("content", [b"", b"not a database" * 100, None])
def test_a_ruined_store_is_named(copy, content):
    copy.write({".partrev/store.sqlite": content})
    assert "store.sqlite" in run("verify", status=1, cwd=copy.root).out
    assert "store.sqlite" in refused("status", cwd=copy.root)


@pytest.mark.parametrize(
    "loss",
    ["DELETE FROM cache_index", "DELETE FROM cache_index WHERE topic LIKE '#%' AND version % 2"],
)
@pytest.mark.parametrize("snapshots", ["DELETE FROM cache_snapshots", "UPDATE cache_snapshots SET data = x'00'"])
def test_without_its_caches_every_answer_is_the_same(original, copy, loss, snapshots):
    copy.sql(loss)
    copy.sql(snapshots)
    copy.write({".partrev/stat-cache": b"garbage"})
    assert answers(copy) == answers(original)


def test_an_old_revision_is_read_from_the_nearest_snapshot(copy):
    copy.tamper("UPDATE objects SET data = x'00' WHERE id = (SELECT min(events) FROM event_sets)")
    assert copy.repository.model("a.FCStd", "HEAD~2")["Box"].value("Length") == 5


@pytest.fixture
def better_reader(monkeypatch):
    """It sees one more parameter in every feature."""

    def read(*arguments, real=formats.read):
        reading = real(*arguments)
        features = (replace(f, parameters={**f.parameters, "Seen": Parameter(1)}) for f in reading.model.features)
        return replace(reading, model=replace(reading.model, features=tuple(features)))

    def install():
        monkeypatch.setattr(formats, "read", read)
        monkeypatch.setattr(formats, "READER_VERSION", formats.READER_VERSION + 1)

    return install


def test_a_better_reader_appends_events_and_shows_no_phantom_edit(copy, better_reader):
    ids, sets = [entry.id for entry in copy.repository.log()], copy.sql("SELECT * FROM event_sets")
    feature = copy.repository.model("a.FCStd")["Box"].id
    better_reader()
    assert copy.commit({"a.FCStd": box(8)}).events == 1
    assert [entry.id for entry in copy.repository.log()][1:] == ids
    assert set(sets) < set(copy.sql("SELECT * FROM event_sets"))
    oldest = copy.repository.model("a.FCStd", ids[-1])["Box"]
    assert (oldest.value("Seen"), oldest.id) == (1, feature)
    assert len(copy.repository.events(ids[-2])["a.FCStd"]) == 2  # the authored ones
    assert len(copy.repository.find("box", "Seen").matches[0].revisions) == 8
    assert copy.repository.verify().ok


def test_a_better_reader_can_read_a_repository_that_it_cannot_write(copy, better_reader, monkeypatch):
    def open_read_only(database, *arguments, real=Database.__init__, **options):
        real(database, *arguments, **options)
        database.run("PRAGMA query_only = ON")

    better_reader()
    monkeypatch.setattr(Database, "__init__", open_read_only)
    assert copy.repository.model("a.FCStd")["Box"].value("Seen") == 1
    assert [entry.events for entry in copy.repository.log(limit=2)] == [1, 1]
    with pytest.raises(NotWritableError):
        copy.commit({"a.FCStd": box(8)})


def test_replay_rebuilds_every_version_and_fails_only_for_head(folder):
    broken = plate() + b'[[feature]]\nname = "round"\nkind = "fillet"\nedges = ["plate.top"]\nradius = 500\n'
    folder.commit({"a.part.toml": broken, "notes.txt": b""})
    assert "round" in run("verify", "--replay", status=1).out
    folder.commit({"a.part.toml": plate()})
    result = run("verify", "--replay", "--json").json
    assert (result["ok"], result["replayed"]) == (True, 2)
    assert "round" in result["warnings"][0]
    assert run("verify", "--replay", "--at", "HEAD", "--json").json["replayed"] == 1


def test_replay_notices_a_cached_shape_that_is_wrong(folder, monkeypatch):
    from partrev.impact import replay

    def build(source, cache=True, real=replay.build):
        return real(source, ["bore.radius=5.01"] if cache else [], cache=cache)

    folder.commit({"a.part.toml": plate()})
    monkeypatch.setattr(replay, "build", build)
    assert "differs from a full replay" in run("verify", "--replay", status=1).out


def test_a_bit_flipped_anywhere_in_the_file_is_noticed_or_changes_no_answer(original, copy):
    def everything(folder):
        return answers(folder), [folder.repository.read("a.FCStd", f"HEAD~{n}") for n in range(7)]

    whole, expected, chance = original.database.read_bytes(), everything(original), random.Random(1)
    used = [place for place, byte in enumerate(whole) if byte]
    for place in chance.sample(used, 25):
        data = bytearray(whole)
        data[place] ^= 1 << chance.randrange(8)
        copy.write({".partrev/store.sqlite": data, ".partrev/stat-cache": b""})
        assert not copy.repository.verify().ok or everything(copy) == expected, place
