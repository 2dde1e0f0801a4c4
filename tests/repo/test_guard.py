"""What may be replaced: bytes that a reachable revision holds, and a command's own earlier output."""

import os
import shutil

import pytest

from partrev import Part, PartrevError
from partrev.repo import guard, working
from tests.branching import diverge, edit, on_disk
from tests.conftest import ROOT
from tests.repositories import plate
from tests.transcript import refused, run

IMPORTING = b'[[feature]]\nname = "base"\nkind = "import"\nfile = "vendor.step"\n'
FOREIGN_STEP = b"ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('A supplier''s bracket'),'2;1');\n"


@pytest.fixture
def here(folder, monkeypatch):
    monkeypatch.chdir(folder.root)
    return folder


def save_when_the_draft_is_whole(monkeypatch, file):
    def fsync(_):
        if any(file.parent.glob(".partrev-*.tmp")):
            file.write_bytes(b"saved")

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.mark.parametrize(
    "command",
    [
        "restore p.part.toml@side",
        "switch side",
        "merge side --no-rebuild",
        "cherry-pick side --no-rebuild",
        "revert HEAD --no-rebuild",
        "set p.part.toml bore.radius=3",
        "merge-file p.part.toml@HEAD~1 p.part.toml p.part.toml@side -o p.part.toml --no-rebuild --force",
    ],
)
def test_a_save_that_lands_while_a_command_writes_is_kept(here, monkeypatch, command):
    diverge(here, {"p.part.toml": plate()}, {"p.part.toml": plate(120)}, {"p.part.toml": plate(radius=8)})
    save_when_the_draft_is_whole(monkeypatch, here.root / "p.part.toml")
    assert "p.part.toml: " in refused(*command.split())
    assert on_disk(here.root) == {"p.part.toml": b"saved"}
    assert here.repository.status().in_progress is None  # so the save can be committed


def test_a_save_that_lands_while_the_guard_reads_is_kept(tmp_path, monkeypatch):
    (file := tmp_path / "a").write_bytes(b"old")
    old, hash_of = guard.hash_of(file), guard.hash_of
    monkeypatch.setattr(guard, "hash_of", lambda file: (hash_of(file), file.write_bytes(b"saved"))[0])
    with pytest.raises(PartrevError):
        guard.EDITING.write(file, b"new", [old])
    assert file.read_bytes() == b"saved"


def test_restore_keeps_a_resolution_made_in_an_editor_and_undoes_what_the_merge_wrote(here):
    base, ours = {"a": b"\0", "p.part.toml": plate()}, {"a": b"\1", "p.part.toml": plate(120)}
    diverge(here, base, ours, {"a": b"\2", "p.part.toml": plate(radius=8)})
    run("merge", "side", "--no-rebuild", status=1)
    here.write({"a": b"by hand"})
    run("resolve", "a", "--edited")
    assert "not committed" in refused("restore", "a")
    run("restore", "p.part.toml")
    assert on_disk(here.root) == {"a": b"by hand", "p.part.toml": plate(120)}
    run("restore", "a", "--force")
    assert on_disk(here.root) == ours


def test_a_deleted_branch_holds_nothing_safe(here):
    diverge(here, {"a": b"0"}, {"a": b"1"}, {"a": b"2"})
    for name in ("a@side", "a", "a@side"):
        run("restore", name)
    run("branch", "-D", "side")
    assert "not committed" in refused("restore", "a")


def test_a_damaged_copy_in_history_holds_nothing_safe(here):
    edit(here, {"a": b"first"})
    edit(here, {"a": b"second"})
    here.tamper("UPDATE objects SET data = x'00' WHERE id = (SELECT max(file) FROM versions)")
    refused("restore", "a@HEAD~1")
    assert on_disk(here.root) == {"a": b"second"}


@pytest.mark.parametrize("in_a_repository", [True, False])
def test_build_replaces_its_own_output_but_no_input_and_no_suppliers_file(tmp_path, monkeypatch, in_a_repository):
    monkeypatch.chdir(tmp_path)
    if in_a_repository:
        run("init")
    for length in (100, 120):
        (tmp_path / "p.part.toml").write_bytes(plate(length))
        run("build", "p.part.toml", "-o", "vendor.step")
    (tmp_path / "on.part.toml").write_bytes(IMPORTING)
    (tmp_path / "top.asm.toml").write_bytes(b'[[instance]]\nname = "on"\npart = "on.part.toml"\n')
    (tmp_path / "theirs.step").write_bytes(FOREIGN_STEP)
    before = on_disk(tmp_path)
    for part in ("on.part.toml", "top.asm.toml"):
        assert "one of the inputs" in refused("build", part, "-o", tmp_path / "vendor.step")
    assert "--force" in refused("build", "p.part.toml", "-o", "theirs.step")
    assert on_disk(tmp_path) == before
    run("build", "p.part.toml", "-o", "theirs.step", "--force")
    assert (tmp_path / "theirs.step").read_bytes() != FOREIGN_STEP


