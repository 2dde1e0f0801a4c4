"""Finding the files and revisions that a question names: in a repository, or else under a plain folder."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath, inside, is_git, on_disk
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.repo import layout
from partrev.repo.part_arguments import split_revision
from partrev.repo.trees import folder_tree, project_root, revision_tree, stored_tree, with_ignored_parts, working_tree
from partrev.repo.working import working_copy


class ProjectFiles:
    """The repository that holds `start`, or else that folder. Paths that are given count from `start`."""

    def __init__(self, start: AnyPath = ".") -> None:
        self.start = Path(os.path.abspath(start))
        found = project_root(self.start)
        self.root, self.is_repository = found or Path(os.path.realpath(self.start)), found is not None

    def is_revision(self, word: str) -> bool:
        """Tell whether an argument names a revision. A file that exists wins."""
        from partrev.parts.formats import format_of

        if not self.is_repository or os.path.lexists(self.start / word) or format_of(word) or "@" in word:
            return False
        from partrev.repo import revspec

        return revspec.is_revision(self.root, word)

    def tree_at(self, revision: str | None) -> FileTree:
        """Give the files of a revision. None is HEAD, even before the first commit."""
        if revision is None and (head := _last_commit(self.root)):
            return head
        from partrev.repo.revspec import resolve

        with layout.open_store(self.root) as store:
            found = store.history.head().revision if revision is None else resolve(store.history, revision)
        return revision_tree(self.root, found, revision or "the last commit")

    def graph_around(self, part: AnyPath, may_be_missing: bool = False) -> tuple[Graph, str]:
        """Give the graph of the tree that holds a file, and its path. One that is gone may count, if it is used."""
        tree, path = self.locate(part, check=False)
        graph = Graph(tree)
        if path not in tree.files and not (may_be_missing and path in graph.into):
            raise self._not_there(part, path)
        return graph, path

    def locate(self, part: AnyPath, check: bool = True) -> tuple[FileTree, str]:
        """Give the tree that a file or PATH@REV is in, and its path there. With `check`, it must be there."""
        written, revision = split_revision(self.start / part)
        path = self.inside(written)
        if revision is None:
            tree = working_tree(self.root) if self.is_repository else folder_tree(self.root)
            tree = with_ignored_parts(self.root, tree) if self.is_repository and is_git(self.root) else tree
        elif self.is_repository:
            from partrev.repo.revspec import locate, missing

            with layout.open_store(self.root) as store:
                version, found = locate(store, path, revision)
            if version is None:
                raise missing(path, found)
            tree, path = revision_tree(self.root, found, f"{path}@{revision}"), version.path
        else:
            raise PartrevError(f"{part}: no such file, and not in a partrev repository", "PATH@REV needs a repository.")
        path = tree.find(path) or tree.find(path.replace("\\", "/")) or path
        if check and path not in tree.files:
            raise self._not_there(part, path)
        return tree, path

    def inside(self, path: str) -> str:
        """Give a path from the root."""
        try:
            return inside(self.root, self.start / path)
        except PartrevError:
            if self.is_repository:
                raise
            hint = "Run it from a folder that holds this file and all that may use it."
            raise PartrevError("not under the current folder", hint, path=path) from None

    def _not_there(self, part: AnyPath, path: str) -> PartrevError:
        place = on_disk(self.root, path)
        if place.is_dir():
            return PartrevError(f"{part}: a folder, not a file", "Name one part in it.")
        if place.exists():
            return PartrevError(
                f"{part}: this file is ignored", "See .partrevignore or .gitignore; hidden folders are left out too."
            )
        return PartrevError(f"{part}: no such file", "Give a file on disk, or PATH@REV for a committed one.")


def _last_commit(root: Path) -> FileTree | None:
    """As `status` last saw it, which spares reading the list of its files from the store."""
    head = layout.peek_head(root)
    tracked = working_copy(root).tracked_at(head.revision) if head else None
    if head is None or tracked is None:
        return None
    listed = cache(lambda: revision_tree(root, head.revision))
    tree = stored_tree(root, tracked, "the last commit")
    tree = replace(tree, revision=head.revision or "")
    return tree if is_git(root) else replace(tree, recorded=lambda path: listed().recorded(path))
