"""Which file a path means: one answer for letter case, the spelling of accents, and symbolic links.

Paths here count from the root of a tree, and have "/" between their names.
"""

import os
import posixpath
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from pathlib import Path

_MOST_LINKS = 40  # on one path, as Linux has it


def nfc(text: str) -> str:
    """Spell each accent in one way, Unicode's form C. macOS writes é as two characters."""
    return unicodedata.normalize("NFC", text)


def folded(path: str) -> str:
    """Give a key that is equal for all spellings that some file system takes for one name."""
    if path.isascii():
        return path.lower()
    visible = "".join(letter for letter in path if unicodedata.category(letter) != "Cf")  # macOS skips the others
    return nfc(visible.upper().casefold())


def folders_of(path: str) -> Iterator[str]:
    """Yield the folders that hold a path, innermost first."""
    while path := path.rpartition("/")[0]:
        yield path


def is_under(path: str, selection: Iterable[str]) -> bool:
    """Tell whether a path is one of these files, or lies in one of these folders."""
    return any(not chosen or f"{nfc(path)}/".startswith(f"{nfc(chosen)}/") for chosen in selection)


def beside(path: str, reference: str) -> str:
    """Give the path that a reference in the file at `path` leads to."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), reference.replace("\\", "/")))


def resolved(path: str, target_of: Callable[[str], str | None]) -> str | None:
    """Follow the symbolic links on a path. None where they lead out of the root, or in a circle.

    `target_of` gives the text of the symbolic link at a path, and None for any other path.
    """
    if path.startswith(("/", "../")):
        return path
    real: list[str] = []
    waiting, links = path.split("/")[::-1], 0
    while waiting:
        step = waiting.pop()
        if step == "..":
            if not real:
                return None
            real.pop()
        elif step in ("", "."):
            continue
        elif (target := target_of("/".join((*real, step)))) is None:
            real.append(step)
        elif target.startswith("/") or links == _MOST_LINKS:
            return None
        else:
            waiting += target.split("/")[::-1]
            links += 1
    return "/".join(real)


class PathIndex:
    """The paths of one tree, looked up as on Windows or macOS: in any spelling, and through symbolic links.

    An exact spelling wins. One that fits several paths, and none of them exactly, finds nothing.
    `target_of` is asked only about members of `paths`, and gives None for one that is no symbolic link.
    """

    def __init__(self, paths: Collection[str], target_of: Callable[[str], str | None]) -> None:
        self._paths, self._target_of = paths, target_of

    def find(self, path: str) -> str | None:
        """Give the file that a path leads to, as the tree spells it."""
        real = self.real(path)
        return None if real is None else self._spelt(real)

    def real(self, path: str) -> str | None:
        """Give the path without symbolic links, whether or not a file is there. None where they leave the tree."""
        return resolved(path, self._target)

    def steps(self, path: str) -> set[str]:
        """Give every path that `find` looks at. Its answer stands for as long as nothing changes at these."""
        passed = {path}

        def target_of(step: str) -> str | None:
            passed.update((step, self._spelt(step) or step))
            return self._target(step)

        resolved(path, target_of)
        return passed

    def _spelt(self, path: str) -> str | None:
        if path in self._paths:
            return path
        alike = self._by_folded.get(folded(path), ())
        return alike[0] if len(alike) == 1 else None

    def _target(self, step: str) -> str | None:
        spelt = self._spelt(step)
        target = None if spelt is None else self._target_of(spelt)
        is_folder = target is not None and spelt != step and folded(step) in self._folded_folders
        return None if is_folder else target

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for path in self._paths:
            groups[folded(path)].append(path)
        return dict(groups)

    @cached_property
    def _folded_folders(self) -> set[str]:
        return {folder for path in self._by_folded for folder in folders_of(path)}


def spelt_on_disk(folder: Path, name: str) -> Path:
    """Give the file on disk that a relative path means, by the rule of `PathIndex`. Else give the path as it is."""
    if (folder / name).exists():
        return folder / name
    places = [folder]
    for step in Path(name).parts:
        places = [place / each for place in places for each in _names_like(place, step)]
    found = {os.path.realpath(place): place for place in places if place.exists()}
    return found.popitem()[1] if len(found) == 1 else folder / name


def _names_like(folder: Path, name: str) -> list[str]:
    try:
        return [each for each in os.listdir(folder) if folded(each) == folded(name)] or [name]
    except OSError:
        return [name]


def is_same_file(first: str | Path, second: str | Path) -> bool:
    """Tell whether two paths on disk lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
