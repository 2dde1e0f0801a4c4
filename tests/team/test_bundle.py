import hashlib
import json
import os
import zipfile

import pytest

from partrev.repo.layout import open_store
from partrev.storage.records import EventSet, LedgerEntry, Version, revision_id
from tests.repositories import fcstd, plate, zipped
from tests.team.people import START, Person, founded
from tests.transcript import refused, run

ODD = os.fsdecode(b"caf\xe9.txt") if os.uname().sysname == "Linux" else "café.txt"


@pytest.fixture(scope="module")
def ann(tmp_path_factory):
    ann = Person(tmp_path_factory.mktemp("bundle") / "ann")
    ann.commit(START | {ODD: b"Latin-1"})
    ann.repository.switch("side", create=True)
    ann.commit({"box.FCStd": fcstd(Box=(4, 2, 3)), "drawing.pdf": None}, "Lengthen é")
    ann.repository.switch("main")
    ann.commit({"plate.part.toml": plate(120)})
    ann.repository.merge("side")
    ann.repository.release("plate.part.toml", approver="Bob", reason="First")
    ann.repository.lock("box.FCStd", "Mine")
    with open_store(ann.root) as store:
        store.history.set_ref("autosave/main", ann.head)
        store.imports.add("git", "abc", ann.head)
    ann.run("bundle", "create", "../all.zip")
    ann.bundle = ann.root.parent / "all.zip"
    return ann


