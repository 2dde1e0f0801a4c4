"""What a part uses, what uses it and what a change to it does: in a repository, or else under a plain folder."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from partrev.api.base import AnyPath
from partrev.base.errors import PartrevError
from partrev.base.paths import is_under
from partrev.base.root import find_root, inside, on_disk
from partrev.impact.results import Affected, Impact
from partrev.impact.where_used import dependents
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Edge, Graph
from partrev.parts.references import Problem
from partrev.repo import layout
from partrev.repo.part_arguments import split_revision
from partrev.repo.trees import folder_tree, revision_tree, stored_tree, working_tree
from partrev.repo.working import WorkingCopy
from partrev.storage.heads import peek

if TYPE_CHECKING:
    from partrev.impact.limits import Limits
    from partrev.impact.stock import Stock
    from partrev.lifecycle.bom import BomChange, Item


class Uses(NamedTuple):
    """What a file needs. Each edge is the first on a shortest way to its target."""

    path: str
    edges: list[Edge]
    problems: list[Problem]


class Project:
    """The repository that holds `start`, or else that folder. Paths that you give count from `start`."""

    def __init__(self, start: AnyPath = ".") -> None:
        self._start = Path(os.path.abspath(start))
        found = find_root(self._start)
        self.root, self.is_repository = found or Path(os.path.realpath(self._start)), found is not None

    def where_used(self, part: AnyPath, feature: str | None = None) -> Impact:
        """All that depends on a file or PATH@REV, or on one feature, cell or variable of it."""
        graph, path = self._graph(part, may_be_missing=not feature)
        if feature is None:
            return dependents(graph, path)
        from partrev.impact.describe import readers

        return readers(graph, path, feature)

    def uses(self, part: AnyPath) -> Uses:
        from partrev.impact.describe import missing_within
        from partrev.parts.tree_documents import Version

        graph, path = self._graph(part)
        edges = graph.walk([path], up=False)
        paths = [path, *edges]
        problems = graph.problems(paths) + missing_within(graph, Version(graph.tree), paths)
        return Uses(path, list(edges.values()), problems)

    def bom(self, part: AnyPath) -> Item:
        from partrev.lifecycle.bom import Bills
        from partrev.parts.tree_documents import Version

        tree, path = self._locate(part)
        item = Bills(Version(tree)).of(path)
        if item.problem and item.path == path:
            raise PartrevError(f"{item.problem}", "Mend the file, or name another version as PATH@REV.", path=path)
        return item

    def bom_diff(self, old: AnyPath, new: AnyPath) -> list[BomChange]:
        from partrev.lifecycle.bom import compare_boms

        return compare_boms(self.bom(old), self.bom(new))

    def impact(
        self,
        *arguments: AnyPath,
        settings: Iterable[str] | Mapping[str, float | str] = (),
        rebuild: bool = True,
        stock: AnyPath | None = None,
        limits: Limits | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> Impact:
        """The arguments are those of the command: none, PATH, REV [REV] [PATH], or PATH@REV PATH[@REV]."""
        words = [os.fspath(each) for each in arguments]
        made = [f"{k}={v}" for k, v in settings.items()] if isinstance(settings, Mapping) else list(settings)
        listed = None if stock is None else _stock(self._start / stock, os.fspath(stock))
        of_one_file = len(words) == 1 and not self._is_revision(words[0])
        if made and not of_one_file:
            raise PartrevError("--set needs one file to make the setting in", "Write `partrev impact PATH --set ...`.")
        if of_one_file and not made:
            graph, path = self._graph(words[0], may_be_missing=True)
            impact, old, new = dependents(graph, path), graph.tree, graph.tree
        else:
            from partrev.impact.assess import impact_between

            old, new, path = self._sides(words, bool(made))
            impact = impact_between(
                old,
                new,
                settings={path: made} if made else {},
                rebuild=rebuild,
                disposition=True,
                limits=limits,
                progress=progress,
            )
        # Opening the store takes longer than all the rest of an answer that rebuilds nothing.
        numbers = self._add_people(impact, old, new) if self.is_repository and (impact.rebuilt or listed) else {}
        if listed:
            from partrev.impact.assess import impact_between
            from partrev.impact.costing import add_stock
            from partrev.impact.limits import Limits

            @cache
            def since(file: str, revision: str) -> Affected | None:
                then, _ = self._locate(f"{on_disk(self.root, file)}@{revision}")
                found = impact_between(
                    then,
                    new,
                    settings={path: made} if made else {},
                    rebuild=rebuild,
                    disposition=True,
                    limits=limits,
                    only=[file],
                )
                return next((part for part in found.parts if part.path == file), None)

            impact.assumptions = (limits or Limits.read()).assumptions
            add_stock(impact, listed, [old, new], numbers, since)
        return impact

    def _sides(self, words: list[str], what_if: bool) -> tuple[FileTree, FileTree, str]:
        """The old tree, the new one, and the path to which the change is confined, if any."""
        if what_if:
            tree, path = self._locate(words[0])
            return tree, tree, path
        if not self.is_repository and all(split_revision(self._start / word)[1] is None for word in words):
            hint = "Name one file, with --set for a what-if; or run `partrev init` and commit, to compare versions."
            raise PartrevError("not in a partrev repository, so there is no earlier version", hint, path=self.root)
        revisions = [word for word in words[:2] if self._is_revision(word)]
        paths = words[len(revisions) :]
        if len(words) == 2 and not revisions:
            if split_revision(self._start / words[0])[1] is None:
                raise PartrevError(f"{words[0]}: no such revision", "Give two revisions, or PATH@REV and then PATH.")
            (old, was), (new, path) = map(self._locate, words)
            return _confined(old, new, [was, path]), new, path
        if revisions != words[: len(revisions)] or len(paths) > 1:
            raise PartrevError(f"{' '.join(words)}: not a question that `impact` knows", "See `partrev impact --help`.")
        path = self._inside(paths[0]) if paths else ""
        old = self._at(revisions[0] if revisions else None)
        new = self._at(revisions[1]) if revisions[1:] else working_tree(self.root)
        chosen = [file for tree in (old, new) for file in tree.files if is_under(file, [path])] if path else []
        if path and not chosen:
            raise PartrevError(f"{paths[0]}: no such file or revision", "Paths count from the folder that you are in.")
        return _confined(old, new, chosen) if path else old, new, path

    def _is_revision(self, word: str) -> bool:
        """A file that exists wins."""
        from partrev.parts.formats import format_of

        if not self.is_repository or os.path.lexists(self._start / word) or format_of(word) or "@" in word:
            return False
        from partrev.repo.revspec import is_revision

        return is_revision(self.root, word)

    def _at(self, revision: str | None) -> FileTree:
        """None is HEAD, even before the first commit."""
        if revision is None and (head := _last_commit(self.root)):
            return head
        from partrev.repo.revspec import resolve

        with layout.open_store(self.root) as store:
            found = store.history.head().revision if revision is None else resolve(store.history, revision)
        return revision_tree(self.root, found, revision or "the last commit")

    def _graph(self, part: AnyPath, may_be_missing: bool = False) -> tuple[Graph, str]:
        """What is gone may still be asked about, if something refers to it."""
        tree, path = self._locate(part, check=False)
        graph = Graph(tree)
        if path not in tree.files and not (may_be_missing and path in graph.into):
            raise self._not_there(part, path)
        return graph, path

    def _locate(self, part: AnyPath, check: bool = True) -> tuple[FileTree, str]:
        written, revision = split_revision(self._start / part)
        path = self._inside(written)
        if revision is None:
            tree = working_tree(self.root) if self.is_repository else folder_tree(self.root)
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

    def _inside(self, path: str) -> str:
        try:
            return inside(self.root, self._start / path)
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
            return PartrevError(f"{part}: this file is ignored", "See .partrevignore; hidden folders are left out too.")
        return PartrevError(f"{part}: no such file", "Give a file on disk, or PATH@REV for a committed one.")

    def _add_people(self, impact: Impact, old: FileTree, new: FileTree) -> dict[str, str]:
        """A part's owner is whoever last changed it. Also gives each numbered part's path."""
        from partrev.repo.releases import records, states, subject_of

        with layout.open_store(self.root) as store:
            tree = store.history.tree(store.history.head().revision)
            revisions, released = {version.path: version.revision for version in tree.values()}, states(store, tree)
            known = records(store) if released else {}
            author = cache(lambda revision: store.history.revision(revision).author.partition(" <")[0])
            for part in impact.parts:
                path = part.path if part.path in revisions else part.old_path
                part.owner = author(revisions[path]) if path in revisions else ""
                if (state := released.get(path)) and state.state != "obsolete":
                    part.release, record = state.letter or "", known[subject_of(known, tree, path) or ""]
                    before, after = (record.letter_in(part.path, side.files) for side in (old, new))
                    part.released_as = after if after != before else ""
        return {state.number: path for path, state in released.items() if state.number}


def _last_commit(root: Path) -> FileTree | None:
    """As `status` last saw it, which spares reading the list of its files from the store."""
    head = peek(layout.database_of(root))
    tracked = WorkingCopy(root).tracked_at(head.revision) if head else None
    if head is None or tracked is None:
        return None
    listed = cache(lambda: revision_tree(root, head.revision))
    return replace(stored_tree(root, tracked, "the last commit"), recorded=lambda path: listed().recorded(path))


def _confined(old: FileTree, new: FileTree, paths: list[str]) -> FileTree:
    """The new tree, but with these files and all that they use as they were."""
    used = {file for tree in (old, new) for file in Graph(tree).walk(paths, up=False)}
    return new.taking(used.union(paths), old)


def _stock(file: Path, name: str) -> Stock:
    from partrev.impact.stock import MAX_BYTES, read_stock

    try:
        with open(file, "rb") as stream:
            return read_stock(stream.read(MAX_BYTES + 1), name)
    except OSError as error:
        raise PartrevError(f"{name}: {error.strerror}", "Give the stock list as a CSV file.") from error
