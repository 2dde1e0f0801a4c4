"""Git LFS: git holds a short pointer, and the file itself lies in a folder beside git's objects."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.storage.errors import MAX_FILE, TooLargeError

MAX_POINTER = 1024  # bytes

_POINTER = re.compile(rb"version https://(?:git-lfs|hawser)\.github\.com/spec/v1\r?\n(?s:.*?)oid sha256:([0-9a-f]{64})")
_HINT = "Run `git lfs fetch --all`; to a server, `git lfs push --all`."


class MissingLargeFile(PartrevError):
    """Git LFS has only the pointer to a file here, not its content."""


def pointed_at(stored: bytes) -> str | None:
    """Give the SHA-256 of the file that these bytes point at. None where they are no pointer."""
    found = _POINTER.match(stored[:MAX_POINTER])
    return found[1].decode() if found else None


def find(folders: Iterable[Path], digest: str) -> Path | None:
    """Find a file's content in the folders of Git LFS."""
    places = (folder / "objects" / digest[:2] / digest[2:4] / digest for folder in folders)
    return next((place for place in places if place.is_file()), None)


def read(folders: Iterable[Path], digest: str, path: str) -> bytes:
    """Give a file's content. `path` is for messages."""
    if (file := find(folders, digest)) is None:
        raise MissingLargeFile("Git LFS does not hold its content here", _HINT, path=path)
    if file.stat().st_size > MAX_FILE:
        raise TooLargeError(path)
    data = file.read_bytes()
    if hashlib.sha256(data).hexdigest() != digest:
        raise MissingLargeFile("its content in Git LFS is damaged", _HINT, path=path)
    return data
