"""A process plan as a page: the faces in the colours of their set-ups, the route, the order and the network."""

from collections import defaultdict
from typing import Any

import numpy as np

from partrev.base.words import counted
from partrev.geometry.faces.vectors import any_square, cross, dot
from partrev.machining.naming import place_text
from partrev.machining.records import Setup, phases_of
from partrev.machining.results import PartPlan, Plan
from partrev.machining.workpiece import AXES, word_for
from partrev.reports.diagram import DiagramEdge, DiagramNode, diagram
from partrev.reports.pages import render
from partrev.reports.palette import PLAIN, Paint
from partrev.reports.pictures import Figure, Panel, picture
from partrev.reports.plan import remarks, summary, ways_text

_COLOURS = (
    "#f7c531",
    "#56b4e9",
    "#4cc263",
    "#b580e8",
    "#f0912e",
    "#3fc9c0",
    "#e58fb8",
    "#a8b545",
    "#8c9df5",
    "#c49a6c",
)
_UNCUT = "#e0352b"
_MOST_PICTURES = 8  # set-ups of a solid that are shown as they lie on the machine
_MOST_DRAWN = 20  # solids


def plan_page(part: PartPlan) -> str:
    """Write a part's plans as one HTML page."""
    sections = [_section(plan, drawn=at < _MOST_DRAWN) for at, plan in enumerate(part.plans)]
    return render("plan.html", part=part, sections=sections)


def _section(plan: Plan, drawn: bool) -> dict[str, Any]:
    colours = [_COLOURS[at % len(_COLOURS)] for at in range(len(plan.route))]
    colour_of = {node: colour for setup, colour in zip(plan.route, colours, strict=True) for node in setup.nodes}
    paints: dict[int, Paint] = {}
    for at, node in enumerate(plan.nodes):
        paints |= dict.fromkeys(plan.piece.graph.members(node.faces), Paint(colour_of.get(at, _UNCUT)))
    setups = [
        {
            "phase": phase,
            "colour": colour,
            "place": place_text(setup.place),
            "operations": [(*each[:2], [plan.nodes[node].name for node in each.nodes]) for each in setup.operations],
            "picture": drawn and at < _MOST_PICTURES and _seen_from(plan, setup, colour),
        }
        for at, (setup, colour, phase) in enumerate(zip(plan.route, colours, phases_of(plan.route), strict=True))
    ]
    ordered = sorted({node for pair in plan.network.before for node in pair})
    boxes = [DiagramNode(str(node), plan.nodes[node].name, colour=colour_of.get(node, _UNCUT)) for node in ordered]
    arrows = [DiagramEdge(str(a), str(b), reason) for (a, b), reason in plan.network.before.items()]
    key = [(PLAIN, "raw")] if plan.drawing.raw else []
    if len(colour_of) < len(plan.nodes):
        key.append((_UNCUT, "not cut"))
    return {
        "plan": plan,
        "summary": summary(plan),
        "picture": drawn and _whole(plan, paints),
        "setups": setups,
        "key": key,
        "remarks": remarks(plan),
        "precedence": ordered and diagram(boxes, arrows),
        "network": plan.route and _network(plan, colours),
        "nodes": [(node, ways_text(node)) for node in plan.nodes],
    }


def _whole(plan: Plan, paints: dict[int, Paint]) -> bytes:
    points, turn = plan.piece.sight.corners.reshape(-1, 3), np.diag([-1.0, 1.0, -1.0, 1.0])
    turn[::2, 3] = (points.min(axis=0) + points.max(axis=0))[::2]  # about its middle, since the two share a camera
    over = [piece.placed(turn) for piece in plan.piece.pieces]
    sides = {"As modelled": plan.piece.pieces, "Turned over": over}
    return picture([Panel(title, [Figure(pieces, paints)]) for title, pieces in sides.items()]).png()


def _seen_from(plan: Plan, setup: Setup, colour: str) -> bytes:
    """As it lies on the table, with the tool above it."""
    direction, faces = setup.place.direction, [face for node in setup.nodes for face in plan.nodes[node].faces]
    paints = dict.fromkeys(plan.piece.graph.members(faces), Paint(colour))
    x = AXES["+X"] if abs(dot(direction, AXES["+X"])) < 1e-9 else any_square(direction)
    matrix = np.eye(4)
    matrix[:3, :3] = [x, cross(direction, x), direction]
    figure = Figure([piece.placed(matrix) for piece in plan.piece.pieces], paints)
    return picture([Panel(f"From {word_for(direction)}", [figure])], size=(400, 280)).png()


def _network(plan: Plan, colours: list[str]) -> Any:
    """Each set-up is a box between two states. Those that differ only in machine or side share a box."""
    arcs, parallel = plan.arcs(), defaultdict(list)
    last = max(arc.end for arc in arcs)
    for arc in arcs:
        parallel[arc.start, arc.end].append(arc)
    states = sorted({state for pair in parallel for state in pair})
    boxes = [DiagramNode(str(n), "stock" if not n else "finished" if n == last else str(n)) for n in states]
    arrows = []
    for (start, end), (first, *others) in parallel.items():
        name, colour = f"{start}-{end}", colours[list(plan.route).index(first.setup)] if first.recommended else ""
        note = counted(len(first.setup.nodes), "node") + "".join(f"; or {place_text(a.setup.place)}" for a in others)
        boxes.append(DiagramNode(name, place_text(first.setup.place), note, colour))
        arrows += [DiagramEdge(str(start), name, note), DiagramEdge(name, str(end))]
    return diagram(boxes, arrows)
