"""What the add-on needs to know of a file on disk."""

import hashlib
import os
import shutil
from contextlib import suppress
from pathlib import Path

FOLDER = ".partrev"


def root_of(file: str) -> Path | None:
    """Find the repository that holds a file: one of ours, or else a git clone. None for an unsaved document."""
    folders = Path(os.path.realpath(file)).parents if file else ()
    own = next((folder for folder in folders if os.path.isdir(folder / FOLDER)), None)
    clone = next((folder for folder in folders if os.path.isfile(_git_folder(folder) / "HEAD")), None)
    return own or (clone if clone and shutil.which("git") else None)


def is_git(root: Path) -> bool:
    """Tell whether git keeps a repository's history."""
    return not os.path.isdir(root / FOLDER)


def journal_folder(root: Path) -> Path:
    """Give the folder of a repository's journals."""
    return (_git_folder(root) / "partrev" if is_git(root) else root / FOLDER) / "journal"


def history_files(root: Path) -> list[Path]:
    """List files of which one changes whenever HEAD moves."""
    if is_git(root):
        return [_git_folder(root) / name for name in ("HEAD", "logs/HEAD")]
    return [root / FOLDER / name for name in ("store.sqlite", "pending.json")]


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


def _git_folder(top: Path) -> Path:
    with suppress(OSError):  # it is a file only in a submodule or a further work tree
        return top / os.fsdecode((top / ".git").read_bytes()).removeprefix("gitdir:").strip()
    return top / ".git"
