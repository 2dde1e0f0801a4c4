"""The working copy, a revision or a plain folder as a tree of files."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.cache import cache_for
from partrev.base.errors import BadFileError, PartrevError
from partrev.base.paths import beside
from partrev.base.root import find_root, from_disk, inside, is_git, on_disk
from partrev.base.system import signature_of
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.reading import LazyMapping, Reading
from partrev.repo import ignore
from partrev.repo.contents import Content, contents_of
from partrev.repo.layout import file_reader, open_store
from partrev.repo.working import working_copy

if TYPE_CHECKING:
    from partrev.repo.models import Models
    from partrev.storage.records import EventSet, Tree, Version


def project_root(start: Path) -> Path | None:
    """Find the repository whose files a folder is among. One that git ignores is no part of its clone.

    Nor is there any where git will not open the clone, as when another user owns it. That is logged as a warning.
    """
    if (root := find_root(start)) is None or not is_git(root):
        return root
    from partrev.repo.git.program import Git

    git, path = Git(root), inside(root, os.path.realpath(start))
    try:
        git.run("rev-parse", "--git-dir")
    except PartrevError as error:
        _warn_once(f"{error.message}, so its history, releases and locks are left out. {error.hint}")
        return None
    return None if path and git.ignores(path) else root


@cache
def _warn_once(text: str) -> None:
    import logging

    logging.getLogger("partrev").warning("warning: %s", text)


def with_ignored_parts(root: Path, tree: FileTree) -> FileTree:
    """Add the parts on disk that git ignores to a clone's working tree. An assembly may use them all the same."""
    from partrev.repo.git.program import Git

    listed = Git(root).fields("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
    rules = ignore.rules_at(root)
    found: dict[str, str] = {}
    for path in (path for path in listed if not any(name.startswith(".") for name in path.split("/"))):
        if path.endswith("/"):
            found |= {path + name: file for name, file in folder_tree(on_disk(root, path)).files.items()}
        elif formats.format_of(path) and (place := on_disk(root, path)).is_file():
            found[path] = f"{place} {signature_of(place.stat())}"
    parts = {path: file for path, file in found.items() if formats.format_of(path) and not rules.excludes(path)}

    def read(path: str) -> bytes:
        return _read_from(root, path) if path in parts else tree.read(path)

    return replace(tree, files={**tree.files, **parts}, read=read) if parts else tree


def working_tree(root: Path) -> FileTree:
    """Give the tree of the working copy as it is now."""
    working = working_copy(root)
    head, tracked = working.committed()
    working.scan(tracked)
    contents = working.contents()
    working.save(head.revision, tracked)
    return tree_of(contents, working.read, "the working copy", root)


def revision_tree(root: Path, revision: str | None, name: str = "") -> FileTree:
    """Give the tree of a revision, by its whole id. None is the empty tree before the first commit."""
    with open_store(root) as store:
        versions = store.history.tree(revision)
    return replace(versions_tree(root, versions, name or (revision or "nothing")[:12]), revision=revision or "")


def versions_tree(root: Path, versions: Tree, name: str) -> FileTree:
    """Give the tree of a revision's versions. Each part's model is the fold of its events, where those are kept."""
    tree = stored_tree(root, contents_of(versions), name)
    if is_git(root):
        return tree
    by_path = {version.path: version for version in versions.values()}
    return replace(tree, recorded=lambda path: _recorded(root, by_path[path]))


def tree_around(root: Path, version: Version, revision: str, models: Models | None = None) -> FileTree:
    """Give the tree of a revision that holds `version`. It is not listed until another of its files is asked for.

    Where events are made only when needed, that part's features have their ids only if `models` is given to fold them,
    since that reads all its earlier versions.
    """
    whole = cache(lambda: revision_tree(root, revision))
    own = stored_tree(root, {version.path: Content(version.file or "", "file")}, revision[:12])

    def read(path: str) -> bytes:
        return (own if path == version.path else whole()).read(path)

    def recorded(path: str) -> Reading | None:
        if path != version.path:
            return whole().recorded(path)
        if version.mode == "link":
            raise only_a_link(path)
        if models and formats.format_of(path):
            return _folded(models, version, models.event_set(version))
        return _recorded(root, version, derive=not is_git(root))

    files, links = LazyMapping(lambda: whole().files), LazyMapping(lambda: whole().links)
    return replace(own, files=files, read=read, links=links, recorded=recorded)


def only_a_link(path: str) -> BadFileError:
    """Give the error for reading a symbolic link as a part."""
    return BadFileError(f"{path}: a symbolic link, which is tracked as a link", "Name the file that it points at.")


def _recorded(root: Path, version: Version, *, derive: bool = False) -> Reading | None:
    """Fold a version's events. Where the present reader has made none yet, `derive` makes and stores them."""
    from partrev.repo.models import Models, is_part

    if not is_part(version):
        return None
    with open_store(root) as store:
        models = Models(store)
        event_set = store.event_sets.get(version, formats.READER_VERSION)
        if event_set is None and derive and not models.can_wait(version):
            event_set = models.event_set(version)
        return None if event_set is None else _folded(models, version, event_set)


def _folded(models: Models, version: Version, event_set: EventSet) -> Reading | None:
    return Reading(models.folded(version), warnings=event_set.warnings) if event_set.problem is None else None


def stored_tree(root: Path, contents: Mapping[str, Content], name: str) -> FileTree:
    """Give a tree of files that the store holds, whether or not they make up a revision."""
    read = file_reader(root)
    return tree_of(contents, lambda path: read(contents[path].file), name, root)


def folder_tree(folder: Path) -> FileTree:
    """Give the tree of a plain folder, without hidden folders. A file is known by its place, size and times."""
    root, files, waiting, rules = Path(os.path.realpath(folder)), {}, [""], ignore.rules_at(folder)
    links: dict[str, str] = {}
    place = hashlib.sha256(os.fsencode(root)).hexdigest()[:12]
    for prefix in waiting:
        with suppress(OSError), os.scandir(on_disk(root, prefix)) as entries:
            for entry in entries:
                path = prefix + from_disk(entry.name)
                # A link to a file elsewhere stands for that file.
                if entry.is_symlink() and (not entry.is_file() or Path(entry.path).resolve().is_relative_to(root)):
                    links[path] = _from_inside(root, path, from_disk(os.readlink(entry.path)))
                elif entry.is_dir(follow_symlinks=False):
                    if entry.name[0] != "." and not rules.ignores(path, folder=True):
                        waiting.append(f"{path}/")
                elif entry.is_file() and not rules.ignores(path, folder=False):
                    status = entry.stat()
                    files[path] = f"{place} {path} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"

    return FileTree(files, partial(_read_from, root), "the folder", cache_for(root).folder).with_links(links)


def _read_from(root: Path, path: str) -> bytes:
    try:
        return on_disk(root, path).read_bytes()
    except OSError as error:
        raise PartrevError(f"could not read it ({error.strerror})", "Check its permissions.", path=path) from error


def tree_of(contents: Mapping[str, Content], read: Callable[[str], bytes], name: str, root: Path) -> FileTree:
    """Make a tree of these contents, with the symbolic links among them."""
    files = {path: content.file for path, content in contents.items() if content.mode != "link"}
    links = {
        path: _from_inside(root, path, read(path).decode(errors="surrogateescape"))
        for path in contents.keys() - files.keys()
    }
    return FileTree(files, read, name, cache_for(root).folder).with_links(links)


def _from_inside(root: Path, link: str, target: str) -> str:
    """The text of a symbolic link. One that leaves the root only to come back is given the direct way."""
    if not beside(link, target).startswith(("/", "../")):
        return target
    folder = on_disk(root, link).parent
    place = Path(os.path.realpath(on_disk(folder, target)))
    return from_disk(Path(os.path.relpath(place, folder)).as_posix()) if place.is_relative_to(root) else target
