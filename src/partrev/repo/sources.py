"""Committed files as parts, and the pairs of them that a diff compares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.root import find_root, inside, on_disk
from partrev.diff.file_pair import FilePair
from partrev.parts import formats
from partrev.parts.opening import files_beside, open_bytes, real_beside
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Reading
from partrev.parts.repointing import Moves
from partrev.repo.contents import State
from partrev.repo.layout import open_store
from partrev.repo.models import Models, is_part
from partrev.repo.operations.recorded import file_after, operation_in
from partrev.repo.revspec import locate, missing, release_named, split_operation
from partrev.repo.tree_pairs import differing, parts_under
from partrev.repo.trees import only_a_link, revision_tree, tree_around
from partrev.repo.working import WorkingCopy, working_copy
from partrev.repo.working_draft import WorkingDraft
from partrev.storage.records import Version
from partrev.storage.store import Store

if TYPE_CHECKING:
    from partrev.repo.part_history import PartHistory
    from partrev.repo.releases import ReleaseEvent


class Stored(NamedTuple):
    """Where a committed file is in history."""

    root: Path
    version: Version
    release: "ReleaseEvent | None"  # where it was named by a letter


@dataclass(frozen=True, kw_only=True)
class _Committed(PartSource):
    stored: Stored


def open_committed(path: str, revision: str) -> PartSource:
    """Open PATH@REV in whichever repository holds the path."""
    root = find_root(Path(path).absolute().parent)
    if root is None:
        hint = "PATH@REV needs a repository; `partrev init` makes one."
        raise PartrevError(f"{path}@{revision}: no such file, and not in a partrev repository", hint)
    with open_store(root) as store:
        return part_at(root, store, inside(root, path), revision, path)


def part_at(root: Path, store: Store, path: str, revision: str, shown: str) -> PartSource:
    """Open a file, by its path from the root, in a revision or a release, or as it was after an operation."""
    revision, number = split_operation(revision)
    release = release_named(store, path, revision.strip())
    version, revision = locate(store, path, revision)
    if version is None:
        raise missing(path, revision)
    if number is None:
        return committed(root, version, revision, shown, release)
    operation_in(store, version, revision, number)
    tree = revision_tree(root, revision).with_files({version.path: file_after(store, version, number)})
    return replace(tree.part(version.path), path=shown, revision=revision)


def part_history_in(root: Path, store: Store) -> "PartHistory":
    """Give a `PartHistory` that reads this repository's versions."""
    from partrev.repo.part_history import PartHistory

    models = Models(store, backwards=True)

    def read(version: Version) -> Reading:
        return tree_around(root, version, version.revision, models).part(version.path).reading

    return PartHistory(store, read)


def committed(
    root: Path, version: Version, revision: str, shown: str | None = None, release: "ReleaseEvent | None" = None
) -> PartSource:
    """Open a version as it is in a revision, under the name `shown` if one is given."""
    source = tree_around(root, version, revision).part(version.path)
    source = replace(source, path=shown or version.path, revision=revision)
    return _Committed(**vars(source), stored=Stored(root, version, release))


def stored(source: PartSource | None) -> Stored | None:
    """Tell where in history a part was opened. None for one from elsewhere."""
    return source.stored if isinstance(source, _Committed) else None


def pairs(root: Path, store: Store, old: str | None, new: str | None, selection: Sequence[str]) -> list[FilePair]:
    """Pair the files that differ between two revisions. No `old` is an empty tree, and no `new` the working copy."""
    working = None if new else working_copy(root)
    draft = WorkingDraft(store, working) if working else None
    was, now = store.history.tree(old), draft.tree if draft else store.history.tree(new)
    head = draft.head.revision if draft else None

    def source(version: Version | None, revision: str | None) -> PartSource | None:
        if version is None:
            return None
        if version.revision:
            return committed(root, version, revision or head or version.revision)
        assert working
        return _uncommitted(working, version)

    paths = {a.path: now[part].path for part, a in was.items() if part in now and now[part].path != a.path}
    moves = Moves(paths) if paths else None
    found = []
    for a, b in differing(was, now, parts_under(store.history, selection, was, now) if selection else None):
        if a and b and a.path == b.path and (a.file, a.mode) == (b.file, b.mode) and not _has_needs(store, a):
            continue  # changed and changed back
        moved = a.path if a and b and a.path != b.path else None
        state: State = "renamed" if moved else "modified" if a and b else "added" if b else "removed"
        found.append(FilePair(next(v.path for v in (b, a) if v), moved, state, source(a, old), source(b, new), moves))
    return found


def _has_needs(store: Store, version: Version) -> bool:
    return is_part(version) and bool(Models(store).event_set(version).needs)


def _uncommitted(working: WorkingCopy, version: Version) -> PartSource:
    def refuse() -> Reading:
        raise only_a_link(version.path)

    load, neighbour = partial(working.read, version.path), files_beside(on_disk(working.root, version.path))
    if version.mode == "link":
        return PartSource(version.path, neighbour, load, refuse)
    if formats.of(version.path).has_installed_libraries:
        # As in a commit, a folder of libraries above the root is an installed one, and not the project's own.
        return open_bytes(
            version.path, load, lambda name: None if beside(version.path, name).startswith("../") else neighbour(name)
        )
    return replace(open_bytes(version.path, load, neighbour), real=real_beside(on_disk(working.root, version.path)))
