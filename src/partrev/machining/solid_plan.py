"""From a solid and its annotations to its plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from partrev.base.words import some
from partrev.machining.dimensioning import dimension_alerts
from partrev.machining.drawing import Drawing
from partrev.machining.naming import place_text
from partrev.machining.network import Network
from partrev.machining.nodes import Nodes
from partrev.machining.precedence import ToleranceLink, order_of
from partrev.machining.records import Alert, Node, Route, Way, operations_of
from partrev.machining.results import Plan
from partrev.machining.routing import recommend
from partrev.machining.shop import Shop
from partrev.machining.workpiece import Workpiece, figure
from partrev.model.frame import Vector


def plan_of(piece: Workpiece, drawing: Drawing, shop: Shop, kept: Mapping[int, Sequence[Vector]] | None = None) -> Plan:
    """Plan one solid. `kept` has the directions that an earlier plan cut faces from, which are then tried too."""
    nodes = Nodes(piece, drawing, shop, kept or {})
    found, count = nodes.found, len(nodes.found)
    # Raw faces are items too, numbered on from the nodes.
    items = {face: at for at, node in enumerate(found) for face in node.faces}
    raw = sorted(drawing.raw, key=lambda face: piece.key([face]))
    items |= {face: count + at for at, face in enumerate(raw)}
    faces = [*(node.faces for node in found), *((face,) for face in raw)]
    links = [ToleranceLink(items[r.first], items[r.second], r.name, r.directed, r.band) for r in drawing.relations]
    order = order_of(
        [*links, *_oblique_entries(piece, found, items)],
        range(count, len(faces)),
        lambda item: piece.area(faces[item]),
        lambda item: piece.extent(sorted(faces[item], key=lambda face: -piece.area([face]))),
        lambda item: found[item].name if item < count else nodes.name(faces[item]),
    )
    before = {pair: reason for pair, reason in order.before.items() if max(pair) < count}
    before |= dict.fromkeys(nodes.roughing, "a grinder only finishes")
    apart = [link for link in links if max(link[:2]) < count and link.first != link.second]
    whole = Network(found, before, apart, shop)
    network = whole.pruned()
    route = recommend(network)

    alerts = [*drawing.alerts, *nodes.alerts, *dimension_alerts(piece, drawing, items)]
    for cycle in order.cycles:
        ring = " → ".join(found[link.first].name for link in (*cycle, cycle[0]))
        text = f"datums go round in a cycle: {ring}, by {some([link.name for link in cycle], 8)}"
        alerts.append(Alert("precedence", text, f"Give {cycle[-1].name} another datum. The plan leaves out its order."))
    alerts += _unheld(network, route)
    trace = [*drawing.trace, *nodes.trace, *order.trace]
    for tie in network.ties:
        pair, level = f"{found[tie.first].name} and {found[tie.second].name}", network.within(tie)
        trace.append(f"{pair} must share one {level}: {tie.name} allows only {figure(tie.band)} mm")
    for was, now in zip(found, network.nodes, strict=True):
        if lost := len(was.ways) - len(now.ways):
            trace.append(f"{now.name}: dispersion rules out {lost} of its {len(was.ways)} ways")
    return Plan(piece, drawing, network, whole, route, tuple(alerts), tuple(trace))


def _unheld(network: Network, route: Route) -> list[Alert]:
    hint = "Widen the tolerance, or let one set-up reach both faces."
    return [Alert("dispersion", fault.text, hint) for fault in network.faults(route) if fault.kind == "dispersion"]


def _oblique_entries(piece: Workpiece, nodes: Sequence[Node], items: Mapping[int, int]) -> Iterator[ToleranceLink]:
    """A drill wanders on a slope, so a counterbore that opens onto one goes first."""
    for hole in (each for each in piece.survey.features if each.type in ("counterbored_hole", "stepped_hole")):
        bores = [face for face in hole.faces if piece.surfaces[face].kind == "cylinder" and items[face] < len(nodes)]
        bores.sort(key=lambda face: -piece.surfaces[face].radius)
        if bores and any(edge.kind == "other" for edge in piece.graph.edges_of(bores[0])):
            yield from (ToleranceLink(items[bores[0]], items[face], "the oblique entry", True) for face in bores[1:])


def is_out(way: Way, without: Sequence[str]) -> bool:
    """Tell whether a way uses a machine, a process or a tool (with or without its size) that must be done without."""
    tools = [each for tool in way.tool.split(", then ") for each in (tool, tool.rpartition(" ")[0])]
    return any(word in (way.place.machine, way.process, *tools) for word in without)


def detoured(plan: Plan, without: Sequence[str]) -> Plan:
    """Replan without some means. Only the nodes that lost their way get another, and any that are tied to them."""
    network = plan.network
    was = {n: network.way(n, setup.place, op.process) for _, setup, op in operations_of(plan.route) for n in op.nodes}
    wheels = {process.name for process in network.shop.processes if process.like == "grinding"}

    def left(at: int, way: Way) -> bool:
        """A grinder only finishes, so it stands in for nothing else."""
        old = was.get(at)
        return not is_out(way, without) and (way.process not in wheels or (old is not None and old.process in wheels))

    nodes = [replace(n, ways=tuple(w for w in n.ways if left(at, w))) for at, n in enumerate(plan.whole.nodes)]
    network = replace(network, nodes=nodes).pruned()
    displaced = {node for node, way in was.items() if way not in network.nodes[node].ways}
    if not displaced:
        return replace(plan, network=network)
    displaced.update(*(group for group in network.tied("operation", "set-up", "phase") if displaced & {*group}))
    ways = {at: [w for w in node.ways if at in displaced or w == was.get(at)] for at, node in enumerate(network.nodes)}
    route = recommend(network, ways)
    changes: dict[str, list[str]] = defaultdict(list)
    for _, setup, operation in operations_of(route):
        for node in operation.nodes:
            if (old := was[node]) and (old.place, old.process) != (setup.place, operation.process):
                now = f"{operation.process} ({place_text(setup.place)})"
                changes[f"{old.process} ({place_text(old.place)}) → {now}"].append(nodes[node].name)
    alerts = [*(alert for alert in plan.alerts if alert.kind != "dispersion"), *_unheld(network, route)]
    return replace(
        plan,
        network=network,
        route=route,
        alerts=tuple(alerts),
        detour=tuple(f"{some(names)}: {change}" for change, names in changes.items()),
        stranded=tuple(nodes[node].name for node in sorted(displaced) if not nodes[node].ways),
    )
