"""The add-on's operations in a git clone. They stay in their journals until their commit has left for the remote."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from partrev.model.events import encode
from partrev.repo.draft import Draft
from partrev.repo.git.ledger_branch import operations_key
from partrev.repo.git.store import GitStore
from partrev.repo.operations import journals
from partrev.repo.operations.intake import take_in
from partrev.storage.ancestry import ancestors
from partrev.storage.git_index import set_authored, versions_with
from partrev.storage.heads import BRANCH, REMOTE
from partrev.storage.records import Version


class Unsent(NamedTuple):
    """Operations that belong on the ledger's branch, and the journals to remove once they are there."""

    operations: dict[str, bytes]  # by their keys
    journals: list[Path]


def index_operations(root: Path, store: GitStore) -> list[str]:
    """Give each committed version the operations of the journals that lead to it. Gives any warnings."""
    warnings, history = [], store.history
    for version, _ in _journalled(store, journals.Finished(root)):
        if version.authored is None:
            revision = history.revision(version.revision)
            draft = Draft(store, next(iter(revision.parents), None))
            draft.versions, draft.tree = [version], history.tree(revision.id)
            intake = take_in(root, store, draft, revision.time)
            warnings += intake.warnings
            if events := intake.events.get(version.path):
                with store.writing():
                    set_authored(store, version, encode(events))
    return warnings


def unsent(root: Path, store: GitStore, leaving: Iterable[str] = ()) -> Unsent:
    """Gather the operations of the commits that the remote has, or that are `leaving` for it. With no remote, all."""
    found, finished = Unsent({}, []), journals.Finished(root)
    if not finished:
        return found
    index_operations(root, store)
    remote, kept = store.ledger.branch.remote, store.ledger.branch.operations()
    shared = set(ancestors(store, [*store.history.refs(f"{REMOTE}{remote}/" if remote else BRANCH).values(), *leaving]))
    unshared = set(ancestors(store, store.history.refs(BRANCH).values())) - shared
    journalled = _journalled(store, finished)
    waiting = {version.part for version, _ in journalled if version.revision in unshared}
    for version, earlier in (pair for pair in journalled if pair[0].revision in shared):
        if version.authored and (key := operations_key(earlier, version)) not in kept:
            found.operations[key] = store.objects.get(version.authored)
        if version.part not in waiting:
            # Later journals of the file are for a later commit.
            saved = journals.written_at(finished.ending_at(version.file or ""))
            own = finished.of(each.path for each in (version, earlier) if each)
            found.journals.extend(file for file in own if journals.written_at(file) <= saved)
    return found


def _journalled(store: GitStore, finished: journals.Finished) -> list[tuple[Version, Version | None]]:
    """List the versions at whose new bytes a journal ends, oldest first, each with the one before."""
    if not finished:
        return []
    store.history.head()  # which indexes the new commits
    pairs = ((version, store.history.previous(version)) for version in versions_with(store, finished.hashes))
    return [(version, earlier) for version, earlier in pairs if earlier is None or earlier.file != version.file]
