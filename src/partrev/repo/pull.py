"""Fetch a remote's branch and merge it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.repo import pending, remotes
from partrev.repo.fetch import Fetched, Progress, fetch, is_from, name_for
from partrev.repo.layout import open_store
from partrev.repo.merging.outcomes import MergeResult
from partrev.repo.remotes import Remote


def pull(
    root: Path,
    remote: Remote,
    branch: str | None,
    merge: Callable[[str], MergeResult],
    continue_merge: Callable[[], MergeResult],
    progress: Progress,
) -> MergeResult:
    """Finish a pull that is in progress, then fetch, and merge `branch` or the current branch's namesake."""
    with open_store(root) as store:
        head = store.history.head()
        begun = pending.load(root, head)
        if not (begun and begun.operation in ("fast-forward", "merge") and is_from(remote, begun.name)):
            pending.refuse_if_any(root, head)
    finished = continue_merge() if begun else None
    if finished and finished.conflicts:
        return finished
    remote, fetched = fetch_from(root, remote, [branch or head.branch], progress)
    if branch is None and head.revision is None and head.branch not in fetched.branches:
        branch = fetched.head if fetched.branches else None
    if (wanted := branch or head.branch) in fetched.branches:
        with open_store(root) as store:
            name = name_for(store, remote, wanted)
        result = merge(name)
    elif branch is None and not fetched.branches:
        result = MergeResult("up to date", "merge", str(remote), *head)
    else:
        hint = f"Push it first, or name another: partrev pull {remote} {fetched.head}"
        raise PartrevError(f"{wanted}: {remote} has no such branch", hint)
    result = finished if finished and result.state == "up to date" else result
    return replace(result, warnings=(*fetched.warnings, *result.warnings))


def fetch_from(root: Path, remote: Remote, wanted: list[str], progress: Progress) -> tuple[Remote, Fetched]:
    """Open a remote and fetch from it. Also gives the remote, which has a name now if it is the first."""
    with open_store(root) as store, remote.reach() as far:
        remote = remotes.remembered(root, remote)
        return remote, fetch(store, remote, far, wanted, progress)
