"""Brings a git history in, commit by commit. Stopped at any point, it goes on from there the next time."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.repo import branches
from partrev.repo.contents import Content, contents_of
from partrev.repo.git.ledger_branch import NAME as LEDGER
from partrev.repo.git.lfs import MissingLargeFile
from partrev.repo.git.program import LINK, SUBMODULE, Git, GitChange
from partrev.repo.layout import is_bare
from partrev.repo.record import record
from partrev.repo.renames import find_renames
from partrev.storage.ancestry import leads_to
from partrev.storage.heads import BRANCH, IMPORT, TAG
from partrev.storage.records import content_hash
from partrev.storage.store import Store
from partrev.vaults.foreign_names import is_safe, our_name

SOURCE = "git"  # a commit's id means the same in every clone


@dataclass
class Imported:
    """What one import brought in."""

    revisions: int = 0  # that are new
    branches: dict[str, str] = field(default_factory=dict)  # those that moved, and where to
    warnings: list[str] = field(default_factory=list)


class Importer:
    """Records git's commits as revisions, and moves the branches and tags to them."""

    def __init__(self, root: Path, store: Store, git: Git) -> None:
        self._root, self._store, self._git = root, store, git
        self._known = store.imports.of(SOURCE)
        self._fetched = False
        self._done = Imported()

    def run(self, progress: Callable[[str], None] | None = None) -> Imported:
        """Import every commit that is not there yet."""
        heads, tags = self._tips()
        if self._git.cut:
            hint = "Run `git fetch --unshallow` in it first."
            raise PartrevError("a shallow clone, which lacks the start of its history", hint, path=self._git.folder)
        tips = [*heads.values(), *tags.values()]
        waiting = [each for each in self._git.commits(tips) if each not in self._known] if tips else []
        for number, commit in enumerate(waiting, 1):
            if progress:
                progress(f"{number}/{len(waiting)} {commit[:8]}")
            self._take(commit)
        self._point(heads, tags)
        return self._done

    def _tips(self) -> tuple[dict[str, str], dict[str, str]]:
        """Give the commit of each branch and tag. A fresh clone has most branches only as its remote's."""
        heads: dict[str, str] = {}
        tags: dict[str, str] = {}
        for ref, commit in self._git.refs().items():
            _, space, name = ref.split("/", 2)
            name = name.partition("/")[2] or name if space == "remotes" else name
            (tags if space == "tags" else heads).setdefault(our_name(name), commit)
        if heads.pop(LEDGER, None):
            self._done.warnings.append(
                f"the releases, change orders, locks and operations on {LEDGER} are not imported"
            )
        return heads, tags

    def _take(self, name: str) -> None:
        commit = self._git.commit(name)
        files: dict[str, bytes | None] = {}
        renames, links, notes = {}, set(), list[str]()
        for change in self._git.changes_in({name: next(iter(commit.parents), None)})[name]:
            kept = self._is_kept(change, notes)
            files[change.path] = self._content(change, notes) if kept else None
            if kept and change.entry and change.entry.mode == LINK:
                links.add(change.path)
            if change.old_path and kept and is_safe(change.old_path):
                renames[change.path] = change.old_path
            elif change.old_path:
                files.setdefault(change.old_path, None)
        parents = list(dict.fromkeys(self._known[parent] for parent in commit.parents))
        with self._store.writing():
            done = record(
                self._store,
                files,
                parents=parents,
                author=commit.author,
                message=commit.message,
                time=commit.time,
                renames=self._with_ours(renames, files, parents[0]) if renames else None,
                links=links,
                as_blob=True,
                allow_empty=True,
            )
            assert done
            self._store.imports.add(SOURCE, name, done.id)
        self._known[name] = done.id
        self._done.revisions += 1
        self._done.warnings += [f"{name[:8]}: {note}" for note in (*notes, *done.warnings)]

    def _with_ours(self, renames: dict[str, str], files: Mapping[str, bytes | None], parent: str) -> dict[str, str]:
        """Add the renames that partrev finds to git's, since git sees no likeness between two zips."""
        before = contents_of(self._store.history.tree(parent))
        gone = {path: before[path] for path, data in files.items() if data is None and path in before}
        if not gone:
            return renames
        taken = {*before, *renames}
        new = {path: data for path, data in files.items() if data is not None and path not in taken}
        added = {path: Content(content_hash(data), "file") for path, data in new.items()}
        return find_renames(gone, self._store.objects.get, added, new.__getitem__) | renames

    def _is_kept(self, change: GitChange, notes: list[str]) -> bool:
        if change.entry and change.entry.mode == SUBMODULE:
            notes.append(f"{change.path}: a submodule, which is left out")
        elif change.entry and not is_safe(change.path):
            notes.append(f"{change.path}: left out, since partrev never writes to such a path")
        else:
            return change.entry is not None
        return False

    def _content(self, change: GitChange, notes: list[str]) -> bytes:
        assert change.entry
        stored = self._git.object(change.entry.blob)
        try:
            try:
                return self._git.as_saved(stored, change.path)
            except MissingLargeFile:
                self._fetch_large_files()
                return self._git.as_saved(stored, change.path)
        except PartrevError as error:
            notes.append(f"{error.message}; kept as git has it")
            return stored

    def _fetch_large_files(self) -> None:
        """Fetch Git LFS's files, once. A clone holds only those of the commit that it checked out."""
        if not self._fetched:
            self._fetched = True
            with suppress(PartrevError):
                self._git.run("lfs", "fetch", "--all")

    def _point(self, heads: dict[str, str], tags: dict[str, str]) -> None:
        history = self._store.history
        with self._store.writing():
            for name, commit in tags.items():
                history.set_ref(TAG + name, self._known[commit])
            current = ""
            with suppress(PartrevError):  # git's HEAD is on no branch
                current = our_name(self._git.text("symbolic-ref", "--short", "HEAD"))
            if heads and history.head().revision is None:
                history.set_head(next(name for name in (current, history.head().branch, *heads) if name in heads))
        for name, commit in heads.items():
            ours, theirs, before = history.ref(BRANCH + name), self._known[commit], history.ref(f"{IMPORT}git/{name}")
            if ours is None or (ours != theirs and (ours == before or leads_to(self._store, ours, theirs))):
                self._move(name, theirs)
            elif not leads_to(self._store, theirs, ours):
                hint = f"`partrev merge {IMPORT}git/{name}` on it brings git's in"
                self._done.warnings.append(f"{name}: it has revisions that git lacks, so it stays; {hint}")
            with self._store.writing():
                history.set_ref(f"{IMPORT}git/{name}", theirs)

    def _move(self, name: str, revision: str) -> None:
        """Move a branch, and check it out if it is current. In git's own work tree, only git writes files."""
        shared = self._git.top and self._git.top.resolve() == self._root
        if name == self._store.history.head().branch and not (shared or is_bare(self._root)):
            branches.check_out(self._root, self._store, revision, name)
        else:
            with self._store.writing():
                self._store.history.move_branch(name, revision)
        self._done.branches[name] = revision
