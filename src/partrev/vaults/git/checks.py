"""The gate on a commit, a push or a pull request in git. None of it needs a partrev repository."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from partrev.base.cache import cache_for
from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER
from partrev.hooks.check_in import Standing, check_trees
from partrev.hooks.gate.authors import one_edit
from partrev.hooks.gate.verdict import Verdict
from partrev.parts.reference_index import Index
from partrev.repo.policy_file import NAME
from partrev.vaults.git.messages import cleaned
from partrev.vaults.git.objects import Git
from partrev.vaults.git.pushes import arrivals, being_merged, edits_between, pulled

_NEEDS_MESSAGE = ("released",)


def read_ahead(git: Git) -> None:
    """Learn what each part refers to now, so that the first check-in does not wait for that."""
    index = Index(tree := git.tree(git.commit_id("HEAD"), cache_for(git.folder).folder))
    index.summaries(tree.files)
    index.save()


def check_index(git: Git, message_file: Path | None, repository: Path | None, policy: Path | None) -> Verdict:
    """Check what is staged against HEAD. With a message, only the rules that need one run; without, the others."""
    cache, head, merging = cache_for(git.folder).folder, git.commit_id("HEAD"), being_merged(git)
    message = cleaned(git, message_file.read_bytes()) if message_file else ""
    edits = one_edit(git.text("var", "GIT_AUTHOR_IDENT").rsplit(" ", 2)[0], message)
    if head and merging and pulled(git, merging):
        # The server has accepted its side, so ours is checked as the push will be.
        head, edits = merging, edits_between(git, merging, head)
    elif merging:
        edits = edits_between(git, head, merging, _trusted_tip(git, head, "refs/remotes/origin/HEAD"))
    return check_trees(
        git.tree(head, cache),
        git.tree(git.text("write-tree"), cache),
        edits,
        Standing.of(_repository(git, repository)),
        accepted=policy,
        wanted=lambda rule: (rule in _NEEDS_MESSAGE) == bool(message_file),
    )


def check_push(
    git: Git, lines: Sequence[str], repository: Path | None, policy: Path | None
) -> Iterator[tuple[str, Verdict]]:
    """Check each ref of a push, from the lines that pre-receive reads."""
    cache, standing = cache_for(git.folder).folder, Standing.of(_repository(git, repository))
    for arrival in arrivals(git, lines):
        old, new = git.tree(arrival.old, cache), git.tree(arrival.new, cache)
        edits = edits_between(git, arrival.old, arrival.new, _trusted_tip(git, arrival.accepted, "HEAD"))
        yield arrival.ref, check_trees(old, new, edits, standing, accepted=policy or git.tree(arrival.accepted, cache))


def check_range(
    git: Git, target: str, proposed: str, policy: Path | None = None, message: str | None = None
) -> Verdict:
    """Check a pull request: from where `proposed` left `target`, under the policy that `target` has now."""
    old, new = (_commit(git, name) for name in (target, proposed))
    try:
        base = git.text("merge-base", old, new)
    except PartrevError:  # they share no history
        base = old
    base = old if base == new else base
    cache = cache_for(git.folder).folder
    edits = edits_between(git, old, new) if message is None else one_edit(git.commit(new).author, message)
    standing, accepted = Standing.of(_repository(git, None)), policy or git.tree(old, cache)
    return check_trees(git.tree(base, cache), git.tree(new, cache), edits, standing, accepted=accepted, with_diff=True)


def _trusted_tip(git: Git, accepted: str | None, default: str) -> str | None:
    """Give the default branch's tip if it has the same policy: what it holds has then passed this very gate."""
    tip = accepted and git.commit_id(default)
    return tip if accepted and tip and not git.text("diff-tree", accepted, tip, "--", NAME) else None


def _commit(git: Git, name: str) -> str:
    if found := git.commit_id(name):
        return found
    raise PartrevError(f"{name}: git knows no such revision", "Fetch it first; a CI job needs the whole history.")


def _repository(git: Git, named: Path | None) -> Path | None:
    """Give the partrev repository that keeps the releases and locks, if there is one."""
    return named or (git.top if git.top and (git.top / FOLDER).is_dir() else None)
