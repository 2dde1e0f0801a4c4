"""What to merge with what, for each command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.repo import pending as journal
from partrev.repo.branches import check_out
from partrev.repo.layout import require_working_copy
from partrev.repo.merging.outcomes import MergeResult
from partrev.repo.operations.recorded import operation_in
from partrev.repo.part_history import PartHistory
from partrev.repo.pending import Pending
from partrev.repo.revspec import resolve, split_operation, version_at
from partrev.repo.tree_pairs import differing
from partrev.storage.ancestry import merge_bases
from partrev.storage.heads import Head
from partrev.storage.records import Version
from partrev.storage.store import Store


def merge(root: Path, store: Store, name: str, *, fast_forward: bool | Literal["only"], unrelated: bool) -> Pending:
    """Plan the merge of a revision into HEAD. With nothing to merge, it is a fast-forward to HEAD."""
    head, other = _head(root, store), resolve(store.history, name)
    if head.revision is None:
        return Pending("fast-forward", *head, other, name)
    bases = merge_bases(store, [head.revision], [other])
    if bases == [other] or (bases == [head.revision] and fast_forward):
        return Pending("fast-forward", *head, head.revision if bases == [other] else other, name)
    if fast_forward == "only":
        raise PartrevError(f"{name}: {head.branch} has revisions that it lacks", "Merge without --ff-only.")
    if not bases and not unrelated:
        raise PartrevError(f"{name}: it shares no revision with {head.branch}", "To join them anyway, add --unrelated.")
    return Pending("merge", *head, other, name, f"Merge {name} into {head.branch}", bases=bases, theirs=other)


def fast_forward(root: Path, store: Store, pending: Pending) -> MergeResult:
    """Move the branch and the working copy on to the other revision."""
    if pending.other == pending.head:
        return MergeResult("up to date", "merge", pending.name, pending.branch, pending.head)
    changes = check_out(root, store, pending.other, pending.name, at=Head(pending.branch, pending.head))
    return MergeResult("fast-forward", "merge", pending.name, pending.branch, pending.other, changes)


def replay(
    root: Path,
    part_history: PartHistory,
    operation: Literal["revert", "cherry-pick"],
    name: str,
    paths: Sequence[str],
    features: Sequence[str],
    parent: int | None,
) -> Pending:
    """Plan a revert or cherry-pick, of a whole revision, of some of its files and features, or of one operation."""
    history = part_history.store.history
    head = _head(root, part_history.store)
    resolve(history, "HEAD")
    name, number = split_operation(name)
    revision = history.revision(resolve(history, name))
    short, parents = revision.id[:12], revision.parents
    if parent is None and len(parents) > 1:
        hint = "Say which parent to compare it with: --parent 1 is the branch that was merged into."
        raise PartrevError(f"{name}: this revision is a merge", hint)
    if parent is not None and not 1 <= parent <= len(parents):
        raise PartrevError(
            f"{name}: it has no parent {parent}", "Parents count from 1; `partrev log --graph` shows them."
        )
    before = parents[(parent or 1) - 1] if parents else None
    subject = revision.message.partition("\n")[0]
    scope = ", ".join(features or paths)
    if number is not None:
        version = _only_part(part_history, revision.id, paths)
        step = operation_in(part_history.store, version, revision.id, number)
        short, subject, scope = step.id, step.name, ", ".join(features)
    if operation == "revert":
        pending = Pending(operation, *head, revision.id, short, bases=[revision.id], theirs=before)
        pending.message = f'Revert {scope + " of " if scope else ""}"{subject}"\n\nThis reverts {short}.'
    else:
        pending = Pending(operation, *head, revision.id, short, bases=[before] if before else [], theirs=revision.id)
        pending.message = f"{revision.message}\n\nPicked {scope + ' ' if scope else ''}from {short}."
        pending.author = revision.author
    if number is not None:
        pending.only, pending.step = {version.path: list(features)}, number
    elif paths or features:
        pending.only = _chosen(part_history, before, revision.id, paths, features)
    return pending


def _only_part(part_history: PartHistory, revision: str, paths: Sequence[str]) -> Version:
    """The part whose operation is meant: the one at these paths, or the only one on which the revision made any."""
    history = part_history.store.history
    named = [version_at(history, path, revision) for path in paths]
    found = named or [version for version in history.versions(revision) if version.authored]
    if len(found) != 1 or found[0] is None:
        hint = "Name its part, as PART@REV:N. `partrev log PART --operations` lists them."
        raise PartrevError(f"{revision[:12]}: an operation is of one part", hint)
    return found[0]


def _chosen(
    part_history: PartHistory, before: str | None, revision: str, paths: Sequence[str], features: Sequence[str]
) -> dict[str, list[str]]:
    """The files that the revision changed among these, each with its features among these."""
    history = part_history.store.history
    now = history.tree(history.head().revision)
    found: dict[str, list[str]] = {}
    unused_paths, unused_features = set(paths), set(features)
    for old, new in differing(history.tree(before), history.tree(revision), None):
        versions = [version for version in (old, new) if version]
        spelt = [version.path for version in (*versions, now.get(versions[0].part)) if version]
        given = {path for path in paths if any(is_under(each, [path]) for each in spelt)}
        if paths and not given:
            continue
        unused_paths -= given
        changed = part_history.changed_names(old, new) if features and old and new else set()
        if (named := [feature for feature in features if feature in changed]) or not features:
            found |= {version.path: named for version in versions}
            unused_features -= changed
    if unused := sorted(unused_paths) or sorted(unused_features):
        hint = f"`partrev show {revision[:12]}` lists what it changed."
        what = "file" if unused_paths else "feature, variable or cell"
        raise PartrevError(f"{unused[0]}: revision {revision[:12]} changed no {what} of this name", hint)
    return found


def _head(root: Path, store: Store) -> Head:
    require_working_copy(root)
    journal.refuse_if_any(root, head := store.history.head())
    return head
