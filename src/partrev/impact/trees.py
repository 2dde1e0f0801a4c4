"""A set of files at one moment: a revision, the working copy, a plain folder, a git commit, an svn transaction."""

from __future__ import annotations

import hashlib
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path


@dataclass(frozen=True, eq=False)
class FileTree:
    """Equal ids mean equal bytes, in any tree: what is learnt of a file is kept under its id."""

    files: Mapping[str, str]  # path from the root, with "/" → content id, such as a SHA-256 or git's blob id
    read: Callable[[str], bytes]  # by a path in `files`
    name: str = ""  # as a report calls it
    cache: Path | None = None  # the folder for what is learnt, and for built shapes

    def find(self, path: str) -> str | None:
        """The file that a link written on Windows or macOS means: case and the spelling of accents do not count."""
        if path in self.files:
            return path
        alike = self._by_folded.get(folded(path), ())
        return alike[0] if len(alike) == 1 else None

    def get(self, path: str) -> bytes | None:
        found = self.find(path)
        return None if found is None else self.read(found)

    def moved_to(self, missing: str) -> str | None:
        """The one file of its name, in any folder."""
        alike = self._by_name.get(folded(missing.rpartition("/")[2]), ())
        return alike[0] if len(alike) == 1 else None

    def changed_from(self, old: FileTree) -> list[str]:
        """The paths that were added, removed or modified."""
        return sorted({path for path, _ in self.files.items() ^ old.files.items()})

    def with_files(self, written: Mapping[str, bytes]) -> FileTree:
        ids = {path: hashlib.sha256(data).hexdigest() for path, data in written.items()}
        return replace(self, files={**self.files, **ids}, read=lambda p: written[p] if p in written else self.read(p))

    def taking(self, paths: set[str], other: FileTree) -> FileTree:
        """This tree, with these paths as the other has them, under the other's name."""
        files = {path: file for path, file in self.files.items() if path not in paths}
        files |= {path: other.files[path] for path in paths if path in other.files}
        return FileTree(files, lambda path: (other if path in paths else self).read(path), other.name, self.cache)

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        return self._grouped(folded)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        return self._grouped(lambda path: folded(path.rpartition("/")[2]))

    def _grouped(self, key: Callable[[str], str]) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for path in sorted(self.files):
            groups[key(path)].append(path)
        return dict(groups)


def folded(path: str) -> str:
    return path.lower() if path.isascii() else unicodedata.normalize("NFC", path).casefold()
