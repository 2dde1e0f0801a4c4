"""What only Windows does. `tools/wine.sh` runs these under Wine."""

import os
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path

import pytest

from partrev import Repository
from partrev.repo.part_arguments import split_revision
from tests.branching import edit, on_disk
from tests.conftest import ROOT
from tests.repo.test_branches import plant
from tests.transcript import refused, run

pytestmark = pytest.mark.skipif(os.name != "nt", reason="only on Windows")

SHARE = Path(os.environ.get("PARTREV_SHARE", r"\\server\share"))


def test_a_repository_on_a_share(tmp_path, monkeypatch):
    if not SHARE.is_dir():
        pytest.skip("no share: name one in PARTREV_SHARE")
    # Windows resolves a mapped drive to its share, but Wine resolves a share to a drive.
    monkeypatch.setattr("os.path.realpath", lambda path, **_: os.path.abspath(path))
    with tempfile.TemporaryDirectory(dir=SHARE, ignore_cleanup_errors=True) as place:
        (root := Path(place, "our parts")).mkdir()
        shutil.copy(ROOT / "examples" / "bracket.FCStd", root)
        repository = Repository.init(root)
        assert str(repository.root).startswith("\\\\")
        repository.commit("Draw it", author="Tester")
        run("set", root / "bracket.FCStd", "Pad.Length=12")
        assert "length 10 mm → 12 mm" in run("diff", f"{root / 'bracket.FCStd'}@HEAD").out
        repository.commit("Thicken it", author="Tester")
        run("clone", root, tmp_path / "clone")
        assert on_disk(tmp_path / "clone") == on_disk(root)
        assert repository.verify().ok


@pytest.mark.parametrize("name", ["why?.txt", 'a"b', "a|b", "a*", "last.", "NUL.txt"])
def test_a_name_that_windows_refuses_stops_a_switch_before_any_file(folder, name):
    plant(folder, {"a": b"2", "b": b"new", f"z/{name}": b"x"}, edit(folder, {"a": b"1"}))
    assert "Windows allows no such name" in refused("switch", "planted")
    assert on_disk(folder.root) == {"a": b"1"}
    assert Repository().status().in_progress is None


def test_a_file_that_another_program_reads_for_a_moment_is_waited_for(folder):
    edit(folder, {"a": b"1", "b": b"1"})
    run("switch", "-c", "other")
    edit(folder, {"a": b"2", "b": None})
    with open("a", "rb") as viewer:
        assert "Close it in any other program" in refused("switch", "main")
        threading.Timer(1, viewer.close).start()
        run("switch", "main")
    assert on_disk(folder.root) == {"a": b"1", "b": b"1"}


def test_a_branch_with_a_slash_survives_being_a_path(folder):
    edit(folder, {"notes.txt": b"1"})
    run("branch", "team/idea")
    assert split_revision(Path("notes.txt@team/idea")) == ("notes.txt", "team/idea")


def test_a_hook_may_be_a_batch_file_or_python(folder):
    hooks = folder.root / ".partrev" / "hooks"
    hooks.mkdir(exist_ok=True)
    folder.write({"a": b"1"})
    for name, text in (
        ("pre-commit.py", "raise SystemExit('not today')"),
        ("pre-commit.cmd", "@echo not now & exit 1"),
    ):
        (hooks / name).write_text(text)
        assert text.split("not ")[1][:3] in run("commit", "-m", "Try", status=1).err


def test_subversion_gets_batch_files_that_run(tmp_path, monkeypatch):
    (tmp_path / "db").mkdir()
    (tmp_path / "db" / "uuid").touch()
    (tmp_path / "hooks").mkdir()
    monkeypatch.setattr("shutil.which", lambda name: r"C:\No such 100%\svnlook.exe")
    run("hooks", "install", "svn", tmp_path)
    said = subprocess.run([tmp_path / "hooks" / "pre-commit.bat", tmp_path, "1-1"], capture_output=True, text=True)
    assert said.returncode != 0
    assert r"C:\No such 100%\svnlook.exe" in said.stderr
    run("hooks", "uninstall", "svn", tmp_path)
    assert not list((tmp_path / "hooks").iterdir())