def members(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_everything_comes_back(ann, tmp_path):
    assert run("bundle", "verify", ann.bundle, "--json").json["revisions"] == 4
    run("bundle", "restore", ann.bundle, tmp_path / "new")
    new = Person(tmp_path / "new")
    assert new.files() == ann.files() and new.repository.status().clean and new.repository.verify().ok
    assert new.repository.log() == ann.repository.log() and new.repository.read("plate.part.toml", "A") == plate(120)
    new.run("bundle", "create", "../again.zip")
    assert members(tmp_path / "again.zip") == members(ann.bundle)
    assert "not a bundle" in new.refused("bundle", "create", "box.FCStd") and new.files() == ann.files()


def test_its_readme_is_enough_to_read_it(ann):
    def digest(*fields):
        return hashlib.sha256(json.dumps(fields, separators=(",", ":")).encode()).hexdigest()

    found, trees = members(ann.bundle), {}
    for r in map(json.loads, found["revisions.jsonl"].splitlines()):
        listed = sorted(
            [v[key] for key in ("part", "path", "file", "mode", "previous", "authored")] for v in r["versions"]
        )
        assert r["id"] == digest("revision", r["parents"], r["author"], r["time"], r["message"], listed)
        trees[r["id"]] = (trees[r["parents"][0]] if r["parents"] else {}) | {v["part"]: v for v in r["versions"]}
    for e in map(json.loads, found["ledger.jsonl"].splitlines()):
        data = json.dumps(e["data"], separators=(",", ":"), sort_keys=True)
        assert e["id"] == digest(
            "entry", e["topic"], e["subject"], data, e["author"], e["time"], e["revision"], e["previous"]
        )
    manifest = json.loads(found["bundle.json"])
    tree = trees[manifest["refs"]["branch/" + manifest["head"]]].values()
    assert {v["path"]: found["objects/" + v["file"]] for v in tree if v["file"]} == ann.files()


def test_a_damaged_one_is_refused_and_leaves_nothing(ann, tmp_path):
    whole, good = ann.bundle.read_bytes(), members(ann.bundle)
    drawing = "objects/" + hashlib.sha256(START["drawing.pdf"]).hexdigest()
    lines = good["revisions.jsonl"].splitlines(keepends=True)
    changes = [
        {drawing: b"other"},
        {"revisions.jsonl": b"".join(lines[:-1])},
        {"revisions.jsonl": b"".join(reversed(lines))},
        {"revisions.jsonl": good["revisions.jsonl"].replace(b"Lengthen", b"Shorten")},
        {"revisions.jsonl": b"[" * 100_000},
        {"ledger.jsonl": good["ledger.jsonl"].replace(b"Mine", b"Ours")},
        {"ledger.jsonl": b""},
        {"imports.jsonl": b'["git", "abc", 5]'},
        {"bundle.json": b"[]"},
        {"bundle.json": json.dumps(json.loads(good["bundle.json"]) | {"refs": {"branch/main": None}}).encode()},
        {"bundle.json": good["bundle.json"].replace(b'"main"', b'"../x"')},
    ]
    damaged = [b"", whole[: len(whole) // 2], zipped({name: data for name, data in good.items() if name != drawing})]
    for data in damaged + [zipped(good | change) for change in changes]:
        (tmp_path / "bad.zip").write_bytes(data)
        assert "bad.zip: damaged" in run("bundle", "verify", tmp_path / "bad.zip", status=1).out
        refused("clone", tmp_path / "bad.zip", tmp_path / "new")
        assert not (tmp_path / "new").exists()


def forged(good, record, change):
    """The first revision and the lock, with the fields of one record changed and every hash made right again."""
    revision = json.loads(good["revisions.jsonl"].splitlines()[0])
    entry = json.loads(good["ledger.jsonl"].splitlines()[-1])
    version, events = revision["versions"][0], revision["event_sets"][0]
    {"revision": revision, "version": version, "events": events, "entry": entry}[record].update(change)
    heading = [revision[key] for key in ("parents", "author", "time", "message")]
    tip = revision["id"] = revision_id(*heading, [Version(**fields) for fields in revision["versions"]])
    for fields in revision["event_sets"]:
        del fields["id"]
        fields["id"] = EventSet(tip, **fields).id
    del entry["id"]
    entry["id"] = LedgerEntry(**entry).id
    manifest = json.loads(good["bundle.json"]) | {"revisions": 1, "entries": 1, "refs": {"branch/main": tip}}
    tables = {"revisions.jsonl": revision, "ledger.jsonl": entry, "bundle.json": manifest}
    return zipped(good | {"imports.jsonl": b""} | {name: json.dumps(row).encode() for name, row in tables.items()})


@pytest.mark.parametrize(
    ("record", "change"),
    [
        ("events", {"count": "a"}),
        ("events", {"reader": 2**70}),
        ("events", {"needs": 1.5}),
        ("revision", {"message": None}),
        ("revision", {"author": "\ud800"}),
        ("version", {"previous": ""}),
        ("version", {"file": ""}),
        ("version", {"authored": ""}),
        ("entry", {"author": []}),
        ("entry", {"subject": "\ud800"}),
        ("entry", {"previous": "0" * 64}),
    ],
)
def test_right_hashes_do_not_excuse_a_wrong_record(ann, tmp_path, record, change):
    file, good = tmp_path / "bad.zip", members(ann.bundle)
    file.write_bytes(forged(good, record, {}))
    run("bundle", "verify", file)
    file.write_bytes(forged(good, record, change))
    assert "bad.zip: damaged" in run("bundle", "verify", file, status=1).out
    refused("clone", file, tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_a_newer_format_or_another_file_is_named(ann, tmp_path):
    (tmp_path / "new.zip").write_bytes(zipped(members(ann.bundle) | {"bundle.json": b'{"format": 2}'}))
    assert "Upgrade partrev" in refused("bundle", "restore", "new.zip", "new", cwd=tmp_path)
    assert "not a partrev bundle" in refused("clone", ann.root / "box.FCStd", "new", cwd=tmp_path)


def test_gc_refuses_where_damage_makes_history_look_like_garbage(ann, tmp_path):
    for number, statement in enumerate(["DELETE FROM parents", "DELETE FROM refs WHERE name = 'branch/main'"]):
        new = Person(tmp_path / str(number), ann.bundle)
        new.commit({"new.txt": b""})
        new.tamper(statement)
        new.refused("gc")
        assert len(new.sql("SELECT * FROM revisions")) == 5


def test_a_url_is_not_taken_for_the_folder_to_restore_into(tmp_path):
    ann = founded(tmp_path, tmp_path / "hub")
    ann.run("bundle", "create", bundle := tmp_path / "b.zip")
    for command in (["bundle", "restore"], ["clone"]):
        said = ann.refused(*command, bundle, "postgresql://ann:hunter2@/cad")
        assert "push --all" in said and "hunter2" not in said
    assert not (ann.root / "postgresql:").exists()
