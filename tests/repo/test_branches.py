import os

import pytest

from partrev import PartrevError
from partrev.repo.callbacks import Callbacks
from partrev.repo.layout import open_store
from partrev.repo.record import record
from partrev.storage.records import Revision, Version, revision_id
from tests.branching import diverge, edit, on_disk
from tests.repositories import plate
from tests.transcript import refused, run


def test_branches_are_made_listed_renamed_and_deleted(folder):
    assert run("branch").lines == ["* main  no revision yet"]
    first = edit(folder, {"a": b"1"}, "First")
    run("branch", "idea/ü")
    run("switch", "idea/ü")
    second = edit(folder, {"a": b"2"}, "Second")
    run("branch", "-m", "thin")
    assert run("branch").lines == [f"  main  {first[:12]}  First", f"* thin  {second[:12]}  Second"]
    assert "current branch" in refused("branch", "-d", "thin")
    run("switch", "main")
    assert "on no other branch" in refused("branch", "-d", "thin")
    assert "already" in refused("branch", "THIN")
    run("branch", "-D", "thin")
    run("switch", "-c", "again", second[:8])
    assert on_disk(folder.root) == {"a": b"2"}
    assert "no such branch\nhint: Branches: " in refused("switch", first[:8])


@pytest.mark.parametrize("name", ["", "head", "a b", "a..b", "a@b", "a~1", "a/", ".a", "a\nb", "a\x1b", "x" * 201])
def test_a_bad_name_is_refused(folder, name):
    edit(folder, {"a": b"1"})
    assert "not a name for a branch" in refused("switch", "-c", name)


def test_files_become_folders_and_links_and_back(folder):
    main = {"a": b"file", "b/c/d": b"deep", "old": b"moved", "same": b"same"}
    edit(folder, main)
    run("switch", "-c", "side")
    (folder.root / "link").symlink_to("same")
    edit(folder, {"a": None, "b/c/d": None, "old": None, "a/b": b"inner", "b": b"flat", "new": b"moved"})
    side = on_disk(folder.root)
    for _ in range(2):
        run("switch", "main")
        assert on_disk(folder.root) == main
        run("switch", "side")
        assert on_disk(folder.root) == side
    assert folder.repository.status().clean


@pytest.mark.parametrize("command", ["switch", "merge", "cherry-pick"])
@pytest.mark.parametrize(
    "work",
    [{"edited": b"mine"}, {"gone": b"mine"}, {"new": b"mine"}, {"new/inner": b"mine"}, {"dir": b"mine"}],
    ids=str,
)
def test_uncommitted_work_is_never_overwritten(folder, command, work):
    base = {"edited": b"1", "gone": b"2", "a first": b"3", ".partrevignore": b""}
    diverge(folder, base, {"own": b"4"}, {"edited": b"5", "gone": None, "new": b"6", "dir/file": b"7", "a first": b"8"})
    folder.write({**work, ".partrevignore": b"new\ndir\n"})  # ignored work is work too
    before = on_disk(folder.root)
    assert f"{next(iter(work))}: work that is not committed" in refused(command, "side")
    assert on_disk(folder.root) == before
    assert folder.repository.status().in_progress is None


def test_other_edits_come_along_and_stay_out_of_a_merge(folder):
    diverge(folder, {"a": b"1", "b": b"2"}, {"c": b"3"}, {"a": b"4"})
    folder.write({"b": b"mine", "notes": b"new"})
    run("switch", "side")
    run("switch", "main")
    run("merge", "side")
    assert folder.changes() == [("modified", "b"), ("added", "notes")]
    assert folder.repository.read("b") == b"2"


def plant(folder, files, parent):
    """A branch as a remote might send it: no check has seen its paths. Text is a link's target."""
    with open_store(folder.root) as store, store.writing():
        versions = [
            Version(
                f"{n:016x}", path, store.objects.put(os.fsencode(data)), "link" if isinstance(data, str) else "file"
            )
            for n, (path, data) in enumerate(files.items())
        ]
        fields = ((parent,), "Eve", "2030-01-01T00:00:00+00:00", "Planted")
        store.history.add_revision(Revision(made := revision_id(*fields, versions), *fields))
        for v in versions:
            store.history.add_version(Version(v.part, v.path, v.file, v.mode, revision=made))
        store.history.move_branch("planted", made)


