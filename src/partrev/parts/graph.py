"""Which files use which, from the index and without the kernel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from copy import copy
from functools import cache, cached_property
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.base.words import some
from partrev.parts import exports, formats
from partrev.parts.file_tree import FileTree
from partrev.parts.format import Format
from partrev.parts.opaque import STAND_INS
from partrev.parts.reference_index import Index, summarise
from partrev.parts.references import FileReference, Location, Problem, Read, Summary, Surroundings

if TYPE_CHECKING:
    import networkx

_FEW = 3  # changed files, which are read sooner than a graph is made


class Edge(NamedTuple):
    """One file's use of another: `path` uses `target`."""

    path: str
    target: str  # where the file is; for a missing one, where it should be
    how: str  # link, expression, include, export or derivation
    written: str
    features: Sequence[str] = ()  # those that refer, by label
    reads: Sequence[Read] = ()
    state: str = ""  # "missing"; or "moved", where `target` is the one file of that name, elsewhere

    @property
    def reason(self) -> str:
        """Say how the file uses its target, as a sentence goes on after the file's name."""
        read = some([str(each) for each in self.reads if each.name])
        match self.how:
            case "link":
                reason = f"links to {read} of {self.target}" if read else f"holds {self.target}"
            case "include" if not read or formats.of(self.target).holds != "values":
                reason = f"includes {self.target}"
            case "derivation":
                assembly = "" if self.written == self.target else f" of {self.written}"
                reason = f"is cut to fit {self.target} by link {read}{assembly}"
            case "export":
                reason = f"is an export of {self.target}"
            case _:
                reason = f"reads {read} of {self.target}"
        return f"{reason}, but looks for it at {self.written}" if self.state == "moved" else reason


