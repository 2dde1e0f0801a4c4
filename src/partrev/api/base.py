"""What the groups of `Repository`'s methods share."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath, find_root, inside
from partrev.repo import layout

if TYPE_CHECKING:
    from partrev.storage.store import Store

Paths: TypeAlias = AnyPath | Iterable[AnyPath]


class RepositoryBase:
    """Where a repository is, and how the paths that a caller gives are counted."""

    def __init__(self, start: AnyPath = ".") -> None:
        self._start = Path(os.path.abspath(start))
        root = find_root(self._start)
        if root is None:
            raise PartrevError(f"{self._start}: not in a partrev repository", "Run `partrev init` in the top folder.")
        self.root: Path = root

    def _store(self) -> Store:
        return layout.open_store(self.root)

    def _inside(self, path: AnyPath) -> str:
        return inside(self.root, self._start / path)

    def _selection(self, paths: Paths) -> list[str]:
        return [self._inside(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
