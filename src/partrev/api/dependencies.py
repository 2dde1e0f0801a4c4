"""What parts use, and what a change touches: a group of `Repository`'s methods."""

from __future__ import annotations

from typing import TYPE_CHECKING

from partrev.api.base import RepositoryBase

if TYPE_CHECKING:
    from partrev.api.project import Project
    from partrev.parts.references import Stale


class Dependencies(RepositoryBase):
    @property
    def project(self) -> Project:
        """For `uses`, `where_used`, `bom`, `bom_diff` and `impact`, which work in a plain folder too."""
        from partrev.api.project import Project

        return Project(self._start)

    def stale(self) -> tuple[Stale, ...]:
        """The parts, drawings and exports that were saved before something that they depend on changed."""
        from partrev.impact.stale_files import stale_in
        from partrev.repo.trees import working_tree

        with self._store() as store:
            head = store.history.head().revision
        return stale_in(self.root, head, working_tree(self.root))
