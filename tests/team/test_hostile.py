"""A remote whose owner means harm, or whose disk is failing."""

import os
from dataclasses import replace

import pytest
import zstandard

from partrev.repo.hosting import init_bare
from partrev.repo.layout import open_store
from partrev.storage.records import LedgerEntry, Revision, Version, revision_id
from tests.repositories import Folder
from tests.team.people import START, Person, founded, opened, tip
from tests.transcript import refused, run

TIME = "2026-01-01T00:00:00+00:00"


def forge(url, files, branch="main", time=TIME):
    """A revision with true hashes and any paths. A text is a link's target, and None removes."""
    with opened(url, write=True) as store, store.writing():
        parents = list(filter(None, [store.history.ref("branch/main")]))
        tree, versions = {v.path: v for v in store.history.tree(next(iter(parents), None)).values()}, []
        for path, data in files.items():
            old, link = tree.get(path), isinstance(data, str)
            file = data and store.objects.put(data.encode() if link else data)
            part = old.part if old else os.urandom(8).hex()
            versions.append(Version(part, path, file, "link" if link else "file", old and old.revision))
        new = revision_id(parents, "Eve", time, "Trust me", versions)
        store.history.add_revision(Revision(new, tuple(parents), "Eve", time, "Trust me"))
        for version in versions:
            store.history.add_version(replace(version, revision=new))
        store.history.move_branch(branch, new)


@pytest.fixture
def hub(tmp_path):
    return tmp_path / "hub"


@pytest.fixture
def victim(tmp_path, hub):
    (tmp_path / "outside").mkdir()
    return founded(tmp_path, hub)


def unharmed(victim):
    own = set(os.listdir(victim.root / ".partrev")) - {"cache", "stale-cache"}
    assert own <= {".gitignore", "config.toml", "stat-cache", "store.sqlite"}
    assert not os.listdir(victim.root.parent / "outside") and victim.repository.verify().ok


@pytest.mark.parametrize(
    "path",
    [
        *("../outside/x", "a/../../outside/x", "..\\outside\\x", "{outside}/x", "./x", "a//x", "", "a\0b", "x" * 3000),
        *(".partrev/hooks/x", ".PartRev/x", "a/.partrev/x", ".partrev./x", ".partrev /x", "PARTRE~1/x", ".partrev"),
        *(".part\u200crev/x", ".partrev::$INDEX_ALLOCATION/x", ".git/hooks/pre-commit", "a\\.partrev\\x"),
    ],
    ids=lambda path: ascii(path[:30]),
)
def test_a_path_that_leads_out_or_in_is_refused_on_arrival(victim, hub, tmp_path, path):
    forge(hub, {path.format(outside=tmp_path / "outside"): b"harm"})
    assert "not written" in victim.refused("pull")
    assert "not written" in refused("clone", hub, tmp_path / "new") and not (tmp_path / "new").exists()
    run("bundle", "create", tmp_path / "b.zip", cwd=hub)
    assert "not written" in refused("clone", tmp_path / "b.zip", tmp_path / "new")
    assert victim.files() == START
    unharmed(victim)


def test_postgresql_is_trusted_no_more(server, tmp_path):
    init_bare(url := server.schema())
    forge(url, {"../x": b"harm"})
    assert "not written" in refused("clone", url, tmp_path / "new") and not os.listdir(tmp_path)


@pytest.mark.parametrize("target", ["../outside", ".partrev"])
def test_nothing_is_written_through_a_link(victim, hub, tmp_path, target):
    forge(hub, {"door": target})
    victim.run("pull")
    forge(hub, {"door/x": b"harm"})
    victim.refused("pull")
    refused("clone", hub, tmp_path / "new")
    for force in ([], ["--force"]):
        victim.refused("restore", ".@origin/main", *force)
    victim.refused("restore", ".@origin/main", "-o", tmp_path / "copy")
    unharmed(victim)

    forge(hub, {"door": None})  # now it is sound: a folder has taken the link's place
    victim.refused("restore", ".@origin/main", "--force")
    victim.run("pull")
    assert not (victim.root / "door").is_symlink() and victim.files()["door/x"] == b"harm"
    unharmed(victim)


