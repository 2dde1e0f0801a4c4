"""A directed graph as plain SVG, in columns from left to right."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import TypeAlias

import networkx as nx
from markupsafe import Markup

from partrev.reports.pages import legible, render

_Slot: TypeAlias = str | tuple[str, int, bool]  # a node, or where the edges from it (or back to it) pass a column
_LETTER, _GAP, _BOX, _LANE, _LONGEST = 7.6, 70, 46, 12, 38


@dataclass(frozen=True)
class DiagramNode:
    """A box of a diagram."""

    id: str
    label: str
    note: str = ""  # a second line
    colour: str = ""  # "#rrggbb"
    href: str = ""


@dataclass(frozen=True)
class DiagramEdge:
    """An arrow between two boxes, by their ids."""

    source: str
    target: str
    label: str = ""  # shown on hover


def diagram(nodes: Sequence[DiagramNode], edges: Iterable[DiagramEdge]) -> Markup:
    """Draw a graph as SVG. An edge that closes a cycle is dashed, and one to an unlisted node is left out."""
    known = {node.id: node for node in nodes}
    drawn = [edge for edge in edges if edge.source in known and edge.target in known and edge.source != edge.target]
    column = _columns(list(known), drawn)
    routes = [_route(edge, column) for edge in drawn]
    slots: dict[int, list[_Slot]] = defaultdict(list)
    for slot in dict.fromkeys([*known, *(slot for route in routes for slot in route)]):
        slots[column[slot] if isinstance(slot, str) else slot[1]].append(slot)
    y = _heights([slots[number] for number in sorted(slots)], routes)

    span: dict[_Slot, tuple[float, float]] = {}
    left = 4.0
    for number in sorted(slots):
        texts = [text for slot in slots[number] if slot in known for text in (known[slot].label, known[slot].note)]
        right = left + min(max(map(len, texts), default=0), _LONGEST) * _LETTER + 22
        span |= dict.fromkeys(slots[number], (left, right))
        left = right + _GAP

    def path(route: list[_Slot]) -> str:
        steps = [f"M{span[route[0]][1]:.0f} {y[route[0]]:.0f}"]
        for a, b in pairwise(route):
            middle = span[b][0] - _GAP / 2
            steps.append(f"C{middle:.0f} {y[a]:.0f} {middle:.0f} {y[b]:.0f} {span[b][0]:.0f} {y[b]:.0f}")
            if b != route[-1]:
                steps.append(f"H{span[b][1]:.0f}")
        return "".join(steps)

    return Markup(
        render(
            "diagram.svg",
            width=round(max(left - _GAP, 0) + 4),
            height=round(max(y.values(), default=0) + _BOX / 2),
            boxes=[(node, *span[node.id], y[node.id]) for node in known.values()],
            lines=[(edge, path(route), route[0] != edge.source) for edge, route in zip(drawn, routes, strict=True)],
            tail=_tail,
        )
    )


def width_of(drawn: Markup) -> int:
    """Give a diagram's width in pixels."""
    return int(drawn.partition(' width="')[2].partition('"')[0])


def _tail(text: str) -> str:
    """The end of a path says most."""
    return legible(text if len(text) <= _LONGEST else f"…{text[1 - _LONGEST :]}")


def _columns(ids: list[str], edges: list[DiagramEdge]) -> dict[str, int]:
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(ids)
    graph.add_edges_from((edge.source, edge.target) for edge in edges)
    order = {node: rank for rank, node in enumerate(reversed(list(nx.dfs_postorder_nodes(graph))))}
    column: dict[str, int] = {}
    for node in order:
        earlier = (other for other in nx.all_neighbors(graph, node) if order[other] < order[node])
        column[node] = max((column[other] + 1 for other in earlier), default=0)
    return column


def _route(edge: DiagramEdge, column: dict[str, int]) -> list[_Slot]:
    first, last = sorted((edge.source, edge.target), key=column.__getitem__)
    return [first, *((first, number, last == edge.source) for number in range(column[first] + 1, column[last])), last]


def _heights(columns: list[list[_Slot]], routes: list[list[_Slot]]) -> dict[_Slot, float]:
    """Each column is sorted by where its neighbours stand, a few times over, which undoes most crossings."""
    neighbours: dict[_Slot, list[_Slot]] = defaultdict(list)
    for a, b in dict.fromkeys(pair for route in routes for pair in pairwise(route)):
        neighbours[a].append(b)
        neighbours[b].append(a)

    def room(slot: _Slot) -> int:
        return _BOX if isinstance(slot, str) else _LANE

    tallest = max((sum(map(room, slots)) for slots in columns), default=0)
    y: dict[_Slot, float] = {}
    for slots in (*columns, *columns[::-1], *columns):
        slots.sort(key=lambda slot: fmean([y[other] for other in neighbours[slot] if other in y] or [y.get(slot, 0)]))
        top = min((tallest - sum(map(room, slots))) / 2, 200)  # a tall diagram starts on the first screen
        for slot in slots:
            y[slot] = top + room(slot) / 2
            top += room(slot)
    return y
