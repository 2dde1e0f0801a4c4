"""How the working copy differs from HEAD."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.base.root import data_folder, is_git, on_disk
from partrev.repo import ignore, pending
from partrev.repo.contents import Content, FileChange
from partrev.repo.layout import database_of, file_reader
from partrev.repo.locks import Lock, held
from partrev.repo.working import WorkingCopy, working_copy
from partrev.storage.heads import Head
from partrev.storage.upstream import Upstream, peek_upstream

# The file in git's folder that names the commit of each operation, for as long as that lasts.
_GITS_NOTES = (
    ("rebase", "rebase-merge/orig-head"),
    ("rebase", "rebase-apply/orig-head"),
    ("merge", "MERGE_HEAD"),
    ("cherry-pick", "CHERRY_PICK_HEAD"),
    ("revert", "REVERT_HEAD"),
)


@dataclass(frozen=True, slots=True)
class Stale:
    """A file that was saved or exported before something that it depends on changed."""

    path: str
    kind: str
    cause: str
    text: str


# Given HEAD, what each file of the working copy holds, and a way to read one, gives the fields of each `Stale`.
FindStale: TypeAlias = Callable[
    [str | None, Mapping[str, Content], Callable[[str], bytes]], Iterable[tuple[str, str, str, str]]
]


@dataclass(frozen=True, slots=True)
class InProgress:
    """An operation that has changed the working copy and not ended."""

    operation: str  # merge, revert, cherry-pick or git's rebase; or a switch or fast-forward that was cut short
    name: str
    conflicts: tuple[tuple[str, str, str], ...]  # the path, id and text of each that is open
    interrupted: bool  # some of its files may not be written yet
    hint: str


@dataclass(frozen=True, slots=True)
class Status:
    """Where the working copy stands."""

    branch: str
    head: str | None  # None before the first commit
    changes: tuple[FileChange, ...]
    in_progress: InProgress | None = None
    locks: tuple[Lock, ...] = ()  # as last seen on the remote
    stale: tuple[Stale, ...] = ()  # only where asked for
    upstream: Upstream | None = None

    @property
    def clean(self) -> bool:
        return not self.changes


def status(root: Path, selection: Sequence[str] = (), find_stale: FindStale | None = None) -> Status:
    """Compare the working copy with HEAD. While the cache holds, this opens no store and reads no file."""
    working = working_copy(root)
    head, tracked = working.committed()
    changes = changes_in(working, tracked, file_reader(root), selection)
    contents = working.contents() if find_stale else {}
    working.save(head.revision, tracked)
    under = selection or [""]
    locks = tuple(lock for lock in held(root).values() if is_under(lock.path, under))
    found = find_stale(head.revision, contents, working.read) if find_stale else ()
    stale = tuple(Stale(*each) for each in found if is_under(each[0], under))
    upstream = None if is_git(root) else peek_upstream(database_of(root), head, lambda: _default_remote(root))
    return Status(head.branch, head.revision, tuple(changes), _in_progress(root, head), locks, stale, upstream)


def _default_remote(root: Path) -> str | None:
    from partrev.repo.remotes import default

    remote = default(root)
    return remote.name if remote else None


def _in_progress(root: Path, head: Head) -> InProgress | None:
    if is_git(root):
        return _in_progress_in_git(root)
    if (found := pending.load(root, head)) is None:
        return None
    conflicts = sorted((file["path"], c["id"], c["text"]) for file in found.merges.values() for c in file["conflicts"])
    return InProgress(found.operation, found.name, tuple(conflicts), bool(found.unwritten), pending.way_out(found))


def _in_progress_in_git(root: Path) -> InProgress | None:
    from partrev.repo.git.program import Git

    own = data_folder(root, of_work_tree=True).parent
    for operation, file in _GITS_NOTES:
        if (own / file).is_file():
            conflicts = tuple((path, "file", "git could not merge it") for path in Git(root).unmerged())
            first = "Settle a part with `partrev hooks resolve PART`, then run" if conflicts else "Finish with"
            hint = f"{first} `git {operation} --continue`; or go back with `git {operation} --abort`."
            return InProgress(operation, (own / file).read_text()[:12], conflicts, False, hint)
    return None


def changes_in(
    working: WorkingCopy, tracked: Mapping[str, Content], stored: Callable[[str], bytes], selection: Sequence[str] = ()
) -> list[FileChange]:
    """List how the working copy differs from the tracked files, by path. Either path selects a rename."""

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
    kept = (path for path in present if path in tracked and (not selection or selected(path)))
    changes += [FileChange(path, "modified") for path in kept if working.content(path) != tracked[path]]
    return sorted(changes, key=lambda change: change.path)


def _refuse_unless_folder(root: Path, path: str) -> None:
    if not on_disk(root, path).exists():
        raise PartrevError(
            "no such file, on disk or in HEAD", "Paths count from the folder that you are in.", path=path
        )
    if not on_disk(root, path).is_dir():
        raise PartrevError("this file is ignored", f"To track it, add the line !{path} to {ignore.NAME}.", path=path)