class Graph:
    """The uses between the files of a tree. With `starts`, only those files and all that they use are read."""

    def __init__(self, tree: FileTree, starts: Iterable[str] | None = None) -> None:
        self.tree = tree
        self.summaries: dict[str, Summary] = {}
        self.out: dict[str, list[Edge]] = {}  # by the file that refers
        self.into: dict[str, list[Edge]] = {}  # by the file that it refers to
        self._place = cache(self._placed)  # the files of one folder mostly refer to the same few
        self._instances = cache(self._placed_in)
        self._locate = cache(self._located)
        index = Index(tree)
        self._take(index, tree.files if starts is None else starts)
        exported = self._exports()
        self._take(index, (path for edge in exported for path in (edge.path, edge.target)))
        self._add(exported)
        index.save()

    def in_tree(self, tree: FileTree) -> Graph:
        """Give the graph of a tree that differs in a few files: this one again, if they still refer to the same."""
        changed = tree.changed_from(self.tree)
        alike = (path in tree.files and summarise(tree, path) == self.summaries.get(path) for path in changed)
        if len(changed) > _FEW or tree.links != self.tree.links or not all(alike):
            return Graph(tree)
        other = copy(self)
        other.tree = tree
        return other

    def uses(self, path: str, deep: bool = True) -> list[str]:
        """List the files that this one needs and that are there, at any depth if `deep`."""
        return [found for found in self.walk([path], deep=deep, up=False) if found in self.tree.files]

    def users(self, path: str, deep: bool = True) -> list[str]:
        """List the files that use this one, at any depth if `deep`."""
        return list(self.walk([path], deep=deep))

    def exports_of(self, path: str) -> list[str]:
        """List the files that were exported from this one."""
        return [edge.path for edge in self.into.get(path, ()) if edge.how == "export"]

    def stand_in(self, path: str) -> str:
        """Find the STEP export of a file that partrev cannot read. Empty where there is none."""
        found = self.exports_of(path) if formats.opaque(path) else []
        return min((each for each in found if each.lower().endswith(STAND_INS)), default="")

    def spellings(self, path: str) -> dict[str, str | None]:
        """Give the paths by which a file refers to others, each with the file that it leads to."""
        references = self.summaries.get(path, Summary()).references
        written = (beside(path, name) for each in references for name in (each.written, *each.candidates))
        return {spelt: self.tree.find(spelt) for spelt in written}

    def redirected(self, old: FileTree) -> dict[str, Edge]:
        """Find the files with a reference that a changed symbolic link leads elsewhere than it did in `old`."""
        found = {}
        for path in self.out if old.links != self.tree.links else ():
            spellings = self.spellings(path).items()
            targets = {now for spelt, now in spellings if old.real(spelt) != self.tree.real(spelt)}
            edges = (edge for edge in self.out[path] if (None if edge.state else edge.target) in targets)
            if edge := next(edges, None):
                found[path] = edge
        return found

    def savers(self) -> list[str]:
        """List the files that keep a copy of what they use, or their joints' solution, and so may go stale."""
        found = [path for path, out in self.out.items() if formats.of(path).saves_results or out[-1].how == "export"]
        return [*found, *(path for path, each in self.summaries.items() if each.has_joints and path not in self.out)]

    def walk(
        self, starts: Iterable[str], *, deep: bool = True, up: bool = True, derived: bool = False
    ) -> dict[str, Edge]:
        """Find the files that use these (`up`) or that they use, nearest first, each with the edge that first meets it.

        With `derived`, the target of a derivation link counts as using its references.
        """
        edges, queue = self.into if up else self.out, list(starts)
        seen, met, shaping = set(queue), {}, defaultdict(list)
        for edge in self.derivations if derived else ():
            shaping[edge.target if up else edge.path].append(edge)
        for path in queue:
            for edge in (*edges.get(path, ()), *shaping.get(path, ())):
                if (other := edge.path if up else edge.target) not in seen:
                    seen.add(other)
                    met[other] = edge
                    if deep:
                        queue.append(other)
        return met

    @cached_property
    def derivations(self) -> list[Edge]:
        """The edges from each link's target to its references. A target holds its own cuts, so these are no uses."""
        found: dict[tuple[str, str], Edge] = {}
        for path, summary in self.summaries.items():
            for name, references, targets in summary.derivations:
                for target, source in product(self._parts_of(path, targets), self._parts_of(path, references)):
                    found.setdefault((target, source), Edge(target, source, "derivation", path, reads=[Read(name)]))
        return [edge for edge in found.values() if edge.path != edge.target]

    def _parts_of(self, assembly: str, instances: list[str]) -> Iterator[str]:
        """An instance within another is written "outer.inner"."""
        for instance in instances:
            placed = self._instances(assembly)
            outer, inner = (instance, "") if instance in placed else instance.partition(".")[::2]
            if outer in placed:
                yield from self._parts_of(placed[outer], [inner]) if inner else [placed[outer]]

    def _placed_in(self, assembly: str) -> dict[str, str]:
        return {name: edge.target for edge in self.out.get(assembly, ()) for name in edge.features}

    @cached_property
    def network(self) -> networkx.DiGraph[str]:
        """The graph for networkx, in which an edge leads from a file to one that uses it."""
        import networkx

        network: networkx.DiGraph[str] = networkx.DiGraph()
        network.add_edges_from((edge.target, edge.path) for edges in self.out.values() for edge in edges)
        return network

    def order(self, paths: Iterable[str]) -> list[str]:
        """Sort files so that each comes after those that it uses, at any depth. The files of a cycle stay together."""
        import networkx

        wanted = set(paths)
        groups = networkx.condensation(self.network.subgraph(wanted.union(self.walk(wanted, up=False))))
        members = {group: sorted(groups.nodes[group]["members"]) for group in groups}
        ordered = networkx.lexicographical_topological_sort(groups, key=lambda group: members[group][0])
        linked = [path for group in ordered for path in members[group] if path in wanted]
        return [*sorted(wanted.difference(linked)), *linked]

    def problems(self, paths: Iterable[str] | None = None) -> list[Problem]:
        """List the missing, moved and circular references of these files, or of all, and the files that do not read."""
        chosen = self.tree.files.keys() if paths is None else set(paths)
        found = []
        for path in sorted(chosen):
            if (summary := self.summaries.get(path)) and summary.problem:
                found.append(Problem("unreadable", path, "", f"it cannot be read: {summary.problem}"))
            for edge in self.out.get(path, ()):
                if edge.state == "moved":
                    text = f"it looks for {edge.written}, which seems to have moved to {edge.target}"
                    found.append(Problem("moved", path, edge.target, text))
                elif edge.state and self.tree.real(edge.target) is None:
                    text = (
                        f"it refers to {edge.written}, which a symbolic link leads out of the project, or in a circle"
                    )
                    found.append(Problem("missing", path, edge.target, text))
                elif edge.state:
                    found.append(
                        Problem("missing", path, edge.target, f"it refers to {edge.written}, which is missing")
                    )
        return [*dict.fromkeys(found), *self._cycles(set(chosen))]

    def unknowns(self, skip: Container[str] = ()) -> list[str]:
        """Name the files that cannot be read, each of which may use any other."""
        unread = ((path, summary.problem) for path, summary in self.summaries.items() if summary.problem)
        return [f"{path}: what it uses is unknown: {problem}" for path, problem in sorted(unread) if path not in skip]

    def _cycles(self, chosen: set[str]) -> Iterator[Problem]:
        # Peeling off the files that nothing uses mostly leaves none, which spares loading networkx.
        users = {path: len(edges) for path, edges in self.into.items()}
        peeled = [path for path in self.out if path not in users]
        for path in peeled:
            for edge in self.out.get(path, ()):
                users[edge.target] -= 1
                if not users[edge.target]:
                    peeled.append(edge.target)
        if chosen.isdisjoint(inner := users.keys() - peeled):
            return
        import networkx

        for group in sorted(map(sorted, networkx.strongly_connected_components(self.network.subgraph(inner)))):
            if len(group) > 1 and not chosen.isdisjoint(group):
                ring = [edge[0] for edge in networkx.find_cycle(self.network.subgraph(group).reverse(), group[0])]
                text = f"its references go round in a circle: {' → '.join([*ring, ring[0]])}"
                yield Problem("circular", ring[0], ring[1], text)

    def _take(self, index: Index, paths: Iterable[str]) -> None:
        while found := index.summaries(
            path for path in paths if path not in self.summaries and path in self.tree.files
        ):
            self.summaries |= found
            edges = [edge for path, summary in found.items() for edge in self._edges(path, summary)]
            self._add(edges)
            paths = dict.fromkeys(edge.target for edge in edges)

    def _add(self, edges: Iterable[Edge]) -> None:
        for edge in edges:
            if edge.target != edge.path:
                self.out.setdefault(edge.path, []).append(edge)
                self.into.setdefault(edge.target, []).append(edge)

    def _edges(self, path: str, summary: Summary) -> Iterator[Edge]:
        if path in self.tree.links and (real := self.tree.real(path)):
            yield Edge(path, self.tree.find(real) or real, "include", self.tree.links[path])
        yield from filter(None, (self.edge_of(path, reference) for reference in summary.references))

    def edge_of(self, path: str, reference: FileReference) -> Edge | None:
        """Find where one of a file's references leads. None where it needs no file of the project."""
        how, written, features, reads, lookup, candidates, _ = reference
        folder = path[: path.rfind("/") + 1]
        location: Location | None = Location(written)
        if lookup:
            location = self._locate(formats.of(path), FileReference(how, written, (), (), lookup, candidates), folder)
        if location is None:
            return None
        target, state = (location.found, "") if location.found else self._place(folder, location.written)
        return Edge(path, target, how, location.written, features, reads, state)

    def _located(self, referrer: Format, reference: FileReference, folder: str) -> Location | None:
        around = Surroundings(self.tree.files, self.tree.find, lambda file: self.summaries.get(file, Summary()).label)
        return referrer.locate(reference, folder, around)

    def _placed(self, folder: str, written: str) -> tuple[str, str]:
        """The target of a path as written, and its state."""
        wanted = folder + written if folder + written in self.tree.files else beside(folder, written)
        if found := self.tree.find(wanted):
            return found, ""
        real = self.tree.real(wanted)
        elsewhere = self.tree.moved_to(real) if real else None
        return (elsewhere, "moved") if elsewhere else (real or wanted, "missing")

    def _exports(self) -> list[Edge]:
        declared: dict[str, list[str]] = {}
        for path in (path for path in self.tree.files if path.endswith(exports.DECLARATIONS)):
            try:
                declared |= exports.declared(self.tree, path)
            except PartrevError as error:
                self.summaries[path] = Summary(problem=f"{error.message}. {error.hint}")
        named = [pair for pair in exports.by_name(self.tree, self.summaries) if pair[0] not in declared]
        # A part that imports the file of its own name is not that file's source.
        pairs = [(export, part) for export, part in named if export not in self.into or export not in self.uses(part)]
        pairs += [(export, part) for export, parts in declared.items() for part in parts]
        places = ((export, part, *self._place("", part)) for export, part in pairs)
        return [Edge(export, target, "export", part, state=state) for export, part, target, state in places]
