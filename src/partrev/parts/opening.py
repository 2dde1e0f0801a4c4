"""Opening a part that is in no tree: a file on disk, or loose bytes. `FileTree.part` opens all others."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePath

from partrev.base.errors import PartrevError
from partrev.base.paths import beside, spelt_on_disk
from partrev.parts import formats
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour


def open_bytes(path: str, load: Callable[[], bytes], neighbour: Neighbour) -> PartSource:
    """Open the bytes that `load` gives as the file at `path`. Nothing is read yet."""
    load = cache(load)
    return PartSource(path, neighbour, load, lambda: formats.read(load(), path, neighbour))


def open_file(path: Path) -> PartSource:
    """Open a file on disk, whose neighbours are the files around it."""
    if path.is_dir():
        raise PartrevError("a folder, not a file", "Name one part in it.", path=path)
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise PartrevError("no such file", "Give a file on disk, or PATH@REV for a committed one.", path=path) from None
    except OSError as error:
        raise PartrevError(f"{error.strerror}", "Check the path and its permissions.", path=path) from error
    source = open_bytes(str(path), lambda: data, files_beside(path))
    return replace(source, real=real_beside(path), real_name=_real(path).name)


def open_neighbour(source: PartSource, name: str, shown: str | None = None) -> PartSource | None:
    """Open the file that `source` calls `name`, under the path `shown` if one is given. None if there is none."""
    shown = shown or str(PurePath(source.path).parent / name)
    if source.open_in_tree:
        return source.open_in_tree(name, shown)
    data = source.neighbour(name)
    if data is None:
        return None
    return open_bytes(shown, lambda: data, lambda other: source.neighbour(beside(name, other)))


def in_usual_form(source: PartSource) -> PartSource:
    """Give the part inside a backup or an attachment, to be read and not written. Any other stays as it is."""
    found = formats.unwrapped(source.path, lambda: source.data, source.neighbour)
    return source if found is None else open_bytes(source.path + found[0], lambda: found[1], source.neighbour)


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
    """Give the neighbours of a file on disk, which need not exist itself."""
    return _FilesBeside(path)


def inputs_of(*parts: PartSource | None) -> set[Path]:
    """List the files on disk that these parts have been read from so far: their own, their imports and so on."""
    readers = (part.neighbour for part in parts if part)
    return {file for reader in readers if isinstance(reader, _FilesBeside) for file in reader.read}


def real_beside(path: Path) -> Callable[[str], str]:
    """Give `PartSource.real` for a file on disk."""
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
