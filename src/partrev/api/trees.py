"""The working copy, a revision or a plain folder as a tree of files."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.api.cache import cache_for
from partrev.impact.trees import FileTree
from partrev.model.errors import PartrevError
from partrev.model.paths import beside
from partrev.repo import ignore
from partrev.repo.layout import database_of, from_disk, on_disk, open_store
from partrev.repo.working import Content, WorkingCopy, contents_of
from partrev.storage.heads import peek

if TYPE_CHECKING:
    from partrev.api.parts import PartSource


def working_tree(root: Path) -> FileTree:
    working, head = WorkingCopy(root), peek(database_of(root))
    tracked = working.tracked_at(head.revision) if head else None
    if head is None or tracked is None:
        with open_store(root) as store:
            head = store.history.head()
            tracked = contents_of(store.history.tree(head.revision))
    working.scan(tracked)
    contents = working.contents()
    working.save(head.revision, tracked)
    return tree_of(contents, working.read, "the working copy", root)


def revision_tree(root: Path, revision: str | None, name: str = "") -> FileTree:
    """By its whole id. None is the empty tree before the first commit."""
    with open_store(root) as store:
        return stored_tree(root, contents_of(store.history.tree(revision)), name or (revision or "nothing")[:12])


def stored_tree(root: Path, contents: Mapping[str, Content], name: str) -> FileTree:
    def read(path: str) -> bytes:
        from partrev.storage.packing import peek_object

        if (data := peek_object(database_of(root), contents[path].file)) is not None:
            return data
        with open_store(root) as store:  # which says what is wrong
            return store.objects.get(contents[path].file)

    return tree_of(contents, read, name, root)


def folder_tree(folder: Path) -> FileTree:
    """With no repository to keep hashes, a file is known by its place, size and times. Hidden folders are left out."""
    root, files, waiting, rules = Path(os.path.realpath(folder)), {}, [""], ignore.Rules()
    if (root / ignore.NAME).is_file():
        rules = rules.with_file(root / ignore.NAME, "")
    place = hashlib.sha256(os.fsencode(root)).hexdigest()[:12]
    for prefix in waiting:
        with suppress(OSError), os.scandir(on_disk(root, prefix)) as entries:
            for entry in entries:
                path = prefix + from_disk(entry.name)
                if entry.is_dir(follow_symlinks=False):
                    waiting += [f"{path}/"] * (entry.name[0] != "." and not rules.ignores(path, folder=True))
                elif entry.is_file() and not rules.ignores(path, folder=False):
                    status = entry.stat()
                    files[path] = f"{place} {path} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"

    def read(path: str) -> bytes:
        try:
            return on_disk(root, path).read_bytes()
        except OSError as error:
            raise PartrevError(f"{path}: could not read it ({error.strerror})", "Check its permissions.") from error

    return FileTree(files, read, "the folder", cache_for(root).folder)


def source_in(tree: FileTree, path: str) -> PartSource:
    from partrev.api.parts import PartSource

    return PartSource.of(path, lambda: tree.read(path), lambda name: tree.get(beside(path, name)))


def tree_of(contents: Mapping[str, Content], read: Callable[[str], bytes], name: str, root: Path) -> FileTree:
    """A symbolic link stands for the file that it leads to, if that is in the tree."""
    files = {path: content.file for path, content in contents.items() if content.mode != "link"}
    targets = {}
    for link in contents.keys() - files.keys():
        path = link
        for _ in range(16):
            if path in contents and contents[path].mode == "link":
                path = beside(path, read(path).decode(errors="surrogateescape"))
        if path in files:
            targets[link], files[link] = path, files[path]
    return FileTree(files, lambda path: read(targets.get(path, path)), name, cache_for(root).folder)
