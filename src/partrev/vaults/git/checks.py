"""The gate on a commit, a push or a pull request in git. None of it needs a partrev repository."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from partrev.base.cache import cache_for
from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER, git_folders
from partrev.geometry.worker.process import warm_up
from partrev.hooks.check_in import Standing, check_trees
from partrev.hooks.gate.authors import one_edit
from partrev.hooks.gate.rule import Finding
from partrev.hooks.gate.verdict import Ruling, Verdict
from partrev.parts.reference_index import Index
from partrev.repo.git.ledger_branch import REF as LEDGER
from partrev.repo.git.ledger_branch import LedgerBranch
from partrev.repo.git.program import Git
from partrev.repo.policy_file import NAME
from partrev.vaults.git.messages import cleaned
from partrev.vaults.git.pushes import arrivals, being_merged, edits_between, pulled
from partrev.vaults.git.trees import tree_of

_NEEDS_MESSAGE = ("released",)


def read_ahead(git: Git) -> None:
    """Learn what each part refers to now, so that the first check-in does not wait for that."""
    index = Index(tree := tree_of(git, git.commit_id("HEAD"), cache_for(git.folder).folder))
    index.summaries(tree.files)
    index.save()


def check_index(git: Git, message_file: Path | None, repository: Path | None, policy: Path | None) -> Verdict:
    """Check what is staged against HEAD. With a message, only the rules that need one run; without, the others."""
    cache, head, merging = cache_for(git.folder).folder, git.commit_id("HEAD"), being_merged(git)
    message = cleaned(git, message_file.read_bytes()) if message_file else ""
    edits = one_edit(git.text("var", "GIT_AUTHOR_IDENT").rsplit(" ", 2)[0], message)
    standing = _standing(git, repository, head)
    if head and merging and pulled(git, merging):
        # The server has accepted its side, so ours is checked as the push will be.
        head, edits = merging, edits_between(git, merging, head, standing.revisions)
    elif merging:
        edits = edits_between(
            git, head, merging, standing.revisions, _trusted_tip(git, head, "refs/remotes/origin/HEAD")
        )
    return check_trees(
        tree_of(git, head, cache),
        tree_of(git, git.text("write-tree"), cache),
        edits,
        standing,
        accepted=policy,
        wanted=lambda rule: (rule in _NEEDS_MESSAGE) == bool(message_file),
    )


def check_push(
    git: Git, lines: Sequence[str], repository: Path | None, policy: Path | None
) -> Iterator[tuple[str, Verdict]]:
    """Check each ref of a push, from the lines that pre-receive reads."""
    cache = cache_for(git.folder).folder
    yield from _check_ledger(git, lines)
    for arrival in arrivals(git, lines):
        standing = _standing(git, repository, arrival.old)
        old, new = tree_of(git, arrival.old, cache), tree_of(git, arrival.new, cache)
        taken, accepted = _trusted_tip(git, arrival.accepted, "HEAD"), policy or tree_of(git, arrival.accepted, cache)
        edits = edits_between(git, arrival.old, arrival.new, standing.revisions, taken)
        yield arrival.ref, check_trees(old, new, edits, standing, accepted=accepted)


def check_range(
    git: Git, target: str, proposed: str, policy: Path | None = None, message: str | None = None
) -> Verdict:
    """Check a pull request: from where `proposed` left `target`, under the policy that `target` has now."""
    warm_up()  # the kernel loads while the references are read
    old, new = (_commit(git, name) for name in (target, proposed))
    try:
        base = git.text("merge-base", old, new)
    except PartrevError:  # they share no history
        base = old
    base = old if base == new else base
    cache = cache_for(git.folder).folder
    standing, accepted = _standing(git, None, base, afresh=True), policy or tree_of(git, old, cache)
    edits = edits_between(git, old, new, standing.revisions)
    edits = edits if message is None else one_edit(git.commit(new).author, message)
    return check_trees(
        tree_of(git, base, cache), tree_of(git, new, cache), edits, standing, accepted=accepted, with_diff=True
    )


def _trusted_tip(git: Git, accepted: str | None, default: str) -> str | None:
    """Give the default branch's tip if it has the same policy: what it holds has then passed this very gate."""
    tip = accepted and git.commit_id(default)
    return tip if accepted and tip and not git.text("diff-tree", accepted, tip, "--", NAME) else None


def _commit(git: Git, name: str) -> str:
    if found := git.commit_id(name):
        return found
    raise PartrevError(f"{name}: git knows no such revision", "Fetch it first; a CI job needs the whole history.")


def _standing(git: Git, named: Path | None, commit: str | None, *, afresh: bool = False) -> Standing:
    """Give the releases and locks: of the partrev repository that is named or shares the folder, or else git's own."""
    root = git.top or git.common.resolve()
    if named or (root / FOLDER).is_dir():
        return Standing.of(named or root)
    return Standing.of(root if git_folders(root) else None, commit, afresh=afresh)


def _check_ledger(git: Git, lines: Sequence[str]) -> Iterator[tuple[str, Verdict]]:
    """Refuse a push that takes anything away from the ledger's branch, whatever the policy says."""
    for before, after, ref in (line.split(" ", 2) for line in lines if line.endswith(f" {LEDGER}")):
        old, new = (LedgerBranch.at(git, each if each.strip("0") else None) for each in (before, after))
        hint = "Only partrev writes to this branch, and it only adds to it."
        rulings = (Ruling("ledger", Finding("", fault, hint), True) for fault in islice(new.faults(old), 10))
        yield ref, Verdict(tuple(rulings), {}, (), "")
