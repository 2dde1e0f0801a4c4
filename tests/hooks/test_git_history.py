"""Crossed histories, commit messages and edited hooks, with the real git."""

import os

import pytest

from partrev.repo.git.program import Git
from partrev.vaults.git.messages import cleaned
from tests.repositories import plate
from tests.transcript import refused, run

PART = "p.part.toml"


def criss_cross(git, firsts, kept, *, outdated=False):
    """Each side makes its first edit, merges the other's, and leaves the part as it is in `kept`."""
    git.commit({PART: plate()})
    git("branch", "other")
    for branch, data in zip(("main", "other"), firsts, strict=True):
        git("switch", branch)
        git.commit({PART: data})
        git("tag", f"first-{branch}")
    for branch, merged, data in zip(("other", "main"), ("main", "other"), reversed(kept), strict=True):
        git("switch", branch)
        git("merge", "-s", "ours", "--no-commit", f"first-{merged}")
        git.commit({PART: data})
    run("hooks", "install", "git", cwd=git.root)
    git("config", "core.hooksPath", os.devnull)
    if outdated:
        git("config", "--unset", "merge.partrev.recursive")
        git("config", "--remove-section", "merge.partrev-ancestors")


@pytest.mark.parametrize(
    ("kept", "outdated"),
    [((120, 140), False), ((120, 100), False), ((120, 140), True), ((140, 120), True)],
    ids=["each its own", "one goes back", "outdated", "outdated, each the other's"],
)
def test_sides_that_settled_a_conflict_differently_conflict(git, kept, outdated):
    criss_cross(git, [plate(120), plate(140)], [plate(length) for length in kept], outdated=outdated)
    assert "[plate.size" in git("merge", "other", ok=False)
    assert (git.root / PART).read_bytes() == plate(kept[0])
    run("hooks", "resolve", PART, cwd=git.root, status=1)
    run("hooks", "resolve", PART, "--theirs", cwd=git.root)
    assert (git.root / PART).read_bytes() == plate(kept[1])


def test_sides_that_settled_a_conflict_alike_merge(git):
    criss_cross(git, [plate(120), plate(140)], [plate(120) + b"# Deburr.\n", plate(120, 8)])
    git("merge", "other", "-m", "Merge")
    assert (git.root / PART).read_bytes() == plate(120, 8) + b"# Deburr.\n"


def test_an_edit_that_one_side_took_back_stays_out(git):
    criss_cross(git, [plate(120), plate(radius=8)], [plate(120, 7), plate(100, 8)])
    git("merge", "other", "-m", "Merge")
    assert (git.root / PART).read_bytes() == plate(100, 7)


def test_a_hook_repairs_an_outdated_installation_and_uninstall_leaves_nothing(git):
    before = git("config", "--local", "--list")
    run("hooks", "install", "git", cwd=git.root)
    installed = sorted(git("config", "--local", "--list").splitlines())
    git("config", "--unset", "merge.partrev.recursive")
    git("config", "--remove-section", "merge.partrev-ancestors")
    run("hooks", "run", "git-pre-commit", cwd=git.root)
    assert sorted(git("config", "--local", "--list").splitlines()) == installed
    run("hooks", "uninstall", "git", cwd=git.root)
    run("hooks", "run", "git-pre-commit", cwd=git.root)
    assert git("config", "--local", "--list") == before


@pytest.mark.parametrize("options", [[], ["--edit"], ["--edit", "--verbose"]], ids=" ".join)
@pytest.mark.parametrize(
    "setting",
    [
        *(f"commit.cleanup={mode}" for mode in ("default", "strip", "whitespace", "verbatim", "scissors")),
        *(f"core.commentChar={character}" for character in (";", "auto")),
    ],
)
def test_the_hook_reads_the_message_that_git_stores(git, tmp_path, monkeypatch, setting, options):
    hook = git.root / ".git/hooks/commit-msg"
    hook.write_text('#!/bin/sh\ncp "$1" ../draft\nprintf %s "$GIT_EDITOR" > ../editor\n')
    hook.chmod(0o755)
    git("config", *setting.split("="))
    monkeypatch.setenv("GIT_EDITOR", "true")
    git.commit({"a": b"ECO-9\n"}, "#482 ECO-7: thicker  \n\n\n; ECO-8\nand more", *options)
    monkeypatch.setenv("GIT_EDITOR", (tmp_path / "editor").read_text())
    with Git(git.root) as vault:
        assert cleaned(vault, (tmp_path / "draft").read_bytes()).strip() == vault.commit("HEAD").message


def test_lines_added_to_our_hook_are_not_lost(git):
    run("hooks", "install", "git", cwd=git.root)
    hook = git.root / ".git/hooks/pre-commit"
    hook.write_text(edited := hook.read_text() + "make lint\n")
    for action in ("install", "uninstall"):
        assert "it was edited" in refused("hooks", action, "git", cwd=git.root)
    assert hook.read_text() == edited
