"""Change files in the working copy: never over uncommitted work, and never outside it."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import folded, folders_of
from partrev.base.root import FOLDER, from_disk, on_disk
from partrev.base.safe_paths import check_names, check_path, check_paths, target_in
from partrev.base.system import is_junction
from partrev.repo.contents import Content
from partrev.repo.guard import Guard, UncommittedError
from partrev.repo.working import content_on_disk
from partrev.storage.store import Store

_CAUSE = "work that is not committed would be overwritten"
_HINT = "Commit it or move it away first; or discard it with `partrev restore --force PATH`."


class Checkout:
    """A change of files on disk. `wanted` is what each path should hold; `spare` has the hashes that it may lose."""

    def __init__(
        self,
        root: Path,
        wanted: Mapping[str, Content | None],
        spare: Mapping[str, Collection[str]],
        known: Collection[str],
        *,
        force: bool = False,
    ) -> None:
        """`known` are the paths of HEAD. With `force`, whatever file is at a wanted path is replaced."""
        self._root = root
        self._wanted = wanted
        self._known = known
        # No store: an old version that was put back by hand is an edit too, which a switch must not undo.
        self._guard = Guard(_CAUSE, _HINT, root=root, force=force)
        self._key = folded if os.path.exists(root / FOLDER.upper()) else str  # does the disk ignore case?
        self._leaving = {self._key(path) for path, content in wanted.items() if content is None}
        self._spare: dict[str, set[str]] = defaultdict(set)
        for path, hashes in spare.items():
            self._spare[self._key(path)].update(hashes)
        for path, content in wanted.items():
            if content:
                self._spare[self._key(path)].add(content.file)

    def check(self, store: Store, staying: Iterable[str] = ()) -> None:
        """Refuse before anything is written. `staying` are the other paths of the new tree."""
        arriving = {path: content for path, content in self._wanted.items() if content}
        for path in self._wanted:
            if path not in self._known:
                check_path(path)
        for path in arriving:
            check_names(path)
        spelt: dict[str, str] = {}
        for path in (*staying, *arriving):
            if (other := spelt.setdefault(self._key(path), path)) != path and path in arriving:
                raise PartrevError(
                    f"this disk takes it and {other} for one file", "Have one of them renamed.", path=path
                )
        check_paths(spelt, known={self._key(path) for path in self._known})
        for path, content in arriving.items():
            target = store.objects.get(content.file) if content.mode == "link" else b"."
            if content.mode not in ("file", "link") or not target or b"\0" in target:
                raise PartrevError("neither a file nor a sound link", "Have whoever committed it remove it.", path=path)
        self._sweep()
        self._refuse(sorted({found for path in self._wanted for found in self._in_the_way(path)}))

    def apply(self, store: Store) -> None:
        """Write and remove the files. Each is whole at every moment, and removals come last where they can."""
        arriving = {path: content for path, content in self._wanted.items() if content}
        places = set(map(self._key, arriving))
        folders = {folder for path in places for folder in folders_of(path)}
        leaving = [path for path in self._wanted if path not in arriving]
        first = {p for p in leaving if (key := self._key(p)) in folders or places & {key, *folders_of(key)}}
        for path in first:
            self._remove(path)
        for path, content in sorted(arriving.items()):
            self._write(path, content, store)
        for path in leaving:
            if path not in first:
                self._remove(path)

    def _sweep(self) -> None:
        """Remove the drafts that a killed process left."""
        for path in {path.rpartition("/")[0]: path for path in self._wanted}.values():
            if not _non_folder(self._root, path):
                for draft in on_disk(self._root, path).parent.glob(f"{FOLDER}-{'[0-9a-f]' * 12}.tmp"):
                    draft.unlink(missing_ok=True)

    def _in_the_way(self, path: str) -> Iterator[str]:
        wanted, place = self._wanted[path], on_disk(self._root, path)
        if blocked := _non_folder(self._root, path):
            if wanted and self._key(blocked) not in self._leaving:
                yield blocked
        elif place.is_dir() and not place.is_symlink():
            if wanted:
                yield from (inner for inner in self._files_in(path) if self._key(inner) not in self._leaving)
        elif not self._guard.allows(place, self._spare[self._key(path)]):
            yield path

    def _files_in(self, folder: str) -> Iterator[str]:
        folders = [folder]
        while folders:
            with os.scandir(on_disk(self._root, folder := folders.pop())) as entries:
                for entry in entries:
                    path = f"{folder}/{from_disk(entry.name)}"
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(path)
                    else:
                        yield path

    def _write(self, path: str, content: Content, store: Store) -> None:
        place = target_in(self._root, path, self._known)
        if blocked := _non_folder(self._root, path):  # a link may have been written on its way since the check
            self._refuse([blocked])
        if place.is_dir() and not place.is_symlink():
            self._refuse(list(self._files_in(path)))
            for folder, _, _ in os.walk(place, topdown=False):
                os.rmdir(folder)
        if content_on_disk(self._root, path) != content:
            place.parent.mkdir(parents=True, exist_ok=True)
            self._guard.restore(place, store, content, self._spare[self._key(path)])

    def _remove(self, path: str) -> None:
        place = on_disk(self._root, path)
        if _non_folder(self._root, path) or (place.is_dir() and not place.is_symlink()):
            return
        self._guard.remove(target_in(self._root, path, self._known), self._spare[self._key(path)])
        with suppress(OSError):
            for folder in folders_of(path):
                if on_disk(self._root, folder) == Path.cwd():
                    break
                on_disk(self._root, folder).rmdir()

    def _refuse(self, paths: list[str]) -> None:
        if paths:
            named = ", ".join(paths[:5]) + (f" and {len(paths) - 5:,} more" if len(paths) > 5 else "")
            raise UncommittedError(f"{named}: {_CAUSE}", _HINT)


def _non_folder(top: Path, path: str) -> str | None:
    """The link or file, if any, that stands on disk where the path has a folder."""
    for folder in reversed(list(folders_of(path))):
        place = on_disk(top, folder)
        if not os.path.lexists(place):
            return None
        if place.is_symlink() or not place.is_dir() or is_junction(place):
            return folder
    return None
