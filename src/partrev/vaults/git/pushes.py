"""What a push, or a pull request, brings to git: which trees to compare, and whose policy holds."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from partrev.hooks.gate.change import Edit
from partrev.repo.git.ledger_branch import NAME, REF
from partrev.repo.git.program import Git


@dataclass(frozen=True)
class Arrival:
    """One ref that a push moves."""

    ref: str
    old: str | None  # None where nothing was accepted before
    new: str
    accepted: str | None  # the commit whose policy holds


def arrivals(git: Git, lines: Iterable[str]) -> Iterator[Arrival]:
    """Yield the refs to check, from the lines that pre-receive reads. Deletions, notes and the ledger bring no part."""
    for line in filter(None, lines):
        before, after, ref = line.split(" ", 2)
        old, new = (git.commit_id(each) if each.strip("0") else None for each in (before, after))
        if new is None or ref.startswith("refs/notes/") or ref == REF:
            continue
        if old:  # for a force push too: what counts is how the files change
            yield Arrival(ref, old, new, old)
            continue
        # A new branch is compared with where it left the accepted ones. It may have left them before there was a
        # policy, so the default branch's holds.
        accepted = (f"--exclude={NAME}", "--branches", "--tags")  # what only a release has brought was not checked
        listed = git.text("rev-list", "--boundary", "--date-order", new, "--not", *accepted).split()
        if listed:
            base = next((each[1:] for each in listed if each.startswith("-")), None)
            yield Arrival(ref, base, new, git.commit_id("HEAD") or base)


def edits_between(
    git: Git, old: str | None, new: str, released: Mapping[str, str], taken: str | None = None
) -> Callable[[str], Sequence[Edit]]:
    """Give a function that lists the commits which changed a file, without those that `taken` holds.

    Where only a merge, or a step back, changed a file, the newest commit answers for it. `released` has the commit of
    each part's last release, by its path.
    """
    since = [old] if old else []

    @cache
    def releases() -> dict[str, set[str]]:
        """The new commits in each release that has any."""
        fresh = set(git.commits(list(set(released.values())), since)) if released else set()
        return {commit: set(git.commits([commit], since)) for commit in fresh.intersection(released.values())}

    def released_with(commit: str) -> frozenset[str]:
        return frozenset(path for path, release in released.items() if commit in releases().get(release, ()))

    @cache
    def edits(path: str) -> list[Edit]:
        commits = git.commits([new], since, path)
        commits = git.commits([new], [*since, taken], path) if commits and taken else commits or [new]
        return [
            Edit(commit.author, commit.message, commit.id, (), released_with(commit.id))
            for commit in map(git.commit, commits)
        ]

    return edits


def pulled(git: Git, merging: str) -> bool:
    """Tell whether the branch's upstream holds the commit that is being merged."""
    upstream = git.commit_id("@{upstream}")
    return bool(upstream and not git.commits([merging], [upstream]))


def being_merged(git: Git) -> str | None:
    """Give the commit that is being merged. In pre-merge-commit only the environment names it yet."""
    named = [name.removeprefix("GITHEAD_") for name in os.environ if name.startswith("GITHEAD_")]
    return git.commit_id(named[0] if len(named) == 1 else "MERGE_HEAD")
