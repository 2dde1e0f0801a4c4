"""A process is killed with SIGKILL before each of its writes in turn: to a file, a folder or the store."""

import itertools
import os
import shutil
import signal
import sys

import pytest

from partrev import Repository
from partrev.storage.database import Database
from tests.branching import diverge, on_disk
from tests.repositories import plate

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")

BASE = {"p.part.toml": plate(), "a": b"\0", "gone": b"1", "old": b"moved", "flat": b"file"}
THEIRS = {"p.part.toml": plate(radius=8), "gone": None, "old": None, "d/new": b"moved", "flat": None, "flat/in": b"\7"}
WRITES = ("os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.symlink")


def killed(work, root, steps):
    """Whether it was killed before it ended."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return status != 0
    try:
        left, run = itertools.count(steps, -1), Database.run

        def step():
            if not next(left):
                os.kill(os.getpid(), signal.SIGKILL)

        def stepping(self, statement, values=None):
            if isinstance(statement, str) and statement == "COMMIT":
                step()
            return run(self, statement, values)

        Database.run = stepping
        sys.addaudithook(lambda event, _: step() if event in WRITES else None)
        work(Repository(root))
        os._exit(0)
    finally:
        os._exit(1)


def merge(repository):
    return repository.merge("side", rebuild=False, author="Tester")


def settle(repository):
    """Take a merge from wherever it stands to its end."""
    result = repository.merge_in_progress() or merge(repository)
    if result.conflicts:
        repository.resolve_conflicts("theirs")
    if repository.merge_in_progress():
        repository.continue_merge(author="Tester")


def switch(repository):
    repository.continue_merge() if repository.merge_in_progress() else repository.switch("side")


def merge_and_abort(repository):
    merge(repository)
    repository.abort_merge()


def files(root):
    return {path: data for path, data in on_disk(root).items() if not path.endswith(".tmp")}


@pytest.mark.parametrize(
    ("theirs", "work", "finish"),
    [
        (THEIRS, settle, settle),
        (THEIRS | {"a": b"\2"}, settle, settle),
        (THEIRS | {"a": b"\2"}, merge_and_abort, settle),
        (THEIRS, switch, switch),
    ],
    ids=["merge", "merge, resolve and continue", "merge and abort", "switch"],
)
def test_a_kill_at_any_point_can_be_finished_or_aborted(folder, tmp_path, theirs, work, finish):
    def copy(source, name):
        shutil.rmtree(tmp_path / name, ignore_errors=True)
        return shutil.copytree(source, tmp_path / name)

    _, ours, _ = diverge(folder, BASE, {"p.part.toml": plate(120), "a": b"\1"}, theirs)
    folder.write({"notes": b"not committed"})
    before = on_disk(folder.root)
    finish(Repository(whole := copy(folder.root, "whole")))
    after, halfway = on_disk(whole), 0
    for steps in itertools.count():
        if not killed(work, root := copy(folder.root, "killed"), steps):
            break
        found = files(root)
        assert all(data in (before.get(path), after.get(path)) for path, data in found.items()), steps
        assert found.keys() >= before.keys() & after.keys() and {"old", "d/new"} & found.keys()
        halfway += found not in (before, after)
        if (back := Repository(copy(root, "aborted"))).status().in_progress:
            back.abort_merge()
        if back.resolve("HEAD") == ours:
            assert on_disk(back.root) == before, steps
        finish(onward := Repository(root))
        assert on_disk(root) == after, steps
        assert [change.path for change in onward.status().changes] == ["notes"]
        assert onward.status().in_progress is None
    assert halfway > 3 and Repository(root).verify().ok