@pytest.mark.parametrize(
    "command",
    [
        *(f"build p.part.toml -o out.{ending}" for ending in ("step", "brep", "stl", "3mf", "gltf", "glb")),
        *(f"impact p.part.toml --no-rebuild -o out.{ending}" for ending in ("html", "md", "csv", "xlsx", "json")),
        *(f"diff p.part.toml@HEAD p.part.toml --{kind} out.{kind}" for kind in ("png", "svg")),
    ],
)
def test_an_output_replaces_an_earlier_one_but_not_the_users_work(here, command):
    edit(here, {"p.part.toml": plate()})
    file = here.root / command.split()[-1]
    file.write_bytes(b"## My notes.\n\nDeburr it.\n\n")
    assert "not committed" in refused(*command.split())
    run(*command.split(), "--force")
    written = file.read_bytes()
    file.write_bytes(written + b"edited")
    assert "not committed" in refused(*command.split())
    shutil.rmtree(here.root / ".partrev/outputs")  # as where a partrev that kept no notes wrote it
    file.write_bytes(written)
    run(*command.split())


def test_a_merge_or_a_script_replaces_no_part_that_is_not_committed(here):
    diverge(here, {"p.part.toml": plate()}, {"p.part.toml": plate(120)}, {"p.part.toml": plate(90)})
    merge = ("merge-file", "p.part.toml@HEAD~1", "p.part.toml", "p.part.toml@side", "--no-rebuild", "-o", "o.part.toml")
    run(*merge, "--ours")
    run(*merge, "--theirs")
    shutil.rmtree(here.root / ".partrev/outputs")  # as where a partrev that kept no notes wrote it
    run(*merge, "--theirs")
    here.write({"o.part.toml": plate(77)})
    run(*merge, status=1)  # with a conflict nothing is written, so nothing is in the way
    assert "not committed" in refused(*merge, "--ours")
    part = Part("o.part.toml")
    with pytest.raises(PartrevError, match="not committed"):
        part.save()
    assert (here.root / "o.part.toml").read_bytes() == plate(77)
    part.save(force=True)
    assert (here.root / "o.part.toml").read_bytes() != plate(77)


def test_a_script_that_saves_twice_can_run_again_until_someone_edits_its_part(here):
    def script():
        part = Part("made.part.toml")
        for width in (1, 2):
            part.variable("width", width)
            part.save()

    script()
    script()
    edited = Part.open("made.part.toml")
    edited.variable("width", 77)
    edited.save()
    with pytest.raises(PartrevError, match="not committed"):
        script()
    assert b"77" in (here.root / "made.part.toml").read_bytes()


@pytest.mark.skipif(os.name != "posix", reason="elsewhere the file is not sparse, and would fill the disk")
def test_a_file_that_is_too_large_is_refused_unread(here, monkeypatch):
    diverge(here, {"a": b"0", "gone": b"1"}, {"b": b"1"}, {"a": b"2"})
    here.write({"gone": None, "new": b""})
    for name in ("a", "new"):
        os.truncate(here.root / name, working.MAX_LARGE + 1)
    file_digest = working.hashlib.file_digest

    def small_only(file, kind):
        assert os.fstat(file.fileno()).st_size <= working.MAX_LARGE
        return file_digest(file, kind)

    monkeypatch.setattr(working.hashlib, "file_digest", small_only)
    assert here.changes() == [("modified", "a"), ("removed", "gone"), ("added", "new")]
    run("status")
    assert "larger than the limit" in refused("commit", "-m", "Film")
    assert "not committed" in refused("restore", "a")
    assert "not committed" in refused("switch", "side")


@pytest.mark.parametrize("branch", ["fix/x", "fix/x~0", "fix/plate.step"])
def test_a_branch_after_a_path_may_hold_a_slash(here, branch):
    edit(here, {"notes.pdf": b"one", "me@work/list.txt": b"list"})
    run("branch", branch.removesuffix("~0"))
    edit(here, {"notes.pdf": b"two", "me@work/list.txt": None})
    assert run("restore", f"notes.pdf@{branch}", "-o", "-").out == "one"
    assert len(run("log", f"notes.pdf@{branch}", "--oneline").lines) == 1
    run("restore", f"me@work/list.txt@{branch}")
    assert (here.root / "me@work/list.txt").read_bytes() == b"list"
    assert "me@work/none.txt: " in refused("restore", "me@work/none.txt")


def test_only_partrevs_own_data_is_written_past_the_guard():
    source = ROOT / "src" / "partrev"
    writers = {
        file.relative_to(source).as_posix()
        for file in source.rglob("*.py")
        if any(call in file.read_text("utf-8") for call in ("write_whole(", "writing_whole("))
    }
    assert writers == {
        *("repo/guard.py", "base/files.py"),
        *("base/config.py", "repo/outputs.py", "repo/pending.py", "repo/working.py", "hooks/webhooks.py"),  # .partrev
        "repo/layout.py",  # the address of its database
        *("links/writing.py", "impact/stale_files.py"),  # a journal and a cache there
        *("lifecycle/package.py", "vaults/git/drivers.py"),  # temporary files
        "geometry/worker/standby.py",  # a ticket in the user's cache
    }
