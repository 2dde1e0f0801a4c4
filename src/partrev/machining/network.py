"""Every way from stock to the finished part.

A state is the set of nodes that are cut, and an arc is a set-up. There are too many to list, so the network is held as
its rules: the ways of each node, the order between nodes, and the tolerances that tie them together.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from partrev.base.groups import linked
from partrev.machining.naming import place_text
from partrev.machining.precedence import ToleranceLink
from partrev.machining.records import Node, Operation, Place, Route, Setup, Way, phases_of
from partrev.machining.shop import Shop
from partrev.machining.workpiece import figure

_MOST_VARIED = 12  # set-ups whose alternatives are drawn


class Fault(NamedTuple):
    """One reason why a route breaks the network's rules."""

    kind: Literal["way", "order", "dispersion"]
    text: str
    subject: str = ""  # the tolerance


class Arc(NamedTuple):
    """A set-up, as the step from one state of the part to another."""

    start: int  # states are numbered from 0, the stock, to the finished part
    end: int
    setup: Setup
    recommended: bool


@dataclass(frozen=True)
class Network:
    """The rules that every route must keep."""

    nodes: Sequence[Node]
    before: Mapping[tuple[int, int], str]  # with the reason for each
    links: Sequence[ToleranceLink]  # the tolerances between nodes
    shop: Shop

    def within(self, link: ToleranceLink) -> str:
        """Name what a link's two nodes must share to hold its tolerance: operation, set-up, phase or nothing."""
        spread = self.shop.dispersion
        levels = (("operation", spread["tool"]), ("set-up", spread["setup"]), ("phase", spread["phase"]))
        return next((level for level, dispersion in levels if link.band < dispersion), "")

    @cached_property
    def ties(self) -> list[ToleranceLink]:
        """The links whose nodes must share something."""
        return [link for link in self.links if self.within(link)]

    def tied(self, *levels: str) -> list[list[int]]:
        """Group the nodes that ties of these levels join."""
        pairs = [tie[:2] for tie in self.ties if self.within(tie) in levels]
        return linked(sorted({node for pair in pairs for node in pair}), pairs)

    def pruned(self) -> Network:
        """Drop the ways that would part two tied nodes, unless that would leave none."""
        nodes = list(self.nodes)
        for levels, width in ((("operation", "set-up"), 2), (("operation", "set-up", "phase"), 1)):
            for group in self.tied(*levels):
                own = [{way.place[:width] for way in nodes[at].ways} for at in group]
                shared = own[0].intersection(*own)
                for at in group if shared else ():
                    nodes[at] = replace(nodes[at], ways=tuple(w for w in nodes[at].ways if w.place[:width] in shared))
        return replace(self, nodes=nodes)

    def way(self, node: int, place: Place, process: str = "") -> Way | None:
        """Give the cheapest way to cut a node at a place, by one process if that is given."""
        ways = (way for way in self.nodes[node].ways if way.place == place and process in ("", way.process))
        return min(ways, key=lambda way: way.cost, default=None)

    def setup(self, place: Place, ways: Mapping[int, Way]) -> Setup:
        """Order some nodes into the operations of one set-up, keeping each tool in for as long as it has work."""
        then, waiting = defaultdict(list), Counter[int]()
        for a, b in (pair for pair in self.before if pair[0] in ways and pair[1] in ways):
            then[a].append(b)
            waiting[b] += 1
        ready: dict[tuple[int, str, str], list[int]] = defaultdict(list)

        def release(nodes: Iterable[int]) -> None:
            for node in (node for node in nodes if not waiting[node]):
                heapq.heappush(ready[ways[node].stage, ways[node].process, ways[node].tool], node)

        release(ways)
        operations: list[Operation] = []
        while ready:
            # A drill goes before the counterbore that it guides.
            key = min(ready, key=lambda key: (key[0], key[2].startswith(("counter", "boring")), key))
            done = []
            while ready[key]:
                done.append(heapq.heappop(ready[key]))
                waiting.subtract(then[done[-1]])
                release(then[done[-1]])
            del ready[key]
            if operations and operations[-1][:2] == key[1:]:
                done[:0] = operations.pop().nodes
            operations.append(Operation(key[1], key[2], tuple(done)))
        return Setup(place, tuple(operations))

    def faults(self, route: Route) -> Iterator[Fault]:
        """List the rules that a route breaks."""
        names, position = [node.name for node in self.nodes], {}
        for at, setup in enumerate(route):
            for number, operation in enumerate(setup.operations):
                for turn, node in enumerate(operation.nodes):
                    position[node] = (at, number, turn)
                    if not self.way(node, setup.place, operation.process):
                        where = place_text(setup.place)
                        yield Fault("way", f"{names[node]} cannot be made by {operation.process} on the {where}")
        for node in (at for at, each in enumerate(self.nodes) if each.ways and at not in position):
            yield Fault("way", f"nothing cuts {names[node]}")
        for (a, b), reason in self.before.items():
            if a in position and b in position and position[a] > position[b]:
                yield Fault("order", f"{names[a]} must come before {names[b]}, since {reason}")
        phases, spread = phases_of(route), self.shop.dispersion
        for link in (link for link in self.links if link.first in position and link.second in position):
            (first, tool, _), (second, other, _) = position[link.first], position[link.second]
            moves = abs(phases[first] - phases[second]) // 10
            clampings = abs(first - second) - moves
            # Each change strays by chance, so their squares add.
            strays = math.sqrt(moves * spread["phase"] ** 2 + clampings * spread["setup"] ** 2)
            strays = strays or (spread["tool"] if tool != other else 0)
            if strays > link.band + 1e-9:
                change = "machine" if moves else "set-up" if clampings else "tool"
                pair = f"{names[link.first]} and {names[link.second]}"
                text = f"{link.name} allows {figure(link.band)} mm between {pair}, but a change of {change} parts them"
                yield Fault("dispersion", f"{text} by {figure(strays, 3)} mm", link.name)

    def around(self, route: Route) -> list[Arc]:
        """Give a route, and the paths that leave it for a set-up or two, as a graph of states."""
        allowed = len(list(self.faults(route)))
        variants = [each for each in self._variants(route) if len(list(self.faults(each))) <= allowed]
        arcs: dict[tuple[frozenset[int], frozenset[int], Place], tuple[Setup, bool]] = {}
        for path in (route, *variants):
            state: frozenset[int] = frozenset()
            for setup in path:
                start, state = state, state.union(setup.nodes)
                arcs.setdefault((start, state, setup.place), (setup, path is route))
        states = sorted({state for arc in arcs for state in arc[:2]}, key=lambda state: (len(state), sorted(state)))
        numbers = {state: number for number, state in enumerate(states)}
        return [Arc(numbers[start], numbers[end], *rest) for (start, end, _), rest in arcs.items()]

    def _variants(self, route: Route) -> Iterator[Route]:
        for at, setup in enumerate(route[:_MOST_VARIED]):
            head, tail = route[:at], route[at + 1 :]
            if tail:
                yield [*head, tail[0], setup, *tail[1:]]
            able: dict[Place, dict[int, Way]] = defaultdict(dict)
            for node in setup.nodes:
                for way in sorted(self.nodes[node].ways, key=lambda way: -way.cost):
                    able[way.place][node] = way
            own = able.pop(setup.place, {})
            for place, ways in able.items():
                if len(ways) == len(own):
                    yield [*head, self.setup(place, ways), *tail]
                elif place.direction == setup.place.direction and all(ways[n].cost <= own[n].cost for n in ways):
                    rest = {node: way for node, way in own.items() if node not in ways}
                    yield [*head, self.setup(setup.place, rest), self.setup(place, ways), *tail]
