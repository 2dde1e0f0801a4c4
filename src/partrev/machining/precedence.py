"""The order that datums and dimensions put on faces, so that no dimension has to be transferred. No geometry here."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx

from partrev.base.groups import linked
from partrev.machining.drawing import relative


class ToleranceLink(NamedTuple):
    """A dimension or tolerance between two items, each a group of faces that are cut together."""

    first: int
    second: int
    name: str
    directed: bool = False  # the first is the datum
    band: float = float("inf")


@dataclass
class Precedence:
    """Which items must be cut before which."""

    before: dict[tuple[int, int], str] = field(default_factory=dict)  # the pairs in order, each with its reason
    cycles: list[list[ToleranceLink]] = field(default_factory=list)
    trace: list[str] = field(default_factory=list)


def order_of(
    links: Sequence[ToleranceLink],
    raw: Collection[int],
    area: Callable[[int], float],
    extent: Callable[[int], float],
    name: Callable[[int], str] = str,
) -> Precedence:
    """Order the linked items. The loosest link of each cycle is left out, and the cycle is reported."""
    found = Precedence()
    links = [link for link in links if link.first != link.second]
    datums = _datums([link for link in links if link.directed and link.second not in raw], extent, name, found)
    for link in datums:
        found.before[link.first, link.second] = f"{link.name} has {name(link.first)} as its datum"
    visited = _visit(links, datums, raw, area, name, found.trace)
    for link in links:
        first, second = sorted(link[:2], key=visited.__getitem__)
        if not link.directed and second not in raw:
            found.before.setdefault((first, second), f"{link.name} starts from {name(first)}")
    found.trace += [f"{name(a)} before {name(b)}: {reason}" for (a, b), reason in found.before.items()]
    return found


def _datums(
    links: Iterable[ToleranceLink], extent: Callable[[int], float], name: Callable[[int], str], found: Precedence
) -> list[ToleranceLink]:
    """Hardest first, each unless it closes a cycle. So of mutual datums, the harder tolerance keeps its own."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    kept: dict[tuple[int, int], ToleranceLink] = {}
    for link in sorted(links, key=lambda link: (relative(link.band, extent(link.second)), link)):
        graph.add_nodes_from(link[:2])
        if (link.second, link.first) in kept:
            pair = f"{name(link.first)} and {name(link.second)}"
            found.trace.append(f"{pair} are each other's datum: {kept[link.second, link.first].name} is the harder")
        elif nx.has_path(graph, link.second, link.first):
            path = nx.shortest_path(graph, link.second, link.first)
            found.cycles.append([*(kept[pair] for pair in nx.utils.pairwise(path)), link])
        else:
            graph.add_edge(link.first, link.second)
            kept.setdefault((link.first, link.second), link)
    return list(kept.values())


def _visit(
    links: Sequence[ToleranceLink],
    datums: Sequence[ToleranceLink],
    raw: Collection[int],
    area: Callable[[int], float],
    name: Callable[[int], str],
    trace: list[str],
) -> dict[int, int]:
    """Numbers the items, breadth first from the roots of each chain, and never one before its datums."""
    beside, controls = defaultdict(list), defaultdict(list)
    for link in links:
        beside[link.first].append(link.second)
        beside[link.second].append(link.first)
    for link in datums:
        controls[link.first].append(link.second)
    waiting = Counter(link.second for link in datums)
    visited: dict[int, int] = {}

    def merit(item: int) -> tuple[bool, int, float, int]:
        return not controls[item], -len(beside[item]), -round(area(item), 2), item

    for chain in linked(sorted(beside), (link[:2] for link in links)):
        queue = [(0, merit(item), item) for item in chain if item in raw]
        heapq.heapify(queue)
        spare = sorted(chain, key=merit, reverse=True)
        while queue or (spare := [item for item in spare if item not in visited]):
            if not queue:
                root = next(item for item in reversed(spare) if not waiting[item])
                why = "it is a datum" if controls[root] else "it has the most relations, or else the most area"
                trace.append(f"no raw face roots the chain of {name(root)}, so it starts there: {why}")
                queue = [(0, merit(root), root)]
            depth, _, item = heapq.heappop(queue)
            if item not in visited and not waiting[item]:
                visited[item] = len(visited)
                waiting.subtract(controls[item])
                for other in beside[item]:
                    heapq.heappush(queue, (depth + 1, merit(other), other))
    return visited


def loops(links: Iterable[ToleranceLink]) -> list[list[ToleranceLink]]:
    """Find the rings among the dimensions along one axis. Each ring says one thing twice."""
    tree: nx.Graph[int] = nx.Graph()
    found = []
    for link in links:
        tree.add_nodes_from(link[:2])
        if link.first != link.second and nx.has_path(tree, link.first, link.second):
            path = nx.shortest_path(tree, link.first, link.second)
            found.append([*(tree.edges[pair]["link"] for pair in nx.utils.pairwise(path)), link])
        else:
            tree.add_edge(link.first, link.second, link=link)
    return found
