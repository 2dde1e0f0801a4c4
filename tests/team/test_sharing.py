"""clone, push and pull, against a folder and against PostgreSQL."""

import os
import random
import shlex
import shutil
from pathlib import Path

import pytest

from partrev import Repository
from partrev.repo.hosting import gc_at, init_bare
from partrev.storage import transfer
from partrev.storage.objects import Objects
from partrev.storage.upstream import Upstream
from tests.repositories import fcstd, plate, zipped
from tests.team.people import START, Person, founded, opened, tip
from tests.transcript import refused, run


def test_status_and_push_mean_the_same_remote(tmp_path):
    ann = Person(tmp_path / "ann")
    ann.commit(START)
    for name in ("works", "archive"):  # the first added is not the first by name
        init_bare(tmp_path / name)
        ann.repository.add_remote(name, tmp_path / name)
        ann.repository.push(name)
    ann.commit({"a.txt": b"1"})
    assert ann.repository.status().upstream == Upstream("works/main", 1, 0)
    assert ann.repository.push().remote == "works"
    assert ann.repository.status().upstream == Upstream("works/main", 0, 0)

    ann.repository.switch("trial", create=True)
    ann.repository.push("archive")
    assert ann.repository.status().upstream is None
    ann.repository.push()
    assert ann.repository.status().upstream == Upstream("works/trial", 0, 0)


def test_status_counts_the_revisions_to_push_and_to_merge(tmp_path):
    ann = founded(tmp_path, tmp_path / "shared")
    bob = Person(tmp_path / "bob", tmp_path / "shared")

    def distance():
        found = bob.run("status", "--json").json["upstream"]
        return found and (found["name"], found["ahead"], found["behind"])

    assert distance() == ("origin/main", 0, 0) and "origin" not in bob.run("status").out
    for number in range(3):
        ann.commit({"a.txt": b"%d" % number})
    ann.run("push")
    bob.commit({"b.txt": b"1"})
    bob.commit({"b.txt": b"2"})
    assert "origin/main lacks 2 revisions" in bob.run("status").out
    bob.run("pull", "--no-merge")
    assert distance() == ("origin/main", 2, 3) and "has 3 newer revisions, and lacks 2" in bob.run("status").out
    bob.run("pull")
    assert distance() == ("origin/main", 3, 0)
    bob.run("push")
    assert distance() == ("origin/main", 0, 0)
    bob.run("switch", "-c", "own")
    assert distance() is None


def test_two_people_work_on_one_project(url, tmp_path):
    assert run("init", "--bare", url, "--json").json["created"]
    assert not run("init", "--bare", url, "--json").json["created"]
    assert "nothing is committed" in run("clone", url, tmp_path / "early").out
    early, ann = Person(tmp_path / "early"), Person(tmp_path / "ann")
    assert early.run("pull", "--json").json["state"] == "up to date"
    assert "no remote" in ann.refused("push")
    os.symlink("box.FCStd", ann.root / "latest")
    ann.commit(START | {"pièces/é '\n-x.txt": b"odd"})
    assert "Pushed main to origin" in ann.run("push", url).out
    assert [remote["name"] for remote in ann.run("remote", "--json").json["remotes"]] == ["origin"]

    bob = Person(tmp_path / "bob", url)
    assert bob.files() == ann.files() and os.readlink(bob.root / "latest") == "box.FCStd"
    assert bob.repository.log() == ann.repository.log() and bob.repository.status().clean
    ours, theirs = ann.commit({"box.FCStd": fcstd(Box=(5, 2, 3))}), bob.commit({"plate.part.toml": plate(120)})
    ann.run("push")
    assert "partrev pull" in bob.run("push", status=1).out and tip(url) == ours.id
    assert bob.run("pull", "--json").json["state"] == "committed"
    assert bob.run("push", "--json").json["revisions"] == 2
    for person in (ann, early):
        assert person.run("pull", "--json").json["state"] == "fast-forward"
        assert person.files() == bob.files() and person.repository.verify().ok
    assert ann.repository.log(limit=1)[0].parents == (theirs.id, ours.id)
    assert [match.value for match in early.repository.find("box", "Length").matches] == [1, 5]
    assert "Nothing to push" in ann.run("push").out
    assert run("verify", "--remote", url, "--json").json["revisions"] == 4


