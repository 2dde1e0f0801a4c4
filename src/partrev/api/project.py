"""What a part uses, what uses it and what a change to it does: in a repository, or else under a plain folder."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from partrev.base.root import AnyPath
from partrev.impact.project import ProjectFiles
from partrev.impact.results import Impact, Told
from partrev.impact.where_used import dependents
from partrev.parts.graph import Edge
from partrev.parts.references import Problem

if TYPE_CHECKING:
    from partrev.impact.limits import Limits
    from partrev.lifecycle.bill import Bill
    from partrev.lifecycle.bom import BomChange, Item
    from partrev.parts.file_tree import FileTree
    from partrev.parts.properties import Properties


class Uses(NamedTuple):
    """What a file needs. Each edge is the first on a shortest way to its target."""

    path: str
    edges: list[Edge]
    problems: list[Problem]


class Project:
    """The repository that holds `start`, or else that folder. Paths that you give count from `start`."""

    def __init__(self, start: AnyPath = ".") -> None:
        self._files = ProjectFiles(start)
        self.root, self.is_repository = self._files.root, self._files.is_repository

    def where_used(self, part: AnyPath, feature: str | None = None) -> Impact:
        """Find all that depends on a file or PATH@REV, or on one feature, cell or variable of it."""
        graph, path = self._files.graph_around(part, may_be_missing=not feature)
        if feature is None:
            return dependents(graph, path)
        from partrev.impact.describe import readers

        return readers(graph, path, feature)

    def uses(self, part: AnyPath) -> Uses:
        """Find all that a file or PATH@REV needs, and which of its references are broken."""
        from partrev.impact.describe import missing_within
        from partrev.parts.tree_documents import TreeDocuments

        graph, path = self._files.graph_around(part)
        edges = graph.walk([path], up=False)
        paths = [path, *edges]
        problems = graph.problems(paths) + missing_within(graph, TreeDocuments(graph.tree), paths)
        return Uses(path, list(edges.values()), problems)

    def bom(self, part: AnyPath) -> Item:
        """Give the bill of materials of a file or PATH@REV."""
        from partrev.lifecycle.bom import Bills
        from partrev.parts.tree_documents import TreeDocuments

        tree, path = self._files.locate(part)
        return Bills(TreeDocuments(tree)).readable(path)

    def bill(
        self,
        part: AnyPath,
        *,
        flat: bool = False,
        at: str | None = None,
        density: float | str | None = None,
        weigh: bool = True,
    ) -> Bill:
        """Give the bill of a file or PATH@REV with each part's properties, letter, cost and mass.

        `at` is a date, for the release that was in force then. `density` is for the parts that have none.
        """
        from partrev.lifecycle.bill import bill_of, source_of
        from partrev.model.density import read_density

        source = source_of(self._files, part, at)
        usual, by_policy = None if density is None else read_density(density), policy_densities(source.tree)
        return bill_of(source, flat=flat, densities=(lambda path: by_policy(path) or usual) if weigh else None)

    def bom_diff(self, old: AnyPath, new: AnyPath) -> list[BomChange]:
        """List the parts whose quantity differs between two bills of materials."""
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
        told: Told | None = None,
    ) -> Impact:
        """Work out what a change touches, from the command's arguments.

        Those are: none, PATH, REV [REV] [PATH], or PATH@REV PATH[@REV]. `settings` make a what-if of one PATH.
        `told` is given each part, with the clashes in it, as soon as that part has been judged.
        """
        from partrev.impact.command import impact_of

        words = [os.fspath(each) for each in arguments]
        made = [f"{k}={v}" for k, v in settings.items()] if isinstance(settings, Mapping) else list(settings)
        options: dict[str, Any] = {"rebuild": rebuild, "stock": stock, "limits": limits, "progress": progress}
        return impact_of(self._files, words, made, told=told, **SOURCES, **options)


def policy_densities(tree: FileTree) -> Callable[[str], float | None]:
    """Give the density that a tree's policy has for each part."""
    from partrev.hooks.rules.mass import densities_in

    return densities_in(tree)


def _own_properties(tree: FileTree) -> Callable[[str], Properties]:
    from partrev.lifecycle.bom import Bills
    from partrev.parts.tree_documents import TreeDocuments

    return Bills(TreeDocuments(tree)).properties_of


# What an impact needs from the layers above its own.
SOURCES: dict[str, Any] = {"policy_densities": policy_densities, "own_properties": _own_properties}
