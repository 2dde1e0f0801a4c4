"""A part argument: a file on disk, or PATH@REV."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path, PurePath

from partrev.base.errors import PartrevError
from partrev.base.paths import beside, spelt_on_disk
from partrev.parts import formats
from partrev.parts.reading import Neighbour, Reading


@dataclass(frozen=True)
class PartSource:
    """One version of one file. Its bytes are fetched, and read as a part, only when asked for."""

    path: str  # without @REV
    neighbour: Neighbour = field(repr=False)  # the files beside it, on disk or in the same revision
    _load: Callable[[], bytes] = field(repr=False)
    _read: Callable[[], Reading] = field(repr=False)
    revision: str | None = None  # the id; None for a file on disk
    # For the name of a neighbour, a path to it from this file's folder that passes no symbolic link.
    real: Callable[[str], str] = field(default=str, repr=False)
    real_name: str = ""  # where `path` is a symbolic link, the name of the file that it leads to
    # Opens a neighbour from the same tree, by its name and the path that it shall be shown under.
    _open: Callable[[str, str], "PartSource | None"] | None = field(default=None, repr=False)

    @classmethod
    def of(cls, path: str, load: Callable[[], bytes], neighbour: Neighbour) -> "PartSource":
        """A file whose model is whatever the reader makes of its bytes."""
        load = cache(load)
        return cls(path, neighbour, load, lambda: formats.read(load(), path, neighbour))

    @classmethod
    def on_disk(cls, path: Path) -> "PartSource":
        """Open a file on disk, whose neighbours are the files around it."""
        if path.is_dir():
            raise PartrevError(f"{path}: a folder, not a file", "Name one part in it.")
        try:
            data = path.read_bytes()
        except FileNotFoundError:
            hint = "Give a file on disk, or PATH@REV for a committed one."
            raise PartrevError(f"{path}: no such file", hint) from None
        except OSError as error:
            raise PartrevError(f"{path}: {error.strerror}", "Check the path and its permissions.") from error
        source = cls.of(str(path), lambda: data, files_beside(path))
        return replace(source, real=real_beside(path), real_name=_real(path).name)

    def with_data(self, data: bytes) -> "PartSource":
        """Give a file of other bytes in this one's place."""
        return self.of(self.path, lambda: data, self.neighbour)

    def open_neighbour(self, name: str) -> "PartSource | None":
        """Open the file that this one calls `name`. None where there is no such file."""
        shown = str(PurePath(self.path).parent / name)
        if self._open:
            return self._open(name, shown)
        data = self.neighbour(name)
        return None if data is None else self.of(shown, lambda: data, lambda other: self.neighbour(beside(name, other)))

    @cached_property
    def data(self) -> bytes:
        return self._load()

    @cached_property
    def reading(self) -> Reading:
        return self._read()


def in_usual_form(source: PartSource) -> PartSource:
    """Give the part inside a backup or an attachment, to be read and not written. Any other stays as it is."""
    found = formats.unwrapped(source.path, lambda: source.data, source.neighbour)
    return source if found is None else PartSource.of(source.path + found[0], lambda: found[1], source.neighbour)


class _FilesBeside:
    """Reads the files beside one on disk, and remembers which, so that no output replaces them."""

    def __init__(self, path: Path) -> None:
        self._folder = _real(path).parent
        self.read = {path}

    def __call__(self, name: str) -> bytes | None:
        try:
            file = spelt_on_disk(self._folder, name.replace("\\", "/"))
            if not file.is_file():
                return None
            self.read.add(file)
            return file.read_bytes()
        except (OSError, ValueError):
            return None


def files_beside(path: Path) -> Neighbour:
    return _FilesBeside(path)


def inputs_of(*parts: PartSource | None) -> set[Path]:
    """The files on disk that these parts have been read from so far: their own, their imports and so on."""
    readers = (part.neighbour for part in parts if part)
    return {file for reader in readers if isinstance(reader, _FilesBeside) for file in reader.read}


def real_beside(path: Path) -> Callable[[str], str]:
    """As `PartSource.real`, for a file on disk."""
    folder = _real(path).parent

    def real(name: str) -> str:
        try:
            return Path(os.path.relpath(_real(spelt_on_disk(folder, name.replace("\\", "/"))), folder)).as_posix()
        except (OSError, ValueError):
            return name

    return real


def _real(path: Path) -> Path:
    """The place from which the file's own references count."""
    if formats.of(path.name).counts_from_link:
        return Path(os.path.realpath(path.parent), path.name)
    return Path(os.path.realpath(path))