def test_pull_merges_within_a_part_and_stops_at_a_conflict(ann, bob):
    ann.commit({"plate.part.toml": plate(length=120), "drawing.pdf": b"Ann's"})
    ann.run("push")
    bob.commit({"plate.part.toml": plate(radius=7)})
    bob.write({"drawing.pdf": b"Bob's"})
    assert "not committed" in bob.refused("pull") and bob.files()["drawing.pdf"] == b"Bob's"
    bob.commit({})
    for _ in range(2):
        assert [c["path"] for c in bob.run("pull", "--json", status=1).json["conflicts"]] == ["drawing.pdf"]
    bob.run("gc")
    bob.repository.resolve_conflicts("theirs")
    assert bob.run("pull", "--json").json["state"] == "committed"
    assert bob.files() == START | {"plate.part.toml": plate(120, 7), "drawing.pdf": b"Ann's"}


def test_branches_travel_by_name(ann, bob, url, tmp_path):
    ann.repository.switch("trial/thin", create=True)
    trial = ann.commit({"notes.txt": b"thin"})
    assert "no such branch" in ann.refused("pull")
    assert [each["state"] for each in ann.run("push", "--all", "--json").json["branches"]] == ["pushed", "up to date"]
    assert bob.run("pull", "--no-merge", "--json").json["branches"]["trial/thin"] == trial.id
    assert bob.files() == START
    bob.run("pull", "origin", "trial/thin")
    assert bob.head == trial.id
    run("clone", url, tmp_path / "cy", "--branch", "trial/thin")
    assert Person(tmp_path / "cy").files() == ann.files()
    ann.repository.create_branch("Trial/Thin2")
    ann.run("push", "origin", "Trial/Thin2")
    bob.repository.create_branch("trial/thin2")
    assert "case" in bob.refused("push", "origin", "trial/thin2")


def test_only_what_is_missing_travels(ann, bob):
    text = random.Random(1).randbytes(50_000).hex().encode()
    ann.commit({"big.zip": zipped({"a": text})})
    assert ann.repository.push().bytes > 50_000
    assert bob.repository.fetch().objects == 1
    ann.commit({"big.zip": zipped({"a": text + b"!"}), "copy.pdf": START["drawing.pdf"]})
    for sent in (ann.repository.push(), bob.repository.fetch()):
        assert (sent.revisions, sent.objects) == (1, 1) and sent.bytes < 500
    assert bob.repository.fetch().objects == 0


def test_an_object_travels_whole_when_its_base_stays_behind(ann, bob):
    text = random.Random(1).randbytes(5_000)
    with ann.repository._store() as store:
        store.objects.put(text + b"!", like=store.objects.put(text))
    ann.commit({"a.bin": text + b"!"})
    assert ann.repository.push().objects == 1
    bob.run("pull")
    assert bob.files()["a.bin"] == text + b"!"


@pytest.fixture
def interrupt(monkeypatch):
    """Call it with what to do as the fifth object arrives, two to a step."""
    monkeypatch.setattr(transfer, "STEP_OBJECTS", 2)

    def arm(deed):
        left = iter(range(4, -1, -1))

        def adopt(objects, packed, real=real):
            if next(left, None) == 0:
                deed()
            return real(objects, packed)

        monkeypatch.setattr(Objects, "adopt", adopt)

    real = Objects.adopt
    return arm


def press_control_c():
    raise KeyboardInterrupt


POLICY = b'[rules]\nrebuilds = "block"\n'
ROUNDED = b'[[feature]]\nname = "round"\nkind = "fillet"\nedges = ["plate.top"]\nradius = %d\n'
MANY = {f"{n}.txt": b"%d" % n for n in range(10)}


def test_an_interrupted_push_or_clone_goes_on(ann, url, tmp_path, interrupt):
    before, after = ann.head, ann.commit(MANY).id
    interrupt(press_control_c)
    assert "interrupted" in ann.refused("push")
    assert tip(url) == before and run("verify", "--remote", url)
    assert ann.repository.push().objects == 6 and tip(url) == after

    interrupt(press_control_c)
    assert "interrupted" in refused("clone", url, tmp_path / "bob")
    assert Repository(tmp_path / "bob").verify().ok
    run("clone", url, tmp_path / "bob")
    assert Person(tmp_path / "bob").files() == ann.files()
    assert "not empty" in refused("clone", url, tmp_path / "bob")


def test_postgresql_is_restarted_during_a_push(server, tmp_path, interrupt):
    ann = founded(tmp_path, url := server.schema())
    before, after = ann.head, ann.commit(MANY).id
    interrupt(server.stop)
    try:
        assert "the connection was lost" in ann.refused("push")
        assert "could not connect" in ann.refused("push")
    finally:
        server.start()
    assert tip(url) == before
    assert ann.repository.push().objects == 6 and tip(url) == after
    run("verify", "--remote", url)


