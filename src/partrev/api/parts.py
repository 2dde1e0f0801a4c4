"""A part argument: a file on disk, or PATH@REV."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from partrev import formats
from partrev.formats import Neighbour, Reading
from partrev.model.errors import PartrevError


@dataclass(frozen=True)
class PartSource:
    """One version of one file. It is read as a part only when `reading` is asked for."""

    path: str  # as given, without @REV
    data: bytes = field(repr=False)
    neighbour: Neighbour = field(repr=False)  # the files beside it, on disk or in the same revision
    _read: Callable[[], Reading] = field(repr=False)
    revision: str | None = None  # the id; None for a file on disk

    @cached_property
    def reading(self) -> Reading:
        return self._read()


def open_part(argument: str | Path) -> PartSource:
    """A file that exists wins, so a name may hold "@"."""
    return _on_disk(Path(argument))


def _on_disk(path: Path) -> PartSource:
    def neighbour(name: str) -> bytes | None:
        beside = path.parent / name.replace("\\", "/")
        try:
            return beside.read_bytes() if beside.is_file() else None
        except (OSError, ValueError):
            return None

    if path.is_dir():
        raise PartrevError(f"{path}: a folder, not a file", "Name one part in it.")
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise PartrevError(f"{path}: no such file", "Give a file on disk, or PATH@REV for a committed one.") from None
    except OSError as error:
        raise PartrevError(f"{path}: {error.strerror}", "Check the path and its permissions.") from error
    return PartSource(str(path), data, neighbour, lambda: formats.read(data, str(path), neighbour))
