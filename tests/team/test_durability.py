"""The short forms of `python -m benchmarks.durability`."""

import os
import shutil
from pathlib import Path

import pytest

from partrev import Repository
from partrev.storage import heads
from tests.team import trials

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork on this system")

FORMAT_1 = Path(__file__).parent.parent / "fixtures/format-1"


@pytest.mark.parametrize("command", trials.COMMANDS)
def test_a_kill_or_a_failed_write_loses_nothing(tmp_path, command):
    scene = trials.Scene(tmp_path, command)
    trials.kill_at_random(scene, kills=3, seed=command)
    assert trials.fail_at_every_write(scene, step=6) > 2


def test_nor_in_a_push_to_postgresql(tmp_path, server):
    scene = trials.Scene(tmp_path, "push", server)
    trials.kill_at_random(scene, kills=3, seed=0)
    assert trials.fail_at_every_write(scene, step=9) > 2


def test_many_commit_push_and_lock_at_once(tmp_path, url):
    trials.crowd(tmp_path, url, processes=4, rounds=1)


def test_many_commit_and_push_in_one_folder(tmp_path):
    trials.crowd_in_one_folder(tmp_path, str(tmp_path / "hub"), processes=6, rounds=1)


def test_many_open_an_old_format_at_once_and_one_is_killed_upgrading_it(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path / ".partrev")

    def killed():
        with trials.at_write(1, lambda _: os._exit(9)):  # its COMMIT
            return Repository(tmp_path).branches()

    assert os.waitstatus_to_exitcode(os.waitpid(trials.forked(killed), 0)[1]) == 9
    pids = [trials.forked(lambda: len(Repository(tmp_path).branches()) - 1) for _ in range(6)]
    assert [os.waitpid(pid, 0)[1] for pid in pids] == [0] * 6
    assert heads.peek(tmp_path / ".partrev/store.sqlite").branch == "main" and Repository(tmp_path).verify().ok


def test_an_old_format_that_cannot_be_written_is_read_as_it_is(tmp_path, monkeypatch):
    import sqlite3

    from tests.transcript import refused, run

    file = shutil.copytree(FORMAT_1, tmp_path / ".partrev") / "store.sqlite"
    before = file.read_bytes()
    read_only = lambda file: sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True, isolation_level=None)  # noqa: E731
    monkeypatch.setattr(heads, "connect", read_only)  # as SQLite does by itself for all but root
    assert len(run("log", "--json", cwd=tmp_path).json["revisions"]) == 6
    for command in (["restore", "."], ["status"], ["verify"], ["locks"], ["bundle", "create", "all.zip"]):
        run(*command, cwd=tmp_path)
    for command in (["commit", "-m", "Add"], ["lock", "all.zip"], ["gc"]):
        assert "permissions" in refused(*command, cwd=tmp_path)
    assert file.read_bytes() == before
