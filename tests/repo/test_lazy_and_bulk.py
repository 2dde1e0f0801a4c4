"""Commits that leave a file's events for later, or that read many files side by side."""

import subprocess
import sys
from datetime import UTC, datetime

import psutil
import pytest

from partrev.repo import bulk
from tests.repositories import Folder, fcstd, plate
from tests.transcript import refused, run


def test_a_step_file_is_committed_without_the_kernel_and_read_when_needed(folder, monkeypatch, tmp_path):
    saves = []
    for radius in (5, 6):
        (tmp_path / "p.part.toml").write_bytes(plate(radius=radius))
        run("build", tmp_path / "p.part.toml", "-o", tmp_path / "p.step")
        saves.append((tmp_path / "p.step").read_bytes())
    with monkeypatch.context() as patch:
        patch.setattr("partrev.formats.step.reader.read", lambda *_: pytest.fail("it was read"))
        for data, message in zip(saves, ("Draw", "Widen"), strict=True):
            folder.commit({"p.step": data}, message)
        assert "cut short" in folder.commit({"torn.step": saves[0][:-100]}).warnings[0]
        assert "1 file not read yet" in run("log").out
        run("status"), run("verify"), run("gc"), run("clone", ".", tmp_path / "copy")
    assert "Ø10 → Ø12 mm" in run("diff", "HEAD~2", "HEAD~1").out
    assert "Widen" in run("blame", "p.step").out
    assert run("show", "HEAD~1", "--events", "--json").json["parts"][0]["events"]
    run("verify")


@pytest.mark.parametrize("cores", [1, 2])
def test_many_files_get_the_events_that_they_would_get_one_by_one(tmp_path, monkeypatch, cores):
    monkeypatch.setattr(bulk, "cores", lambda: cores)
    files = {f"{number}.FCStd": fcstd(Box=(number % 90 + 1, 2, 3)) for number in range(bulk.MANY)}
    files |= {"notes.txt": b"Steel", "p.part.toml": plate()}
    together, apart = Folder(tmp_path / "together"), Folder(tmp_path / "apart")
    together.write(files | {"torn.FCStd": b"PK"})
    assert "torn.FCStd" in refused("commit", "-m", "All", cwd=together.root)
    time = datetime(2026, 1, 1, tzinfo=UTC)
    done = together.commit({"torn.FCStd": None}, time=time)
    monkeypatch.setattr(bulk, "MANY", 10**6)
    assert apart.commit(files, time=time) == done
    assert together.repository.events() == apart.repository.events()
    assert len(together.repository.find("box", "Length", low=1, high=1).matches) == 2
    assert together.repository.verify().ok


def many_notes(tmp_path):
    (folder := Folder(tmp_path)).write({f"{number}.txt": b"%d" % number for number in range(bulk.MANY)})
    return folder


def test_a_commit_goes_on_without_a_worker_that_dies(tmp_path, monkeypatch):
    def kill_a_worker(done, *_):
        if done == 0:
            next(each for each in psutil.Process().children() if "popen_loky" in " ".join(each.cmdline())).kill()

    monkeypatch.setattr(bulk, "cores", lambda: 2)
    assert len((folder := many_notes(tmp_path)).commit({}, progress=kill_a_worker).changes) == bulk.MANY
    assert folder.repository.verify().ok


def test_a_commit_that_is_killed_leaves_no_process(tmp_path):
    script = (
        "import partrev, partrev.repo.bulk as bulk; bulk.cores = lambda: 2\n"
        "partrev.Repository().commit('All', author='Tester', progress=lambda *_: input('waiting\\n'))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], cwd=many_notes(tmp_path).root, **pipes) as committing:
        assert committing.stdout.readline().strip() == b"waiting"
        assert len(psutil.Process(committing.pid).children(recursive=True)) >= 2
        committing.kill()
        committing.wait()
        committing.stdin.close()
        committing.stdin = None
        committing.communicate(timeout=20)  # the workers hold its output open for as long as they live
