"""Change orders and locks, where history comes by merge, pull and push."""

import pytest

from tests.hooks.vaults import box
from tests.repositories import Folder
from tests.transcript import run

PIN = "pin.part.toml"
POLICY = {"partrev-policy.toml": b'[rules]\nrebuilds = "off"\n'}


def release(folder):
    run("release", "submit", PIN, cwd=folder.root)
    run("release", "approve", PIN, "-m", "First", cwd=folder.root)


@pytest.fixture
def forked(tmp_path):
    """On the branch `side`, where the pin was made longer."""
    folder = Folder(tmp_path)
    folder.commit({**POLICY, PIN: box()})
    run("switch", "-c", "side", cwd=tmp_path)
    folder.commit({PIN: box(11)}, "Longer")
    return folder


@pytest.fixture
def pair(tmp_path):
    first = Folder(tmp_path / "first")
    first.commit({**POLICY, PIN: box()})
    run("init", "--bare", "server", cwd=tmp_path)
    run("push", tmp_path / "server", cwd=first.root)
    run("clone", "server", "second", cwd=tmp_path)
    second = Folder(tmp_path / "second")
    second.repository.configure("user.name", "Second")
    return first, second


def test_a_merge_may_give_the_order_for_what_it_brings(forked):
    run("switch", "main", cwd=forked.root)
    release(forked)
    forked.commit({"notes.txt": b""})
    said = run("merge", "side", cwd=forked.root, status=1).err
    assert f"changes with no change order in {forked.repository.resolve('side')[:12]}" in said
    assert "`partrev merge --continue`" in said
    run("merge", "--continue", "-m", "ECO-7", cwd=forked.root)
    run("check", "HEAD^", "HEAD", cwd=forked.root)


def test_edits_that_led_up_to_the_release_need_no_order(forked):
    release(forked)
    run("switch", "main", cwd=forked.root)
    forked.commit({"notes.txt": b""})
    run("merge", "side", cwd=forked.root)


def test_a_pull_is_not_refused_for_what_the_remote_has_accepted(pair):
    first, second = pair
    first.commit({PIN: box(11), "partrev-policy.toml": b'[rules]\nrebuilds = "off"\n[mass]\n"pin.*" = "1 kg"\n'})
    run("push", cwd=first.root)
    release(first)
    second.commit({"notes.txt": b""})
    run("lock", PIN, cwd=second.root)
    run("pull", cwd=second.root)
    assert (second.root / PIN).read_bytes() == box(11)
    run("push", cwd=second.root)


def test_a_push_that_a_release_overtook_is_mended_by_a_later_commit_of_the_file(pair):
    first, second = pair
    second.commit({PIN: box(11)}, "Longer")
    release(first)
    assert "blocked [released]" in run("push", cwd=second.root, status=1).out
    second.commit({"notes.txt": b""}, "ECO-7, for another file")
    run("push", cwd=second.root, status=1)
    second.commit({PIN: box(12)}, "ECO-8")
    run("push", cwd=second.root)
