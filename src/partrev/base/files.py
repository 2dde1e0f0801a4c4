"""Writing a file whole or not at all."""

import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from partrev.base.errors import PartrevError

LastCheck = Callable[[], None] | None  # is called just before the rename, and raises to prevent it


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
            os.symlink(os.fsdecode(data), draft)
    else:
        with writing_whole(target, durable=durable, last_check=last_check) as file:
            file.write(data)


@contextmanager
def writing_whole(target: Path, *, durable: bool = True, last_check: LastCheck = None) -> Iterator[BinaryIO]:
    """Open a draft that replaces the target as `write_whole` does, for a file too large for memory."""
    with replacing(target, durable, last_check) as draft:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            if durable:
                os.fsync(file.fileno())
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
        if last_check:
            last_check()
        os.replace(draft, target)
    except OSError as error:
        hint = "Check the folder's permissions and the room on its disk. The file is as it was."
        raise PartrevError(f"could not write it ({error.strerror})", hint, path=target) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    if durable:
        sync_folder(target.parent)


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