@pytest.mark.parametrize(
    "files",
    [
        {"../out": b"x"},
        {"a/../../out": b"x"},
        {"ROOT/out": b"x"},
        {".partrev/config.toml": b"x"},
        {".PartRev/config.toml": b"x"},
        {".partrev./config.toml": b"x"},
        {".part\u200crev/config.toml": b"x"},
        {"PARTRE~1/config.toml": b"x"},
        {"sub/.git/hooks/pre-commit": b"x"},
        {"..\\out": b"x"},
        {"link": "..", "link/out": b"x"},
        {"link": ".partrev", "link/config.toml": b"x"},
        pytest.param(
            {"mine/out": b"x"}, marks=pytest.mark.skipif(os.name == "nt", reason="symbolic links need a privilege")
        ),
    ],
    ids=ascii,
)
def test_no_tree_writes_outside_the_working_copy(folder, files):
    first = edit(folder, {"a": b"1"})
    plant(folder, {"harmless": b"y"} | {p.replace("ROOT", str(folder.root.parent)): d for p, d in files.items()}, first)
    if "mine/out" in files:
        (folder.root / "mine").symlink_to("..")
    for diverged in (False, True):
        if diverged:
            folder.commit({"b": b"2"}, paths=["b"])
        before = on_disk(folder.root.parent)
        for command in (
            ["switch", "planted"],
            ["merge", "planted"],
            ["cherry-pick", "planted"],
            ["restore", ".@planted"],
        ):
            refused(*command)
            assert on_disk(folder.root.parent) == before
            assert not (folder.root / ".partrev" / "config.toml").exists()


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need a privilege")
def test_a_committed_link_is_replaced_not_followed(folder):
    (folder.root.parent / "out").write_bytes(b"outside")
    edit(folder, {"dir/out": b"1", "file": b"2"})
    run("switch", "-c", "links")
    edit(folder, {"dir/out": None, "file": None})
    (folder.root / "dir").symlink_to("..")
    (folder.root / "file").symlink_to("../out")
    edit(folder, {})
    refused("restore", ".@main", "--force")
    run("switch", "main")
    assert on_disk(folder.root) == {"dir/out": b"1", "file": b"2"}
    run("switch", "links")
    assert (folder.root.parent / "out").read_bytes() == b"outside"


def test_names_that_a_disk_takes_for_one_are_refused(folder):
    first = edit(folder, {"a": b"1"})
    plant(folder, {"Link": "..", "link/out": b"x"}, first)
    if not (folder.root / ".PARTREV").exists():
        (folder.root / ".PARTREV").symlink_to(".partrev")  # as such a disk answers
    assert "which is a file or a link" in refused("switch", "planted")


def test_a_revision_is_recorded_from_given_files(folder):
    calls = []
    callbacks = Callbacks(
        *((lambda store, _, when=when: calls.append((when, store.database.in_transaction)),) for when in "bwa")
    )
    who = {"author": "Ada", "message": "Given", "ref": "branch/given"}
    with open_store(folder.root) as store:
        first = record(store, {"p.part.toml": plate(), "a": b"1", "b": b"2"}, parents=[], callbacks=callbacks, **who)
        moves = {"a": "b", "b": "a", "q.part.toml": "p.part.toml"}
        second = record(store, {"q.part.toml": plate(120)}, parents=[first.id], renames=moves, **who)
        assert record(store, {"a": b"2"}, parents=[second.id], **who) is None
        with pytest.raises(PartrevError, match="out of the working copy"):
            record(store, {"../a": b"2"}, parents=[second.id], **who)
    assert calls == [("b", False), ("w", True), ("a", False)]
    assert on_disk(folder.root) == {}
    run("merge", "given")
    assert on_disk(folder.root) == {"a": b"2", "b": b"1", "q.part.toml": plate(120)}
    assert len(folder.repository.log("q.part.toml")) == 2
    assert folder.repository.verify().ok


def test_the_graph_is_drawn_as_git_draws_it(folder):
    diverge(folder, {"a": b"1"}, {"b": b"2"}, {"a": b"3"})
    run("merge", "side")
    lines = [
        "".join(word for word in line.split() if len(word) != 12) for line in run("log", "--graph", "--oneline").lines
    ]
    assert lines == ["*(main)Mergesideintomain", "|\\", "*|Ours", "|*(side)Theirs", "|/", "*Base"]
    assert [entry.message for entry in folder.repository.log("a")] == ["Merge side into main", "Theirs", "Base"]
    run("switch", "side")
    assert [len(run("log", "--json", *more).json["revisions"]) for more in ([], ["--all"])] == [2, 4]
