"""The files of one revision, as a release looks at them: what each pins, and what goes with it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.errors import PartrevError
from partrev.lifecycle.bom import Bills
from partrev.lifecycle.policy import ReleasePolicy
from partrev.lifecycle.served import Served
from partrev.model.feature import Model
from partrev.parts.graph import Graph
from partrev.parts.prepare import is_buildable
from partrev.parts.sidecar import sidecar_of
from partrev.parts.tree_documents import TreeDocuments
from partrev.repo.layout import is_bare, open_store
from partrev.repo.revspec import missing
from partrev.repo.status import status
from partrev.repo.trees import revision_tree

if TYPE_CHECKING:
    from partrev.impact.results import Kind


class Snapshot:
    """One revision's files, each of which is read at most once."""

    def __init__(self, root: Path, revision: str, served: Served | None = None) -> None:
        self.root, self.revision, self.served = root, revision, served
        self.tree = revision_tree(root, revision)
        self.documents = TreeDocuments(self.tree)
        self.bills = Bills(self.documents)
        self._kinds: dict[str, Kind] = {}

    @cached_property
    def graph(self) -> Graph:
        """Which files use which."""
        return Graph(self.tree)

    @cached_property
    def policy(self) -> ReleasePolicy:
        """What its policy file says of releases. On a team server, no client chooses that by its revision."""
        if self.served:
            with open_store(self.root) as store:
                return ReleasePolicy.of(revision_tree(self.root, store.history.head().revision))
        return ReleasePolicy.of(self.tree)

    def require(self, path: str) -> None:
        """Refuse a path that is no file of the revision."""
        if path in self.tree.links:
            hint = "Release the file that it names."
            raise PartrevError("a symbolic link, which is tracked as a link", hint, path=path)
        if path not in self.tree.files:
            raise missing(path, self.revision)

    def kind(self, path: str) -> Kind:
        """Tell what a file is to the product."""
        from partrev.impact.describe import kind_of

        if path not in self._kinds:
            self._kinds[path] = kind_of(path, self.graph, self.documents, lambda: self.model(path))
        return self._kinds[path]

    def model(self, path: str) -> Model:
        """Give a file's model. One that does not read has an empty one, and its build says why."""
        try:
            reading = self.documents.reading(path)
        except PartrevError:
            return Model()
        return reading.model if reading else Model()

    def attachments(self, path: str) -> list[str]:
        """List a part's exports, the files that hold only drawings of it, and the exports of those."""
        if self.kind(path) not in ("part", "assembly"):
            return []
        users = self.graph.users(path, deep=False)
        drawings = [user for user in users if self.kind(user) == "drawing"]
        exports = [export for each in (path, *drawings) for export in self.graph.exports_of(each)]
        return list(dict.fromkeys([*drawings, *exports]))

    def pins(self, path: str, included: Sequence[str]) -> dict[str, str]:
        """Give the hash of each other file of a release, by path: those `included`, and all that any of them uses."""
        tree, graph = self.tree, self.graph
        if absent := [each for each in included if each not in tree.files]:
            raise missing(absent[0], self.revision)
        paths = {each for start in (path, *included) for each in (start, *graph.uses(start))}
        paths |= {sidecar_of(each) for each in paths if is_buildable(each)} & tree.files.keys()  # their tolerances
        for problem in graph.problems(paths):
            if problem.kind != "circular":
                hint = "A release pins all that it uses. Mend that and commit it first."
                raise PartrevError(f"{problem.text}", hint, path=problem.path)
        pins = {each: tree.files[each] for each in paths - {path}}
        for user in sorted(paths):
            for spelt, real in graph.spellings(user).items():
                if real and spelt in tree.links:  # the package holds a copy in the link's place
                    pins[spelt] = tree.files[real]
                elif real and tree.real(spelt) != spelt:
                    hint = f"A package holds no such link. Point it at {real}, and commit that first."
                    raise PartrevError(f"{user}: it reaches {spelt} through a symbolic link to a folder", hint)
        return pins

    def uncommitted(self, paths: Collection[str]) -> list[str]:
        """Pick the files that have changes in the working copy."""
        if self.served:
            return [path for path in self.served.uncommitted if path in paths]
        changes = () if is_bare(self.root) else status(self.root).changes
        return [change.path for change in changes if change.path in paths or change.old_path in paths]
