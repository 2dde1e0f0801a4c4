"""Renames, revisions, log, diff and restore."""

import os

import pytest

from partrev import PartrevError, Repository
from partrev.repo.part_arguments import open_part
from tests.repositories import fcstd, plate
from tests.transcript import refused, run


def box(length):
    return fcstd(Box=(length, 20, 30), Lid=(7, 8, 9))


def messages(*arguments):
    return [revision["message"] for revision in run("log", *arguments, "--json").json["revisions"]]


@pytest.mark.parametrize(("old", "new", "before", "after"), [
    ("a.FCStd", "sub/b.fcstd", box(10), box(10)),
    ("a.FCStd", "sub/b.fcstd", box(10), box(12)),
    ("a.FCStd", "b.FCStd", fcstd(uid="1", Box=(9, 20, 30)), fcstd(uid="1", Box=(9, 21, 31))),
    ("a.part.toml", "b.part.toml", plate(), plate(radius=6)),
])  # fmt: skip
def test_a_renamed_part_keeps_its_history_and_ids(folder, old, new, before, after):
    folder.commit({old: before}, "Made")
    folder.commit({"notes.txt": b"1"}, "Other")
    folder.write({old: None, new: after, "unrelated.FCStd": fcstd(Box=(3, 4, 5))})
    assert ("renamed", old, new) in folder.changes()
    folder.commit({}, "Moved", paths=new)
    assert folder.changes() == [("added", "unrelated.FCStd")]
    assert messages(new) == ["Moved", "Made"]
    assert folder.repository.read(new, "HEAD~2") == before
    first, last = folder.repository.model(old, "HEAD~2"), folder.repository.model(new)
    assert [f.id for f in first.features] == [f.id for f in last.features]
    (part,) = folder.repository.diff("HEAD~2", "HEAD", new).parts
    assert (part.state, part.old_path, part.path) == ("renamed", old, new)


def test_an_unrelated_part_is_no_rename(folder):
    folder.commit({"a.FCStd": fcstd(Box=(10, 20, 30)), "a.txt": b"one\ntwo\nthree\n"})
    folder.write({"a.FCStd": None, "b.FCStd": fcstd(Box=(3, 4, 5)), "a.txt": None, "b.txt": b"one\ntwo\nfour\n"})
    assert folder.changes() == [("removed", "a.FCStd"), ("added", "b.FCStd"), ("renamed", "a.txt", "b.txt")]


def test_equal_files_in_a_moved_folder_keep_their_own_histories(folder):
    folder.commit({"x/left.FCStd": box(1), "x/right.FCStd": box(1)})
    folder.write({"x/left.FCStd": None, "x/right.FCStd": None, "z/left.FCStd": box(1), "a/right.FCStd": box(1)})
    assert folder.changes() == [
        ("renamed", "x/right.FCStd", "a/right.FCStd"),
        ("renamed", "x/left.FCStd", "z/left.FCStd"),
    ]


def test_the_log_of_a_path_tells_of_removals_too(folder):
    folder.commit({"d/a.FCStd": box(1), "d2/b.txt": b"1"}, "Made")
    folder.commit({"d/a.FCStd": None}, "Removed")
    folder.commit({"d2/b.txt": b"2"}, "Other")
    assert messages("d/a.FCStd") == ["Removed", "Made"]
    assert folder.repository.read("d/a.FCStd", "HEAD~2") == box(1)
    folder.commit({"d/a.FCStd": box(2)}, "Again")
    assert messages("d/a.FCStd") == messages("d") == ["Again", "Removed", "Made"]
    assert messages("-n", 2) == ["Again", "Other"]
    assert messages("HEAD~2") == messages("d/a.FCStd@HEAD~") == ["Removed", "Made"]
    assert [line.split()[1] for line in run("log", "--oneline", "d2").lines] == ["Other", "Made"]
    assert "no committed file" in refused("log", "nope.FCStd")


def test_every_way_to_name_a_revision(folder):
    assert run("log", "--json").json == {"revisions": []}
    assert "nothing is committed yet" in refused("show")
    a, b, c = (folder.commit({"a.txt": text}).id for text in (b"a", b"b", b"c"))
    spelt = {
        "HEAD": c,
        "main": c,
        "HEAD~0": c,
        "HEAD~": b,
        "main^": b,
        "HEAD~2": a,
        "HEAD^~1": a,
        f"{b[:6].upper()}~": a,
        a: a,
    }
    assert {text: folder.repository.resolve(text) for text in spelt} == spelt
    for text in ("HEAD~3", "HEAD^2", "HEAD~x", a[:3], "", "other", "0" * 65):
        with pytest.raises(PartrevError, match=r"no such revision|that far"):
            folder.repository.resolve(text)


def test_an_ambiguous_prefix_is_refused(folder):
    for last in "01":
        folder.sql("INSERT INTO revisions VALUES (NULL, ?, x'', '', x'')", bytes.fromhex("a" * 63 + last))
    assert "more than one revision" in refused("show", "aaaa")


