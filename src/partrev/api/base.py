"""What the groups of `Repository`'s methods share."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath, data_folder, find_root, inside, is_git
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
            raise PartrevError(
                f"{self._start}: not in a partrev repository, nor in a git clone",
                "Run `partrev init` in the top folder.",
            )
        self.root: Path = root

    def _store(self) -> Store:
        return layout.open_store(self.root)

    def _own_store(self, instead: str) -> Store:
        """Open the store for work that changes history. In a git clone, refuse, and name git's command for it."""
        layout.require_own_history(self.root, instead)
        return self._store()

    def _index_operations(self) -> None:
        """In a git clone, take in the journals of what git has committed."""
        if is_git(self.root) and (data_folder(self.root, of_work_tree=True) / "journal").is_dir():
            from partrev.repo.git.store import GitStore
            from partrev.repo.operations.in_git import index_operations

            with GitStore(self.root) as store:
                index_operations(self.root, store)

    def _inside(self, path: AnyPath) -> str:
        return inside(self.root, self._start / path)

    def _selection(self, paths: Paths) -> list[str]:
        return [self._inside(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
