"""Committed files as parts, and the pairs of them that a diff compares."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside
from partrev.base.root import find_root, inside, on_disk
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.formats import Reading
from partrev.parts.part_source import PartSource, Stored, files_beside, real_beside
from partrev.repo.layout import open_store
from partrev.repo.models import Models, is_part
from partrev.repo.pairs import differing, parts_under
from partrev.repo.plan import Plan
from partrev.repo.revspec import locate, missing, release_named
from partrev.repo.status import State
from partrev.repo.trees import real_in, revision_tree
from partrev.repo.working import WorkingCopy
from partrev.storage.records import Version
from partrev.storage.store import Store

if TYPE_CHECKING:
    from partrev.repo.part_history import Story


@dataclass(frozen=True)
class FilePair:
    path: str
    old_path: str | None  # of a renamed file
    state: State
    old: PartSource | None
    new: PartSource | None


def open_committed(path: str, revision: str) -> PartSource:
    root = find_root(Path(path).absolute().parent)
    if root is None:
        hint = "PATH@REV needs a repository; `partrev init` makes one."
        raise PartrevError(f"{path}@{revision}: no such file, and not in a partrev repository", hint)
    with open_store(root) as store:
        return part_at(root, store, inside(root, path), revision, path)


def part_at(root: Path, store: Store, path: str, revision: str, shown: str) -> PartSource:
    release = release_named(store, path, revision.strip())
    version, revision = locate(store, path, revision)
    if version is None:
        raise missing(path, revision)
    return replace(committed(root, version, revision, shown), stored=Stored(root, version, release))


def story_in(root: Path, store: Store) -> "Story":
    from partrev.repo.part_history import Story

    return Story(store, lambda version: committed(root, version, version.revision).reading)


def committed(root: Path, version: Version, revision: str, shown: str | None = None) -> PartSource:
    """Its model is the fold of its events. The file itself is unpacked only for its bytes or saved shapes."""
    path = shown or version.path

    @cache
    def load() -> bytes:
        with open_store(root) as store:
            return store.objects.get(version.file or "")

    @cache
    def tree() -> FileTree:
        return revision_tree(root, revision)

    def neighbour(name: str) -> bytes | None:
        return tree().get(beside(version.path, name))

    @cache
    def from_file() -> Reading:
        if version.mode == "link":
            raise _only_a_link(path)
        return formats.read(load(), version.path, neighbour)

    def read() -> Reading:
        with open_store(root) as store:
            models = Models(store)
            if model := models.model(version):
                return Reading(model, _OnDemand(lambda: from_file().shapes), models.event_set(version).warnings)
        return from_file()  # which says why it is only a blob

    def real(name: str) -> str:
        return real_in(tree(), version.path, name)

    return PartSource(path, neighbour, load, read, revision, Stored(root, version), real)


def pairs(root: Path, store: Store, old: str | None, new: str | None, selection: Sequence[str]) -> list[FilePair]:
    """Between two revisions, where no `old` is an empty tree and no `new` the working copy."""
    working = None if new else WorkingCopy(root)
    plan = Plan(store, working) if working else None
    was, now = store.history.tree(old), plan.tree if plan else store.history.tree(new)
    head = plan.head.revision if plan else None

    def source(version: Version | None, revision: str | None) -> PartSource | None:
        if version is None:
            return None
        if version.revision:
            return committed(root, version, revision or head or version.revision)
        assert working
        return _uncommitted(working, version)

    found = []
    for a, b in differing(was, now, parts_under(store.history, selection, was, now) if selection else None):
        if a and b and a.path == b.path and (a.file, a.mode) == (b.file, b.mode) and not _has_needs(store, a):
            continue  # changed and changed back
        moved = a.path if a and b and a.path != b.path else None
        state: State = "renamed" if moved else "modified" if a and b else "added" if b else "removed"
        found.append(FilePair(next(v.path for v in (b, a) if v), moved, state, source(a, old), source(b, new)))
    return found


def _has_needs(store: Store, version: Version) -> bool:
    return is_part(version) and bool(Models(store).event_set(version).needs)


def _uncommitted(working: WorkingCopy, version: Version) -> PartSource:
    def refuse() -> Reading:
        raise _only_a_link(version.path)

    load, neighbour = partial(working.read, version.path), files_beside(on_disk(working.root, version.path))
    if version.mode == "link":
        return PartSource(version.path, neighbour, load, refuse)
    if formats.format_of(version.path) == "openscad":
        # As in a commit, a folder of libraries above the root is an installed one, and not the project's own.
        return PartSource.of(
            version.path, load, lambda name: None if beside(version.path, name).startswith("../") else neighbour(name)
        )
    return replace(PartSource.of(version.path, load, neighbour), real=real_beside(on_disk(working.root, version.path)))


def _only_a_link(path: str) -> BadFileError:
    return BadFileError("a symbolic link, which is tracked as a link", "Name the file that it points at.", path=path)


class _OnDemand(Mapping[str, bytes]):
    def __init__(self, load: Callable[[], Mapping[str, bytes]]) -> None:
        self._load = load

    def __getitem__(self, name: str) -> bytes:
        return self._load()[name]

    def __contains__(self, name: object) -> bool:
        return name in self._load()

    def __iter__(self) -> Iterator[str]:
        return iter(self._load())

    def __len__(self) -> int:
        return len(self._load())