def test_a_link_is_replaced_and_not_followed(victim, hub):
    settings = (victim.root / ".partrev/config.toml").read_bytes()
    forge(hub, {"x": ".partrev/config.toml"})
    victim.run("pull")
    forge(hub, {"x": b"harm"})
    victim.run("pull")
    assert (victim.root / ".partrev/config.toml").read_bytes() == settings


BOMB = b"\x28\xb5\x2f\xfd\xe0" + (1 << 40).to_bytes(8, "little") + b"\x01\x00\x00"


@pytest.mark.parametrize(
    ("statement", "values"),
    [
        (
            "UPDATE objects SET data = ?, base = NULL WHERE id = (SELECT max(file) FROM versions)",
            [zstandard.compress(b"Px")],
        ),
        ("UPDATE objects SET data = ? WHERE id = (SELECT max(file) FROM versions)", [BOMB]),
        ("UPDATE objects SET base = id WHERE id = (SELECT max(file) FROM versions)", []),
        ("DELETE FROM objects WHERE id = (SELECT max(file) FROM versions)", []),
        ("UPDATE revisions SET message = CAST('forged' AS BLOB) WHERE id = 2", []),
        ("UPDATE revisions SET message = 5 WHERE id = 2", []),
        ("UPDATE versions SET file = 1 WHERE revision = 2", []),
        ("UPDATE parents SET parent = 2", []),
        ("UPDATE event_sets SET count = 99", []),
        ("UPDATE event_sets SET needs = '{'", []),
        ("UPDATE refs SET target = 'nonsense' WHERE name != 'HEAD'", []),
        ("UPDATE refs SET target = 'branch/../x' WHERE name = 'HEAD'", []),
        ("UPDATE ledger SET author = CAST('Eve' AS BLOB)", []),
    ],
)
def test_hashes_are_checked_on_arrival(victim, hub, tmp_path, statement, values):
    bob = Person(tmp_path / "bob", hub)
    bob.commit({"box.FCStd": START["box.FCStd"] + b" ", "drawing.pdf": b"new"})
    bob.run("push")
    bob.run("lock", "drawing.pdf")
    Folder(hub).tamper(statement, *values)
    assert str(hub) in victim.refused("pull")
    assert victim.files() == START
    unharmed(victim)


def test_a_bad_branch_does_not_hold_up_a_good_one(victim, hub):
    forge(hub, {"a.txt": b"good"})
    forge(hub, {"../x": b"harm"}, branch="bad")
    forge(hub, {"b.txt": b"odd"}, branch="timeless", time="soon")
    forge(hub, {"c.txt": b"odd"}, branch="-\x1b[2J")
    with open_store(hub) as store:
        store.ledger.append(LedgerEntry("lock", "a.txt", {"action": "lock", "reason": [1]}, "\x1b[2J", ""))
    said = victim.run("pull")
    assert said.err.count("was left out") == 3 and victim.head == tip(hub)
    assert "\x1b" not in said.err + victim.run("status").out + victim.run("locks").out


@pytest.mark.parametrize("name", ["git~1", ".hg./x", "a\\..\\b"])
def test_a_name_that_is_refused_may_have_been_in_history(victim, hub, tmp_path, name):
    bob = Person(tmp_path / "bob", hub)
    victim.commit({name: b"odd", "drawing.pdf": b"2"})
    victim.run("branch", "then")
    victim.commit({name: None})
    victim.run("push")
    bob.run("pull")
    victim.run("bundle", "create", tmp_path / "b.zip")
    for number, source in enumerate((hub, victim.root, tmp_path / "b.zip")):
        assert Person(tmp_path / f"clone{number}", source).files() == bob.files() == victim.files()
    assert "not written" in bob.refused("switch", "-c", "back", "HEAD~1")
    assert bob.run("restore", f"{name}@HEAD~1", "-o", "-").out == "odd"
    victim.commit({name: b"again"})
    victim.run("switch", "-c", "away", "HEAD~1")  # which takes it out of the working copy
    assert victim.files() == bob.files()
