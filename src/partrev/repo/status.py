"""How the working copy differs from HEAD."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from partrev.model.errors import PartrevError
from partrev.repo import ignore
from partrev.repo.layout import database_of, is_under, on_disk, open_store
from partrev.repo.working import Content, WorkingCopy, contents_of
from partrev.storage.heads import peek

State: TypeAlias = Literal["added", "modified", "removed", "renamed"]


@dataclass(frozen=True, slots=True)
class FileChange:
    path: str
    state: State
    old_path: str | None = None  # of a renamed file, which may have been edited as well


@dataclass(frozen=True, slots=True)
class Status:
    branch: str
    head: str | None  # None before the first commit
    changes: tuple[FileChange, ...]

    @property
    def clean(self) -> bool:
        return not self.changes


def status(root: Path, selection: Sequence[str] = ()) -> Status:
    def stored(digest: str) -> bytes:
        with open_store(root) as store:
            return store.objects.get(digest)

    working = WorkingCopy(root)
    head = peek(database_of(root))
    tracked = working.tracked_at(head.revision) if head else None
    if head is None or tracked is None:
        with open_store(root) as store:
            head = store.history.head()
            tracked = contents_of(store.history.tree(head.revision))
    changes = changes_in(working, tracked, stored, selection)
    working.save(head.revision, tracked)
    return Status(head.branch, head.revision, tuple(changes))


def changes_in(
    working: WorkingCopy, tracked: Mapping[str, Content], stored: Callable[[str], bytes], selection: Sequence[str] = ()
) -> list[FileChange]:
    """By path. A rename is selected by either of its paths."""

    def selected(*paths: str) -> bool:
        return not selection or any(is_under(path, selection) for path in paths)

    present = working.scan(tracked)
    for chosen in selection:
        if chosen and not any(is_under(path, [chosen]) for paths in (present, tracked) for path in paths):
            _refuse_unless_folder(working.root, chosen)
    added = [path for path in present if path not in tracked]
    removed = {path: content for path, content in tracked.items() if path not in present}
    moves = {}
    if added and removed and selected(*added, *removed):
        from partrev.repo.renames import find_renames

        moves = find_renames(removed, stored, {path: working.content(path) for path in added}, working.read)
    changes = [FileChange(new, "renamed", old) for new, old in moves.items() if selected(new, old)]
    changes += [FileChange(path, "added") for path in added if path not in moves and selected(path)]
    changes += [FileChange(path, "removed") for path in removed.keys() - moves.values() if selected(path)]
    kept = (path for path in present if path in tracked and selected(path))
    changes += [FileChange(path, "modified") for path in kept if working.content(path) != tracked[path]]
    return sorted(changes, key=lambda change: change.path)


def _refuse_unless_folder(root: Path, path: str) -> None:
    if not on_disk(root, path).exists():
        raise PartrevError(f"{path}: no such file, on disk or in HEAD", "Paths count from the folder that you are in.")
    if not on_disk(root, path).is_dir():
        raise PartrevError(f"{path}: this file is ignored", f"To track it, add the line !{path} to {ignore.NAME}.")