def test_a_push_that_is_overtaken_or_collected_on_its_way(ann, bob, url, monkeypatch):
    def meanwhile(deed):
        def copy(self, tips):
            done = real(self, tips)
            if self._source.name == ann.database:
                monkeypatch.setattr(transfer.Transfer, "_copy", real)
                deed()
            return done

        monkeypatch.setattr(transfer.Transfer, "_copy", copy)

    real = transfer.Transfer._copy
    ann.commit({"ann.txt": b"1"})
    theirs = bob.commit({"bob.txt": b"2"})
    meanwhile(bob.repository.push)
    assert ann.repository.push().state == "behind" and tip(url) == theirs.id
    ann.run("pull")
    meanwhile(lambda: gc_at(url))
    assert ann.repository.push().ok and tip(url) == ann.head
    run("verify", "--remote", url)


def test_the_gate_runs_on_push_by_the_policy_that_the_remote_has(tmp_path):
    ann = founded(tmp_path, hub := tmp_path / "hub")
    bob = Person(tmp_path / "bob", hub)
    bob.commit({"plate.part.toml": plate() + ROUNDED % 500})
    ann.commit({"partrev-policy.toml": POLICY})
    ann.run("push")
    bob.repository.create_branch("side")
    assert "round" in bob.run("push", "origin", "side", status=1).out and tip(hub, "side") is None
    bob.commit({"plate.part.toml": plate() + ROUNDED % 1})
    assert bob.run("push", "origin", "side", "--json", status=1).json["state"] == "refused"
    bob.run("pull")
    assert bob.run("push", "--json").json["verdict"]["passed"]


def test_folders_as_people_name_them(tmp_path):
    ann = founded(tmp_path, hub := tmp_path / "the hub.partrev")
    for number, spelt in enumerate([hub.as_uri(), hub / ".partrev", f"sqlite:///{hub}/.partrev/store.sqlite"]):
        assert Person(tmp_path / str(number), spelt).repository.remotes() == {"origin": str(hub)}
    run("clone", "the hub.partrev/", cwd=tmp_path)
    assert Person(tmp_path / "the hub").files() == START
    assert "bare" in refused("status", cwd=hub) and run("log", "--json", cwd=hub).json["revisions"]
    assert "no partrev repository" in refused("clone", tmp_path / "nowhere", tmp_path / "new")
    assert not (tmp_path / "new").exists()
    assert "cannot reach" in refused("clone", "ssh://host/path", cwd=tmp_path)
    assert "itself" in ann.refused("push", ".") and "no such remote" in ann.refused("push", "orign")
    assert "working copy" in refused("init", "--bare", ann.root)

    run("init", "--bare", file := f"sqlite:///{tmp_path}/team.db")
    ann.run("remote", "add", "file", file)
    assert "already" in ann.refused("remote", "add", "file", hub)
    ann.run("push", "file")
    assert Person(tmp_path / "cy", file).files() == START
    ann.run("remote", "remove", "file")
    assert list(ann.repository.remotes()) == ["origin"] and not ann.repository.has_revision("file/main")


def test_a_colleagues_working_copy_is_never_pushed_from_under_them(tmp_path):
    ann = Person(tmp_path / "ann")
    ann.commit(START)
    bob = Person(tmp_path / "bob", ann.root)
    bob.commit({"bob.txt": b"1"})
    assert bob.run("push", "--json", status=1).json["state"] == "checked out"
    ann.run("pull", "../bob")
    assert ann.files() == bob.files()


def test_cloning_an_old_format_leaves_it_as_it_is(tmp_path):
    old = shutil.copytree(Path(__file__).parent.parent / "fixtures/format-1", tmp_path / "old/.partrev")
    before = (old / "store.sqlite").read_bytes()
    new = Person(tmp_path / "new", tmp_path / "old")
    assert (old / "store.sqlite").read_bytes() == before
    assert len(new.repository.log()) == 6 and new.repository.verify().ok


def test_hooks_settings_and_private_refs_stay_at_home(ann, url, tmp_path):
    ann.write({".partrev/hooks/before-commit": b"#!/bin/sh\n"})
    with ann.repository._store() as store:
        store.history.set_ref("autosave/main", ann.head)
    ann.run("push", "--all")
    with opened(url) as store:
        assert set(store.history.refs()) == {"HEAD", "branch/main"}
    Repository.clone(ann.root, tmp_path / "cy")
    assert not (tmp_path / "cy/.partrev/hooks").exists() and Repository(tmp_path / "cy").config() == {}


def test_the_example_in_the_manual(tmp_path):
    ann = Person(tmp_path / "ann")
    ann.commit(START)
    page = (Path(__file__).parents[2] / "docs/team.md").read_text()
    for line in page.split("```sh\n")[1].split("```")[0].splitlines():
        ann.run(*shlex.split(line)[1:])
    assert Person(tmp_path / "second").files() == START
