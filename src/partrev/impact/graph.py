"""Which files use which, from the index and without the kernel."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from partrev.formats import format_of
from partrev.impact import exports
from partrev.impact.references import Summary, document_called, is_called, summaries
from partrev.impact.results import Problem
from partrev.impact.trees import FileTree
from partrev.model.paths import beside

if TYPE_CHECKING:
    import networkx


class Edge(NamedTuple):
    """`path` uses `target`."""

    path: str
    target: str  # where the file is; for a missing one, where it should be
    how: str  # link, expression, include or export
    written: str
    features: Sequence[str] = ()  # those that refer, by label
    reads: Sequence[str] = ()  # as in a Summary
    state: str = ""  # "missing"; or "moved", where `target` is the one file of that name, elsewhere

    @property
    def reason(self) -> str:
        read = some([word.strip().replace("\t", ".") for word in self.reads if word])
        reason = {
            "link": f"links to {read} of {self.target}" if read else f"holds {self.target}",
            "expression": f"reads {read} of {self.target}",
            "include": f"reads {read} of {self.target}" if read and self.target.endswith(".vars.toml") else f"includes {self.target}",
            "export": f"is an export of {self.target}",
        }[self.how]
        return f"{reason}, but looks for it at {self.written}" if self.state == "moved" else reason


class Graph:
    def __init__(self, tree: FileTree) -> None:
        self.tree = tree
        self.summaries = summaries(tree)
        self.out: dict[str, list[Edge]] = {}  # by the file that refers
        self.into: dict[str, list[Edge]] = {}  # by the file that it refers to
        self._place = cache(self._placed)  # the files of one folder mostly refer to the same few
        self._called = cache(self._document)
        for path, summary in self.summaries.items():
            self._add(self._edges(path, summary))
        self._add(self._exports())

    def uses(self, path: str, deep: bool = True) -> list[str]:
        """The files that this one needs, and that are there."""
        return [found for found in self.walk([path], deep=deep, up=False) if found in self.tree.files]

    def users(self, path: str, deep: bool = True) -> list[str]:
        return list(self.walk([path], deep=deep))

    def savers(self) -> list[str]:
        """The files that keep a copy of what they use, and so may go stale. A native part is built afresh."""
        return [path for path, edges in self.out.items() if format_of(path) == "freecad" or edges[-1].how == "export"]

    def walk(self, starts: Iterable[str], *, deep: bool = True, up: bool = True) -> dict[str, Edge]:
        """Each file that uses these, or that they use, nearest first, with the edge by which it is first met."""
        edges, queue = self.into if up else self.out, list(starts)
        seen, met = set(queue), {}
        for path in queue:
            for edge in edges.get(path, ()):
                if (other := edge.path if up else edge.target) not in seen:
                    seen.add(other)
                    met[other] = edge
                    queue += [other] * deep
        return met

    @cached_property
    def network(self) -> networkx.DiGraph[str]:
        """An edge leads from a file to one that uses it."""
        import networkx

        network: networkx.DiGraph[str] = networkx.DiGraph()
        network.add_edges_from((edge.target, edge.path) for edges in self.out.values() for edge in edges)
        return network

    def order(self, paths: Iterable[str]) -> list[str]:
        """Each after those that it uses, at any depth; the files of a cycle together."""
        import networkx

        wanted = set(paths)
        groups = networkx.condensation(self.network.subgraph(wanted.union(self.walk(wanted, up=False))))
        members = {group: sorted(groups.nodes[group]["members"]) for group in groups}
        ordered = networkx.lexicographical_topological_sort(groups, key=lambda group: members[group][0])
        linked = [path for group in ordered for path in members[group] if path in wanted]
        return [*sorted(wanted.difference(linked)), *linked]

    def problems(self, paths: Iterable[str] | None = None) -> list[Problem]:
        """The missing, moved and circular references of these files, or of all, and the files that cannot be read."""
        chosen = self.tree.files.keys() if paths is None else set(paths)
        found = []
        for path in sorted(chosen):
            if (summary := self.summaries.get(path)) and summary.problem:
                found.append(Problem("unreadable", path, "", f"it cannot be read: {summary.problem}"))
            for edge in self.out.get(path, ()):
                if edge.state == "moved":
                    text = f"it looks for {edge.written}, which seems to have moved to {edge.target}"
                    found.append(Problem("moved", path, edge.target, text))
                elif edge.state:
                    found.append(Problem("missing", path, edge.target, f"it refers to {edge.written}, which is missing"))
        return [*dict.fromkeys(found), *self._cycles(set(chosen))]

    def _cycles(self, chosen: set[str]) -> Iterator[Problem]:
        # Only a file that both uses and is used can be in one, which mostly spares loading networkx.
        inner = self.out.keys() & self.into.keys()
        if not any(edge.target in inner for path in inner & chosen for edge in self.out[path]):
            return
        import networkx

        for group in sorted(map(sorted, networkx.strongly_connected_components(self.network.subgraph(inner)))):
            if len(group) > 1 and not chosen.isdisjoint(group):
                ring = [edge[0] for edge in networkx.find_cycle(self.network.subgraph(group).reverse(), group[0])]
                text = f"its references go round in a circle: {' → '.join([*ring, ring[0]])}"
                yield Problem("circular", ring[0], ring[1], text)

    def _add(self, edges: Iterable[Edge]) -> None:
        for edge in edges:
            if edge.target != edge.path:
                self.out.setdefault(edge.path, []).append(edge)
                self.into.setdefault(edge.target, []).append(edge)

    def _edges(self, path: str, summary: Summary) -> Iterator[Edge]:
        folder = path[: path.rfind("/") + 1]
        linked = tuple(written for how, written, *_ in summary.references if how in ("link", "listed"))
        for how, written, features, reads in summary.references:
            if how != "listed":
                place = self._called(folder, written, linked) if how == "expression" else self._place(folder, written)
                yield Edge(path, place[0], how, place[2], features, reads, place[1])

    def _placed(self, folder: str, written: str) -> tuple[str, str, str]:
        """The target, its state and its name as written."""
        wanted = beside(folder, written)
        if found := self.tree.find(wanted):
            return found, "", written
        elsewhere = self.tree.named(wanted.rpartition("/")[2])
        return (elsewhere[0], "moved", written) if len(elsewhere) == 1 else (wanted, "missing", written)

    def _document(self, folder: str, name: str, linked: tuple[str, ...]) -> tuple[str, str, str]:
        label_of: Callable[[str], str] = lambda file: self.summaries.get(file, Summary([])).label  # noqa: E731
        if found := document_called(name, folder, linked, self.tree.find, label_of):
            return found, "", name
        return self._place(folder, next((file for file in linked if is_called(file, name)), f"{name}.FCStd"))

    def _exports(self) -> list[Edge]:
        declared = exports.declared(self.tree)
        named = [pair for pair in exports.by_name(self.tree, self.summaries) if pair[0] not in declared]
        # A part that imports the file of its own name is not that file's source.
        pairs = [(export, part) for export, part in named if export not in self.into or export not in self.uses(part)]
        pairs += [(export, part) for export, parts in declared.items() for part in parts]
        places = ((export, self._place("", part)) for export, part in pairs)
        return [Edge(export, target, "export", written, state=state) for export, (target, state, written) in places]


def some(words: Sequence[str], most: int = 3) -> str:
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")