def test_diff_between_revisions_and_the_working_copy(folder):
    def states(*revisions, **options):
        return [(part.state, part.path) for part in folder.repository.diff(*revisions, **options).parts]

    folder.commit({"a.FCStd": box(10), "gone.part.toml": plate(), "notes.pdf": b"1", "back.txt": b"1"})
    folder.commit({"a.FCStd": box(11), "gone.part.toml": None, "back.txt": b"2"})
    assert not folder.repository.diff().changed
    folder.write({"a.FCStd": box(12), "notes.pdf": b"2", "new.FCStd": fcstd(Box=(3, 4, 5)), "back.txt": b"1"})

    assert states("HEAD~", "HEAD") == [("modified", "a.FCStd"), ("modified", "back.txt"), ("removed", "gone.part.toml")]
    assert states() == [
        ("modified", "a.FCStd"),
        ("modified", "back.txt"),
        ("added", "new.FCStd"),
        ("modified", "notes.pdf"),
    ]
    assert states("HEAD~", paths=["back.txt", "gone.part.toml"]) == [("removed", "gone.part.toml")]
    assert "10 mm → 12 mm" in run("diff", "HEAD~", "a.FCStd").out
    assert "11 mm → 10 mm" in run("diff", "HEAD", "HEAD~").out
    blob = folder.repository.diff(paths="notes.pdf")
    assert blob.changed and blob.parts[0].not_compared


def test_show_gives_a_revisions_events(folder):
    folder.commit({"a.FCStd": box(10), "b.FCStd": box(1)})
    folder.commit({"a.FCStd": box(12), "b.FCStd": box(2)})
    (part,) = run("show", "a.FCStd@HEAD", "--events", "--json").json["parts"]
    assert part["events"] == [
        {
            "event": "parameter set",
            "version": 1,
            "feature": "Box",
            "name": "Length",
            "parameter": {"value": 12, "unit": "mm"},
        }
    ]
    assert "feature added" in run("show", "HEAD~", "--events").out
    assert [part["path"] for part in run("show", "HEAD~", "--json").json["parts"]] == ["a.FCStd", "b.FCStd"]


def test_a_part_argument_reads_its_neighbours_in_the_same_revision(folder, tmp_path, monkeypatch):
    folder.commit({"sub/a.FCStd": box(1), "b.txt": b"then", "a@HEAD": b"a real name"})
    folder.commit({"b.txt": b"now"})
    assert open_part("a@HEAD").data == b"a real name"
    monkeypatch.chdir(tmp_path)
    source = open_part(f"{folder.root}/sub/a.FCStd@HEAD~")
    assert (source.neighbour("..\\b.txt"), source.neighbour("../../b.txt"), source.data) == (b"then", None, box(1))
    assert source.reading.model["Box"].id
    assert "not in a partrev repository" in refused("tree", "a.FCStd@HEAD")
    assert "not in a partrev repository" in refused("status")


def test_restore_never_loses_uncommitted_work(folder):
    folder.commit({"a.FCStd": box(1)})
    folder.commit({"a.FCStd": box(2)})
    file = folder.root / "a.FCStd"
    file.chmod(0o640)
    mode = file.stat().st_mode
    run("restore", "a.FCStd@HEAD~")
    assert (file.read_bytes(), file.stat().st_mode) == (box(1), mode)
    folder.write({"a.FCStd": box(3)})
    assert "error: a.FCStd: it holds work that is not committed" in refused("restore", "a.FCStd")
    assert "not committed" in refused("restore", "a.FCStd@HEAD", "-o", "a.FCStd")
    assert file.read_bytes() == box(3)
    run("restore", "a.FCStd", "--force")
    assert folder.changes() == []
    assert "not in revision" in refused("restore", "b.FCStd@HEAD")


def test_restore_writes_a_folder_a_copy_or_stdout(folder, tmp_path):
    folder.commit({"d/a.txt": b"a", "d/e/b.txt": b"b", "c.txt": b"c"})
    run("restore", "d@HEAD", "-o", tmp_path / "out")
    run("restore", "../c.txt", "-o", tmp_path / "out", cwd="d")
    written = {file.relative_to(tmp_path).as_posix(): file.read_bytes() for file in tmp_path.glob("out/**/*.txt")}
    assert written == {"out/a.txt": b"a", "out/e/b.txt": b"b", "out/c.txt": b"c"}
    assert run("restore", "c.txt", "-o", "-").out == "c"
    folder.write({"d/a.txt": None, "d/e/b.txt": b"edited"})
    refused("restore", ".")
    assert not os.path.exists("d/a.txt")


def test_paths_count_from_where_the_repository_was_opened(folder):
    folder.commit({"sub/a.txt": b"inner", "a.txt": b"outer"})
    assert Repository(folder.root / "sub").read("a.txt") == b"inner"
    assert run("init").lines == [f"{folder.root} is a repository already."]
    assert len(folder.repository.log()) == 1
