"""One good path through the network: the fewest set-ups, then the fewest changes of machine, then the least work."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from partrev.machining.network import Network
from partrev.machining.records import Place, Route, Way, phases_of
from partrev.machining.workpiece import rank

DEARER = 4  # a way that costs this many times the cheapest is not worth a set-up saved
_ARCS = 1500  # that the search follows from one set-up to the next

Ways = Mapping[int, Sequence[Way]]


class _Path(NamedTuple):
    done: int  # a bit for each unit
    places: tuple[Place, ...]
    needed: int  # how many of them no route can do without
    moves: int  # changes of machine


def recommend(network: Network, ways: Ways | None = None) -> Route:
    """Choose a route. `ways` limits the choice for each node, and a node that has none is left out."""
    ways = {at: own for at, node in enumerate(network.nodes) if (own := node.ways if ways is None else ways[at])}
    return _Router(network, _on_one_machine(network, ways)).best() if ways else []


def _on_one_machine(network: Network, ways: Ways) -> Ways:
    narrowed = dict(ways)
    for group in network.tied("operation", "set-up", "phase"):
        costs = [_cheapest(ways[node], 1) for node in group if node in ways]
        if shared := [key for key in (costs[0] if costs else ()) if all(key in each for each in costs)]:
            (machine,) = min(shared, key=lambda key: sum(each[key] for each in costs))
            narrowed |= {n: [way for way in ways[n] if way.place.machine == machine] for n in group if n in ways}
    return narrowed


def _cheapest(ways: Sequence[Way], width: int) -> dict[tuple[object, ...], float]:
    """Give the least cost on each machine, or with a width of 2 at each place."""
    costs: dict[tuple[object, ...], float] = {}
    for way in ways:
        costs[way.place[:width]] = min(way.cost, costs.get(way.place[:width], way.cost))
    return costs


class _Router:
    """Searches for a route. A unit is nodes that must share a set-up, with all that must come between them.

    Sets of units are integers, with a bit for each.
    """

    def __init__(self, network: Network, ways: Ways) -> None:
        self.network = network
        self.ways = {node: {w.place: w for w in sorted(own, key=lambda w: -w.cost)} for node, own in ways.items()}
        order: nx.DiGraph[int] = nx.DiGraph()
        order.add_nodes_from(ways)
        order.add_edges_from(pair for pair in network.before if pair[0] in ways and pair[1] in ways)
        ties = [tie for tie in network.ties if network.within(tie) != "phase" and {*tie[:2]} <= ways.keys()]
        for a, b, *_ in sorted(ties, key=lambda tie: tie.band):
            added = [pair for pair in ((a, b), (b, a)) if not order.has_edge(*pair)]
            order.add_edges_from(added)
            if not self._costs([a, *nx.descendants(order, a) & nx.ancestors(order, a)]):
                order.remove_edges_from(added)
        whole = nx.condensation(order)
        ranked = list(nx.lexicographical_topological_sort(whole, key=lambda unit: min(whole.nodes[unit]["members"])))
        numbers = {unit: number for number, unit in enumerate(ranked)}
        self.units: list[list[int]] = [sorted(whole.nodes[unit]["members"]) for unit in ranked]
        self.after = [[numbers[other] for other in whole.successors(unit)] for unit in ranked]
        self.needs = [sum(1 << numbers[other] for other in whole.predecessors(unit)) for unit in ranked]
        self.costs = [self._costs(unit) for unit in self.units]
        self.costs = [{p: c for p, c in own.items() if c <= DEARER * min(own.values())} for own in self.costs]
        self.able = self._places()
        self.bound = {p: [u for u, own in enumerate(self.costs) if self.needs[u] and p in own] for p in self.able}
        self.free = sum(1 << unit for unit, needs in enumerate(self.needs) if not needs)
        self.only: dict[Place, int] = defaultdict(int)
        for unit, own in enumerate(self.costs):
            if len(places := [place for place in own if place in self.able]) == 1:
                self.only[places[0]] |= 1 << unit

    def _costs(self, nodes: Sequence[int]) -> dict[Place, float]:
        shared = (place for place in self.ways[nodes[0]] if all(place in self.ways[node] for node in nodes))
        return {place: sum(self.ways[node][place].cost for node in nodes) for place in shared}

    def _places(self) -> dict[Place, int]:
        """The units that each can cut. A machine is left out where another does all that it does, and more."""
        able: dict[Place, int] = defaultdict(int)
        for unit, costs in enumerate(self.costs):
            for place in costs:
                able[place] |= 1 << unit
        machines = [machine.name for machine in self.network.shop.machines]
        for machine in reversed(machines):
            own = [place for place in able if place.machine == machine]
            for other in (other for other in machines if other != machine):
                if all(not able[place] & ~able.get(Place(other, place.direction), 0) for place in own):
                    able = {place: units for place, units in able.items() if place.machine != machine}
                    break
        return dict(sorted(able.items(), key=lambda item: (machines.index(item[0].machine), rank(item[0].direction))))

    def _advanced(self, done: int, place: Place) -> int:
        """The state after a set-up that cuts all that it can."""
        done |= self.able[place] & self.free
        for unit in self.bound[place]:
            if not self.needs[unit] & ~done:
                done |= 1 << unit
        return done

    def _finished(self) -> list[_Path]:
        """Breadth first, one set-up at a time, keeping only the most hopeful paths."""
        everything, paths = (1 << len(self.units)) - 1, [_Path(0, (), 0, 0)]
        while not (finished := [path for path in paths if path.done == everything]):
            paths.sort(key=lambda path: (-path.needed, path.moves, -path.done.bit_count()))
            following: dict[object, _Path] = {}
            for path in paths[: max(2, _ARCS // len(self.able))]:
                for place in self.able:
                    if (done := self._advanced(path.done, place)) != path.done:
                        needed = bool(self.only[place] & ~path.done and not self.only[place] & ~done)
                        moved = bool(path.places) and path.places[-1].machine != place.machine
                        longer = _Path(done, (*path.places, place), path.needed + needed, path.moves + moved)
                        following.setdefault((done, place, frozenset(path.places), longer.moves), longer)
            paths = list(following.values())
        return sorted(finished, key=lambda path: path.moves)

    def best(self) -> Route:
        spreads = [spread for path in self._finished()[:100] for spread in self._spreads(path.places)]
        spreads.sort(key=self._merit)
        best: tuple[int, Route] | None = None
        for spread in spreads if self.network.links else spreads[:1]:
            route = [self.network.setup(place, self._ways_in(place, units)) for place, units in spread]
            faults = len(list(self.network.faults(route)))
            if best is None or faults < best[0]:
                best = faults, route
            if not faults:
                break
        assert best
        return best[1]

    def _ways_in(self, place: Place, units: Sequence[int]) -> dict[int, Way]:
        return {node: self.ways[node][place] for unit in units for node in self.units[unit]}

    def _merit(self, spread: Sequence[tuple[Place, list[int]]]) -> tuple[object, ...]:
        """Of equals: features in few set-ups, turning first, and the plainest side first, as a seat for the rest."""
        work = [sum(not self._is_outside(unit) for unit in units) for _, units in spread]
        cost = round(sum(self.costs[unit][place] for place, units in spread for unit in units), 2)
        phases = phases_of([self.network.setup(place, {}) for place, _ in spread])
        spinning = {machine.name for machine in self.network.shop.machines if machine.spins}
        order = [(place.machine not in spinning, own) for (place, _), own in zip(spread, work, strict=True)]
        sides = [rank(place.direction) for place, _ in reversed(spread)]
        return len(spread), phases[-1], sum(map(bool, work)), cost, order, sides

    def _is_outside(self, unit: int) -> bool:
        return all(self.network.nodes[node].outside for node in self.units[unit])

    def _spreads(self, places: Sequence[Place]) -> Iterator[list[tuple[Place, list[int]]]]:
        """The units over those set-ups: each where it is cut best, or else as early as can be."""
        earliest, done = [0] * len(self.units), 0
        for at, place in enumerate(places):
            new, done = ~done & (reached := self._advanced(done, place)), reached
            while new:
                earliest[(new & -new).bit_length() - 1] = at
                new &= new - 1
        features = sum(1 << unit for unit in range(len(self.units)) if not self._is_outside(unit))
        busy = [(self.able[place] & features).bit_count() for place in places]
        numbers = defaultdict(list)
        for at, place in enumerate(places):
            numbers[place].append(at)
        best = list(earliest)
        for unit in reversed(range(len(self.units))):
            latest = min((best[other] for other in self.after[unit]), default=len(places))
            costs = self.costs[unit]
            able = [at for place in costs for at in numbers.get(place, ()) if earliest[unit] <= at <= latest]
            if self._is_outside(unit):
                best[unit] = min(able, key=lambda at: (costs[places[at]], at))
            else:
                best[unit] = min(able, key=lambda at: (-busy[at], costs[places[at]], rank(places[at].direction), at))
        for chosen in (best, earliest) if self.network.links else (best,):
            shares: list[list[int]] = [[] for _ in places]
            for unit, at in enumerate(chosen):
                shares[at].append(unit)
            yield [(place, units) for place, units in zip(places, shares, strict=True) if units]
