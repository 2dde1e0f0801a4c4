"""Writing a file whole or not at all."""

import os
import re
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from partrev.base.errors import PartrevError
from partrev.base.system import IS_WINDOWS

LastCheck = Callable[[], None] | None  # is called just before the rename, and raises to prevent it

_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0, 1.0) if IS_WINDOWS else ()  # seconds
_CHECK_IT = "Check the folder's permissions and the room on its disk."
_CLOSE_IT = "Close it in any other program, and check the folder's permissions and the room on its disk."


def require_place(target: Path) -> None:
    """Refuse a file that could not be written, before any work is done for it."""
    if target.is_dir():
        raise PartrevError("a folder, not a file", "Name the file to write.", path=target)
    if not target.parent.is_dir():
        raise PartrevError("its folder does not exist", "Make the folder first.", path=target)


def write_whole(
    target: Path, data: bytes, *, link: bool = False, durable: bool = True, last_check: LastCheck = None
) -> None:
    """Write, sync, then rename: the target is the old file or the new one, never a part of either.

    Only partrev's own data is written with this alone. A user's file is written by a `guard.Guard`.
    """
    if link:
        with replacing(target, durable, last_check) as draft:
            _make_link(draft, data)
    else:
        with writing_whole(target, durable=durable, last_check=last_check) as file:
            file.write(data)


def _make_link(place: Path, text: bytes) -> None:
    """Windows lets only some users make links. For the others, as in git, a plain file holds the link's text."""
    with suppress(OSError) if IS_WINDOWS else nullcontext():
        os.symlink(os.fsdecode(text), place)
    if not os.path.lexists(place):
        place.write_bytes(text)


@contextmanager
def writing_whole(target: Path, *, durable: bool = True, last_check: LastCheck = None) -> Iterator[BinaryIO]:
    """Open a draft that replaces the target as `write_whole` does, for a file too large for memory."""
    with replacing(target, durable, last_check) as draft:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            if durable:
                sync(file.fileno())
        with suppress(OSError):
            os.chmod(draft, stat.S_IMODE(target.stat().st_mode))


def is_draft(name: str) -> bool:
    """Tell whether a file's name is that of one of our drafts."""
    return bool(re.fullmatch(r"\.partrev-[0-9a-f]{12}\.tmp", name))


@contextmanager
def replacing(target: Path, durable: bool = True, last_check: LastCheck = None) -> Iterator[Path]:
    """Yield the path of a draft to make, which then takes the target's place."""
    draft = draft_beside(target)
    try:
        yield draft
        patiently(lambda: os.replace(draft, target), last_check)
    except OSError as error:
        hint = f"{_CLOSE_IT if IS_WINDOWS else _CHECK_IT} The file is as it was."
        raise PartrevError(f"could not write it ({error.strerror})", hint, path=target) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    if durable:
        sync_folder(target.parent)


def patiently(change: Callable[[], object], last_check: LastCheck = None) -> None:
    """Rename or remove a file. On Windows that fails while a viewer or a virus scanner reads it, so try for a while."""
    for pause in (*_PAUSES, None):
        if last_check:
            last_check()
        try:
            change()
            return
        except PermissionError:
            if pause is None:
                raise
            time.sleep(pause)


def sync(descriptor: int) -> None:
    """Wait until a file is on the disk. On macOS, fsync takes it only as far as the drive's own cache."""
    os.fsync(descriptor)
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # a share cannot
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def draft_beside(target: Path) -> Path:
    """Give an unused name for a draft in the target's folder."""
    return target.with_name(f".partrev-{os.urandom(6).hex()}.tmp")


def sync_folder(folder: Path) -> None:
    """Make a rename in this folder last through a power cut."""
    with suppress(OSError):  # Windows and some network shares cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
