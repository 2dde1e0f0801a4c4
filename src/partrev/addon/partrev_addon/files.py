"""What the add-on needs to know of a file on disk."""

import hashlib
import os
from pathlib import Path

FOLDER = ".partrev"


def root_of(file: str) -> Path | None:
    """Find the repository that holds a file. None for a document that has never been saved."""
    folders = Path(os.path.realpath(file)).parents if file else ()
    return next((folder for folder in folders if os.path.isdir(folder / FOLDER)), None)


def path_in(root: Path, file: str) -> str:
    """Spell a file's path as history holds it: from the root, with "/"."""
    return Path(os.path.realpath(file)).relative_to(root).as_posix()


def hash_of(file: str) -> str | None:
    """Give the SHA-256 of a file's bytes. None where it cannot be read."""
    try:
        with open(file, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


def signature_of(file: str) -> tuple[int, ...]:
    """Give a value that changes whenever the file is written, replaced or removed."""
    try:
        status = os.stat(file)
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ino
