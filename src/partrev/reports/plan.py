"""A process plan, and the verdict on one, as lines of text."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from partrev.base.words import counted, some
from partrev.machining.naming import place_text
from partrev.machining.picks import Picker, spellings
from partrev.machining.records import phases_of
from partrev.machining.results import VERDICTS
from partrev.machining.workpiece import figure, point_text, word_for

if TYPE_CHECKING:
    from partrev.machining.records import Node
    from partrev.machining.results import PartPlan, Plan, PlanCheck

Line = tuple[str, str | None]  # with the name of its colour

_COLOURS = {"holds": "green", "recheck": "yellow", "broken": "red", "unknown": "magenta"}
_QUIET = "bright_black"
_MOST_NAMES = 6


def summary(plan: Plan) -> str:
    """Count a plan's nodes, phases, set-ups and operations."""
    features, lone = (sum(node.kind == kind for node in plan.nodes) for kind in ("feature", "lone face"))
    operations = sum(len(setup.operations) for setup in plan.route)
    steps = [(len(set(phases_of(plan.route))), "phase"), (len(plan.route), "set-up"), (operations, "operation")]
    nodes = f"{counted(features + lone, 'node')} ({counted(features, 'feature')}, {counted(lone, 'lone face')})"
    return f"{nodes}; {', '.join(counted(*each) for each in steps)}"


def ways_text(node: Node) -> str:
    """Name each process that can cut a node, with its directions, the cheapest first."""
    sides: dict[str, dict[str, None]] = {}
    for way in sorted(node.ways, key=lambda way: way.cost):
        sides.setdefault(way.process, {})[word_for(way.place.direction)] = None
    return "; ".join(f"{process} from {', '.join(words)}" for process, words in sides.items()) or "none"


def remarks(plan: Plan) -> list[str]:
    """List what the shop should know besides the route: sharp corners, unchecked faces and treatments."""
    said = [f"sharp inside corners keep the cutter's radius in {some(plan.sharp)}"] if plan.sharp else []
    if plan.unchecked:
        said.append(f"not checked for obstruction, since it cannot be meshed: {some(plan.unchecked)}")
    for node in (node for node in plan.nodes if node.kind != "roughing"):
        if notes := dict.fromkeys(note for face in node.faces for note in plan.drawing.remarks.get(face, ())):
            said.append(f"{node.name} also needs: {', '.join(notes)}")
    return said


def plan_lines(part: PartPlan, *, explain: bool = False) -> Iterator[Line]:
    """Describe the plan of each solid. `explain` adds the reasoning, all ways and the network."""
    for at, plan in enumerate(part.plans):
        if at:
            yield "", None
        title = f"{part.path}, {plan.solid}" if len(part.plans) > 1 else part.path
        yield f"{title}: {summary(plan)}", None
        yield from _route(plan, explain)
        if part.without:
            yield f"Without {', '.join(part.without)}:{'' if plan.detour or plan.stranded else ' no detour'}", None
            yield from ((f"  {line}", "yellow") for line in plan.detour)
            yield from ((f"  nothing else makes {name}", "red") for name in plan.stranded)
        if explain:
            yield from _explained(plan)
        yield from ((f"note: {text}", None) for text in remarks(plan))
        for alert in plan.alerts:
            yield f"alert: {alert.text}", "red"
            yield f"  {alert.hint}", _QUIET
    yield from ((f"{part.path}: not planned: {text}", "red") for text in part.not_planned)
    if part.plans:
        yield from ((f"{word}: {file}", _QUIET) for word, file in part.sources.items())
        yield from ((f"assumed: {text}", _QUIET) for text in part.assumed)


def _route(plan: Plan, whole: bool) -> Iterator[Line]:
    phases = phases_of(plan.route)
    for at, setup in enumerate(plan.route):
        if not at or phases[at] != phases[at - 1]:
            yield f"Phase {phases[at]}: {setup.place.machine}", "cyan"
        yield f"  Set-up {at + 1}, from {word_for(setup.place.direction)}", None
        for number, (process, tool, nodes) in enumerate(setup.operations, 1):
            names = some([plan.nodes[node].name for node in nodes], len(nodes) if whole else _MOST_NAMES, "; ")
            yield f"    {at + 1}.{number}  {process}, {tool}: {names}", None


def _explained(plan: Plan) -> Iterator[Line]:
    yield "Why", "cyan"
    yield from ((f"  {line}", None) for line in plan.trace)
    yield "Ways, the cheapest first", "cyan"
    yield from ((f"  {node.name}: {ways_text(node)}", None) for node in plan.nodes)
    yield "Network around the route (*), from state 0, the stock", "cyan"
    for start, end, setup, recommended in sorted(plan.arcs(), key=lambda arc: arc[:2]):
        nodes = counted(len(setup.nodes), "node")
        yield f"  {'*' if recommended else ' '} {start} → {end}  {place_text(setup.place)}: {nodes}", None


def face_rows(plan: Plan) -> Iterator[dict[str, Any]]:
    """Give for each face the names that pick it, and what is asked of it."""
    piece, drawing = plan.piece, plan.drawing
    names, nodes = Picker(piece, {}).names, {face: node.name for node in plan.nodes for face in node.faces}
    for face in sorted(range(len(names)), key=lambda face: piece.key([face])):
        limits = {"roughness": drawing.roughness[face], "tolerance": drawing.band[face]}
        yield {
            "faces": piece.graph.members([face]),
            "surface": piece.describe(face),
            "at": point_text(piece.sight.point_on(face), 2),
            "names": [*filter(None, [drawing.names.get(face)]), *([*spellings(name)][-1] for name in names[face])],
            "node": nodes.get(face, "raw"),
            "neighbours": piece.graph.members(piece.graph.neighbours[face]),
        } | {word: value for word, value in limits.items() if value < math.inf and face in nodes}


def face_lines(part: PartPlan) -> Iterator[Line]:
    """Write the rows of `face_rows` for a terminal."""
    for plan in part.plans:
        yield f"{part.path}, {plan.solid}", "cyan"
        for row in face_rows(plan):
            asked = [f"{word} {figure(value)}" for word, value in row.items() if isinstance(value, float)]
            where = "; ".join([row["node"], *asked])
            yield f"  {', '.join(row['names'])}: {row['surface']} at {row['at']}; in {where}", None
    yield from ((f"{part.path}: not planned: {text}", "red") for text in part.not_planned)


def check_lines(found: PlanCheck) -> Iterator[Line]:
    """Give the verdict on a plan after a change, with its reasons."""
    yield VERDICTS[found.verdict], _COLOURS[found.verdict]
    yield from ((f"  {text}", None) for text in found.reasons)
    yield from ((f"assumed: {text}", _QUIET) for text in found.assumed)
