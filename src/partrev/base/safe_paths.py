"""Checks that a path from elsewhere leads only to an ordinary place in the working copy."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.paths import folded, folders_of
from partrev.base.root import on_disk
from partrev.base.system import allows_name

MAX_PATH = 2000  # bytes; PostgreSQL indexes little more
_MAX_STORED_PATH = 4096  # what Linux allows

# NTFS drops dots and spaces at the end, has streams after ":" and short names such as PARTRE~1.
_RESERVED = re.compile(r"(\.(partrev|git|svn|hg)|(partre|git|svn|hg)~\d+|\.partrev-\w+\.tmp)[. ]*(:.*)?", re.DOTALL)


class UnsafePathError(PartrevError):
    """A path that partrev will not write to."""

    def __init__(self, path: str, cause: str) -> None:
        hint = "It was not written. Ask whoever committed it to give it another path."
        super().__init__(cause, hint, path=path[:200])


def check_stored_path(path: str) -> None:
    """Refuse a path that no disk could have held. Others may be in history, even if never written."""
    if "\0" in path or len(path.encode(errors="surrogateescape")) > _MAX_STORED_PATH:
        raise UnsafePathError(path, f"a path holds no NUL, and at most {_MAX_STORED_PATH:,} bytes")
    if {"", ".", ".."}.intersection(path.split("/")):
        raise UnsafePathError(path, "this path could lead out of the working copy")


def check_path(path: str) -> None:
    """Refuse a path that is too long, or leads out of the working copy or into a repository's own data."""
    if "\0" in path or len(path.encode(errors="surrogateescape")) > MAX_PATH:
        raise UnsafePathError(path, f"a path holds no NUL, and at most {MAX_PATH:,} bytes")
    names = folded(path).split("/")
    pieces = [piece for name in names for piece in name.split("\\")]
    if {"", "."}.intersection(names) or ".." in pieces:
        raise UnsafePathError(path, "this path could lead out of the working copy")
    if any(map(_RESERVED.fullmatch, pieces)):
        raise UnsafePathError(path, "this path leads into a repository's own data")


def check_paths(paths: Iterable[str], known: Collection[str] = ()) -> None:
    """Refuse the paths of one revision if any is unsafe, is there twice, or lies under a file or a link.

    The names of the `known` paths are not checked: an earlier revision has them already.
    """
    files: set[str] = set()
    for path in paths:
        if path not in known:
            check_path(path)
        if path in files:
            raise UnsafePathError(path, "two files have this path")
        files.add(path)
    for path in files:
        for folder in folders_of(path):
            if folder in files:
                raise UnsafePathError(path, f"it lies under {folder}, which is a file or a link")


def check_names(path: str) -> None:
    """Refuse a path that this system's disks cannot hold."""
    if not all(map(allows_name, path.split("/"))):
        raise UnsafePathError(path, "Windows allows no such name")


def target_in(root: Path, path: str, known: Collection[str] = ()) -> Path:
    """Give the place at which to write or delete a file. Ask just before doing so: it looks at the disk."""
    if path not in known:
        check_path(path)
    check_names(path)
    names = path.split("/")
    for depth in range(1, len(names)):
        if os.path.islink(on_disk(root, folder := "/".join(names[:depth]))):
            raise UnsafePathError(path, f"it lies beyond the symbolic link {folder}")
    return on_disk(root, path)
