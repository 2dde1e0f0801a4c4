"""A process plan, and the verdict on one after a change: plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from partrev.machining.records import Alert, Node, Place, Route, Setup, operations_of, phases_of

if TYPE_CHECKING:
    from partrev.machining.drawing import Drawing
    from partrev.machining.network import Arc, Network
    from partrev.machining.workpiece import Workpiece

Verdict: TypeAlias = Literal["holds", "recheck", "broken", "unknown"]
GRAVEST: tuple[Verdict, ...] = ("broken", "unknown", "recheck", "holds")
VERDICTS = {"holds": "holds", "recheck": "holds, but recheck tools and NC", "broken": "broken", "unknown": "unknown"}


@dataclass(frozen=True)
class Plan:
    """The process plan of one solid."""

    piece: Workpiece = field(repr=False)
    drawing: Drawing = field(repr=False)
    network: Network = field(repr=False)
    whole: Network = field(repr=False)  # before dispersion pruned it
    route: Route
    alerts: tuple[Alert, ...]
    trace: tuple[str, ...] = field(repr=False)
    detour: tuple[str, ...] = ()  # what is done otherwise than in the whole shop
    stranded: tuple[str, ...] = ()  # the nodes for which there is then no way at all

    @property
    def nodes(self) -> Sequence[Node]:
        return self.network.nodes

    @property
    def solid(self) -> str:
        """The solid's label."""
        return self.piece.body.label

    @property
    def sharp(self) -> list[str]:
        """The nodes whose inside corners keep the cutter's radius."""
        done = ((node, setup, each) for _, setup, each in operations_of(self.route) for node in each.nodes)
        ways = ((node, self.network.way(node, setup.place, each.process)) for node, setup, each in done)
        return [self.nodes[node].name for node, way in ways if way and way.sharp]

    @property
    def unchecked(self) -> list[str]:
        """The nodes with a face that the kernel cannot mesh, so that what hides it, or what it hides, is not known."""
        return [node.name for node in self.nodes if not set(node.faces).isdisjoint(self.piece.sight.unmeshed)]

    def arcs(self) -> list[Arc]:
        """Give the route and its nearest alternatives, as a graph of states."""
        return self.network.around(self.route)

    def to_json(self, *, explain: bool = False) -> dict[str, Any]:
        names = [node.name for node in self.nodes]

        def place(at: Place) -> dict[str, Any]:
            return {"machine": at.machine, "direction": [round(part, 6) + 0.0 for part in at.direction]}

        def node(each: Node) -> dict[str, Any]:
            ways = [{**place(way.place), "process": way.process, "tool": way.tool} for way in each.ways]
            faces = self.piece.graph.members(each.faces)
            return {"name": each.name, "kind": each.kind, "faces": faces, "processes": each.eligible, "ways": ways}

        def setup(number: int, each: Setup) -> dict[str, Any]:
            operations = [
                {"number": f"{number}.{at}", "process": process, "tool": tool, "nodes": [names[n] for n in nodes]}
                for at, (process, tool, nodes) in enumerate(each.operations, 1)
            ]
            return {"setup": number, "phase": phases[number - 1], **place(each.place), "operations": operations}

        phases, before = phases_of(self.route), self.network.before
        ties = self.network.ties
        return {
            "solid": self.piece.body.name,
            "nodes": list(map(node, self.nodes)),
            "precedence": [{"first": names[a], "then": names[b], "reason": before[a, b]} for a, b in sorted(before)],
            "ties": [
                {"nodes": [names[tie.first], names[tie.second]], "within": self.network.within(tie), "by": tie.name}
                for tie in ties
            ],
            "network": [
                {"from": arc.start, "to": arc.end, **place(arc.setup.place), "recommended": arc.recommended}
                | {"nodes": [names[at] for at in arc.setup.nodes]}
                for arc in self.arcs()
            ],
            "route": [setup(number, each) for number, each in enumerate(self.route, 1)],
            "alerts": [alert._asdict() for alert in self.alerts],
            "sharp_corners": self.sharp,
            "not_checked_for_obstruction": self.unchecked,
            "detour": self.detour,
            "stranded": self.stranded,
        } | ({"trace": self.trace} if explain else {})


@dataclass(frozen=True)
class PartPlan:
    """A plan for each solid of a part, or the reason why there is none."""

    path: str
    plans: tuple[Plan, ...]
    not_planned: tuple[str, ...]
    assumed: tuple[str, ...]
    sources: Mapping[str, str]  # the files that it read: "annotations" and "shop"
    without: tuple[str, ...] = ()

    @property
    def alerts(self) -> list[Alert]:
        """The alerts of all its plans. Where there are several, each starts with its solid."""
        several = len(self.plans) > 1
        return [a._replace(text=f"{p.solid}: {a.text}") if several else a for p in self.plans for a in p.alerts]

    @property
    def ok(self) -> bool:
        """Whether it has a plan, every annotation found its faces, and doing without strands nothing."""
        lost = any(alert.kind == "annotations" for alert in self.alerts)
        return bool(self.plans) and not lost and not any(plan.stranded for plan in self.plans)

    def to_json(self, *, explain: bool = False) -> dict[str, Any]:
        return {
            "path": self.path,
            "annotations": self.sources.get("annotations"),
            "shop": self.sources.get("shop"),
            "without": self.without,
            "assumed": self.assumed,
            "plans": [plan.to_json(explain=explain) for plan in self.plans],
            "not_planned": self.not_planned,
        }


class Reason(NamedTuple):
    """One finding about a plan after a change."""

    verdict: Verdict
    text: str
    operation: str = ""  # its number in the old plan


@dataclass(frozen=True)
class PlanCheck:
    """Whether the old revision's plan still makes the new one."""

    findings: tuple[Reason, ...]
    assumed: tuple[str, ...] = ()
    rework: tuple[str, ...] = ()  # the operations that cut what is new or changed

    @property
    def verdict(self) -> Verdict:
        """The gravest verdict of its findings."""
        return min((reason.verdict for reason in self.findings), key=GRAVEST.index, default="holds")

    @property
    def reasons(self) -> list[str]:
        """The texts of its findings, the gravest first."""
        return [reason.text for reason in sorted(self.findings, key=lambda reason: GRAVEST.index(reason.verdict))]

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "reasons": self.reasons,
            "operations": list(dict.fromkeys(reason.operation for reason in self.findings if reason.operation)),
            "assumed": self.assumed,
        }
