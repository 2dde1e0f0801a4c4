"""Where a repository keeps its data, and how paths are written inside it."""

import os
import re
import shutil
import stat
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from partrev.model.errors import PartrevError

if TYPE_CHECKING:
    from partrev.storage.store import Store

FOLDER = ".partrev"

LastCheck = Callable[[], None] | None  # is called just before the rename, and raises to prevent it


def database_of(root: Path) -> Path:
    return root / FOLDER / "store.sqlite"


def is_bare(root: Path) -> bool:
    return (root / FOLDER / "bare").exists()


def require_working_copy(root: Path) -> None:
    if is_bare(root):
        raise PartrevError(f"{root}: a bare repository has no working copy", "Clone it, and work in the clone.")


def open_store(root: Path) -> "Store":
    from partrev.storage.store import Store

    return Store(database_of(root))


def find_root(start: Path) -> Path | None:
    start = Path(os.path.realpath(start))
    return next((folder for folder in (start, *start.parents) if os.path.isdir(folder / FOLDER)), None)


def create(folder: Path, *, bare: bool = False, notes: Mapping[str, str] | None = None) -> Path:
    """Make a repository, whole or not at all, and give its root. `notes` go into its `Store.state`."""
    from partrev.storage.store import Store

    folder.mkdir(parents=True, exist_ok=True)
    root = folder.resolve()
    draft = _draft_beside(root / FOLDER)
    draft.mkdir()
    try:
        with Store(draft / database_of(root).name, create=True) as store:
            for key, value in (notes or {}).items():
                store.state.put(key, value)
            if bare:
                (draft / "bare").touch()
            (draft / ".gitignore").write_text("*\n")  # in case the folder is in git as well
        draft.rename(root / FOLDER)
        _sync_folder(root)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return root


def inside(root: Path, path: str | Path) -> str:
    """A path as history holds it: from the root, with "/". The root itself is ""."""
    full = Path(os.path.abspath(path))
    # The last step may be a link that is tracked as such.
    for candidate in (Path(os.path.realpath(full.parent)) / full.name, Path(os.path.realpath(full))):
        if candidate.is_relative_to(root):
            return from_disk("/".join(candidate.relative_to(root).parts))
    raise PartrevError(
        f"{path}: outside the repository at {root}", "Give a path in it; paths count from where you are."
    )


def from_disk(name: str) -> str:
    """History holds a name's bytes, read as UTF-8, whatever the locale makes of them."""
    return name if name.isascii() else os.fsencode(name).decode(errors="surrogateescape")


def on_disk(folder: Path, path: str) -> Path:
    return folder / os.fsdecode(path.encode(errors="surrogateescape"))


def plain(path: str) -> str:
    """One spelling of each accent: macOS writes é as two characters."""
    return unicodedata.normalize("NFC", path)


def is_under(path: str, selection: Iterable[str]) -> bool:
    """Whether it is one of these files, or in one of these folders."""
    return any(not chosen or f"{plain(path)}/".startswith(f"{plain(chosen)}/") for chosen in selection)


def require_place(target: Path) -> None:
    """To refuse a file that could not be written before the work is done, not after."""
    if target.is_dir():
        raise PartrevError(f"{target}: a folder, not a file", "Name the file to write.")
    if not target.parent.is_dir():
        raise PartrevError(f"{target}: its folder does not exist", "Make the folder first.")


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
    """As `write_whole`, for a file too large to hold in memory."""
    with replacing(target, durable, last_check) as draft:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            if durable:
                os.fsync(file.fileno())
        with suppress(OSError):
            os.chmod(draft, stat.S_IMODE(target.stat().st_mode))


def is_draft(name: str) -> bool:
    return bool(re.fullmatch(r"\.partrev-[0-9a-f]{12}\.tmp", name))


@contextmanager
def replacing(target: Path, durable: bool = True, last_check: LastCheck = None) -> Iterator[Path]:
    """Gives the path of a draft to make, which then takes the target's place."""
    draft = _draft_beside(target)
    try:
        yield draft
        if last_check:
            last_check()
        os.replace(draft, target)
    except OSError as error:
        hint = "Check the folder's permissions and the room on its disk. The file is as it was."
        raise PartrevError(f"{target}: could not write it ({error.strerror})", hint) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    if durable:
        _sync_folder(target.parent)


def _draft_beside(target: Path) -> Path:
    return target.with_name(f"{FOLDER}-{os.urandom(6).hex()}.tmp")


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network shares cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
