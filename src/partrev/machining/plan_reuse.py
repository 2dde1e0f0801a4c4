"""Whether the plan of one revision still makes the next."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from partrev.base.words import some
from partrev.geometry.faces.vectors import dot
from partrev.machining.drawing import Drawing
from partrev.machining.naming import place_text
from partrev.machining.records import Place, Route, Way, operations_of
from partrev.machining.results import Plan, PlanCheck, Reason
from partrev.machining.routing import DEARER
from partrev.machining.solid_plan import plan_of
from partrev.machining.workpiece import Workpiece, figure
from partrev.model.frame import Frame

_KNOWN = 0.4  # the share of the area that must be found again, or it is another part


@dataclass
class FaceMatch:
    """Which faces of the old solid are which of the new, by their numbers in the face graphs."""

    motion: Frame = field(default_factory=Frame)  # of the whole, from old to new
    origins: dict[int, list[int]] = field(default_factory=dict)  # of each new face that is not added
    changes: dict[int, str] = field(default_factory=dict)  # of each new face that has moved or changed size
    trimmed: set[int] = field(default_factory=set)  # new faces that differ only in outline


@dataclass(frozen=True)
class _Step:
    """Where the old plan cuts a node."""

    setup: int
    number: str
    process: str
    tool: str

    @property
    def title(self) -> str:
        return f"operation {self.number} ({self.process}, {self.tool})"


def check(old: Plan, piece: Workpiece, drawing: Drawing, match: FaceMatch) -> PlanCheck:
    """Carry an old plan over to a new workpiece, and say what no longer holds."""
    checker = _Checker(old, piece, drawing, match)
    return PlanCheck(tuple(dict.fromkeys(checker.reasons())), rework=tuple(checker.rework()))


class _Checker:
    def __init__(self, old: Plan, piece: Workpiece, drawing: Drawing, match: FaceMatch) -> None:
        self.old, self.match, self.piece = old, match, piece
        self.places = [Place(machine, piece.direction(match.motion.turn(way))) for (machine, way), _ in old.route]
        self.steps: dict[int, _Step] = {}
        self.nodes_of: dict[int, list[int]] = defaultdict(list)  # each old face
        for number, _, operation in operations_of(old.route):
            for node in operation.nodes:
                self.steps[node] = _Step(int(number.partition(".")[0]) - 1, number, operation.process, operation.tool)
        for at, each in enumerate(old.nodes):
            for face in each.faces:
                self.nodes_of[face].append(at)
        kept = {face: [self.places[s.setup].direction for s in self._steps_of([face])] for face in match.origins}
        self.new = plan_of(piece, drawing, old.network.shop, kept)
        self.placed: dict[int, tuple[int, Way]] = {}  # each new node that the old set-ups can cut
        self.inherited: dict[int, _Step] = {}

    def _steps_of(self, faces: Sequence[int], roughing: bool | None = None) -> list[_Step]:
        """Those that cut what the faces were, the one with most of their area first."""
        areas: dict[int, float] = defaultdict(float)
        for face in faces:
            for node in {node for origin in self.match.origins.get(face, ()) for node in self.nodes_of[origin]}:
                if node in self.steps and roughing in (None, self.old.nodes[node].kind == "roughing"):
                    areas[node] += self.piece.area([face])
        return [self.steps[node] for node in sorted(areas, key=lambda node: (-round(areas[node], 2), node))]

    def reasons(self) -> Iterator[Reason]:
        homeless = [node for node in range(len(self.new.nodes)) if not self._stays(node)]
        for node in homeless:
            yield from self._rehouse(node)
        yield from self._order_and_dispersion()
        yield from self._changed_operations()
        yield from self._dropped_operations()
        yield from self._tightened()
        if stock := sorted(self.match.changes[face] for face in self.new.drawing.raw & self.match.changes.keys()):
            yield Reason("recheck", f"the stock changes, since a raw face does: {some(stock)}")
        known = self.piece.area(self.match.origins) / self.piece.area(range(len(self.piece.surfaces)))
        if known < _KNOWN:
            yield Reason("unknown", f"only {known:.0%} of its surface is found in the old revision")
        for alert in (alert for alert in self.new.alerts if alert not in self.old.alerts):
            if alert.kind in ("annotations", "raw", "precedence"):
                yield Reason("unknown" if alert.kind == "annotations" else "broken", alert.text)

    def _stays(self, node: int) -> bool:
        each = self.new.nodes[node]
        for step in self._steps_of(each.faces, each.kind == "roughing"):
            if way := self.new.whole.way(node, self.places[step.setup], step.process):
                self.placed[node], self.inherited[node] = (step.setup, way), step
                return True
        return False

    def _rehouse(self, node: int) -> Iterator[Reason]:
        """Find a set-up for a node that is new, or that its old operation no longer cuts."""
        each = self.new.nodes[node]
        steps = self._steps_of(each.faces, each.kind == "roughing")
        if not each.ways:
            yield from self._without_way(node, steps)
            return
        if steps and not any(step.process == way.process for step in steps for way in each.ways):
            needs = " or ".join(dict.fromkeys(way.process for way in sorted(each.ways, key=lambda way: way.cost)))
            text = f"a lost process: {steps[0].process} no longer makes {each.name}, which needs {needs}"
            yield Reason("broken", text, steps[0].number)
            return
        cheapest = min(each.ways, key=lambda way: way.cost)
        ways = ((at, self.new.network.way(node, place)) for at, place in enumerate(self.places))
        able = [(at, way) for at, way in ways if way and way.cost <= DEARER * cheapest.cost]
        fitting = [(at, way) for at, way in able if each.outside or self._cuts_features(at)]
        if fitting:
            self.placed[node] = at, way = min(fitting, key=lambda pair: (self._conflicts(node, pair[0]), pair[1].cost))
            where = f"set-up {at + 1} ({place_text(way.place)})"
            verb = f"moves from operation {steps[0].number} to" if steps else "is new: add it to"
            yield Reason("recheck", f"{each.name} {verb} {where}, {way.process} with {_a(way.tool)}")
        elif able:
            where = f"set-up {able[0][0] + 1} ({place_text(able[0][1].place)})"
            yield Reason("broken", f"a new set-up: {each.name} is on a side where {where} only brings stock to size")
        else:
            why = "no set-up of the plan reaches it"
            if steps:
                open_to = any(way.place.direction == self.places[steps[0].setup].direction for way in each.ways)
                why = f"operation {steps[0].number} {'can no longer cut' if open_to else 'no longer reaches all of'} it"
            text = f"a new set-up: {each.name} needs {cheapest.process} on the {place_text(cheapest.place)}; {why}"
            yield Reason("broken", text, steps[0].number if steps else "")

    def _without_way(self, node: int, steps: Sequence[_Step]) -> Iterator[Reason]:
        each, match = self.new.nodes[node], self.match
        before = [at for face in each.faces for origin in match.origins.get(face, ()) for at in self.nodes_of[origin]]
        if before and not all(at in self.steps for at in before):
            if any(face in match.changes or face not in match.origins for face in each.faces):
                yield Reason("recheck", f"{each.name} changes, and neither plan has an operation for it")
        else:
            why = next(alert.text for alert in self.new.alerts if each.name.partition(" #")[0] in alert.text)
            yield Reason("broken", f"a lost process: {why}" if steps else why, steps[0].number if steps else "")

    def _cuts_features(self, setup: int) -> bool:
        """Tell whether a set-up cuts features, or could take over another's. Only such a one takes new ones."""
        spinning = {machine.name for machine in self.old.network.shop.machines if machine.spins}
        for at, other in enumerate(self.old.route):
            features = [node for node in other.nodes if not self.old.nodes[node].outside]
            place = self.old.route[setup].place
            if features and (at == setup or all(self.old.network.way(node, place) for node in features)):
                return True
        return self.places[setup].machine in spinning

    def _conflicts(self, node: int, setup: int) -> int:
        network, placed = self.new.network, self.placed
        early = sum(b == node and a in placed and placed[a][0] > setup for a, b in network.before)
        late = sum(a == node and b in placed and placed[b][0] < setup for a, b in network.before)
        partners = [tie.first + tie.second - node for tie in network.ties if node in tie[:2]]
        return early + late + sum(other in placed and placed[other][0] != setup for other in partners)

    def _carried(self) -> Route:
        """The old set-ups, with the new nodes."""
        shares: list[dict[int, Way]] = [{} for _ in self.places]
        for node, (setup, way) in self.placed.items():
            shares[setup][node] = way
        return [self.new.network.setup(place, ways) for place, ways in zip(self.places, shares, strict=True)]

    def _order_and_dispersion(self) -> Iterator[Reason]:
        excused = {fault.subject for fault in self.old.network.faults(self.old.route)}
        for fault in self.new.whole.faults(self._carried()):
            if fault.kind == "order":
                yield Reason("broken", f"a changed order: {fault.text}")
            elif fault.kind == "dispersion" and fault.subject not in excused:
                yield Reason("broken", f"a tolerance is not held: {fault.text}")
        for (a, b), reason in self.new.network.before.items():
            first, then = self.inherited.get(a), self.inherited.get(b)
            if first and then and first.setup == then.setup and _turn(first) > _turn(then):
                names = f"{self.new.nodes[a].name} must come before {self.new.nodes[b].name}"
                yield Reason("broken", f"a changed order: {names}, since {reason}", first.number)

    def _changed_operations(self) -> Iterator[Reason]:
        news: dict[_Step, list[str]] = defaultdict(list)
        for node, step in self.inherited.items():
            each, way = self.new.nodes[node], self.placed[node][1]
            faces = sorted(each.faces, key=lambda face: self.piece.key([face]))
            said = [self.match.changes[face] for face in faces if face in self.match.changes]
            if any(face not in self.match.origins for face in faces):
                said.append("it has new faces")
            if any(self._is_deeper(face, step.setup) for face in faces):
                said.append("its depth changes")
            if way.tool != step.tool:
                said.append(f"it needs {_a(way.tool)}")
            news[step] += [f"{each.name}: {some(list(dict.fromkeys(said)), 2)}"] if said else []
        for node, step in self.inherited.items() if not any(news.values()) and self._only_outlines() else ():
            if self.match.trimmed.intersection(self.new.nodes[node].faces):
                news[step].append(f"{self.new.nodes[node].name}: its outline changes")
        for step in sorted((step for step in news if news[step]), key=lambda step: (step.setup, _turn(step))):
            yield Reason("recheck", f"{step.title}: {some(news[step], joint='; ')}", step.number)

    def _only_outlines(self) -> bool:
        """Tell whether only outlines differ: no face came, went or moved."""
        surviving = {origin for origins in self.match.origins.values() for origin in origins}
        same = len(self.match.origins) == len(self.piece.surfaces) and len(surviving) == len(self.old.piece.surfaces)
        return same and not self.match.changes

    def _is_deeper(self, face: int, setup: int) -> bool:
        if face not in self.match.trimmed:
            return False
        was, now = self.old.route[setup].place.direction, self.places[setup].direction
        shift = dot(self.match.motion.position, now)
        spans = self.old.piece.graph.span(self.match.origins[face], was), self.piece.graph.span([face], now)
        return any(abs(a + shift - b) > 2e-3 for a, b in zip(*spans, strict=True))

    def _dropped_operations(self) -> Iterator[Reason]:
        cut = {face for node in self.new.nodes for face in node.faces}
        surviving = {origin for face, origins in self.match.origins.items() if face in cut for origin in origins}
        gone: dict[_Step, list[str]] = defaultdict(list)
        for node, step in self.steps.items():
            each = self.old.nodes[node]
            if not surviving.issuperset(each.faces):
                gone[step].append(f"some faces of {each.name}" if surviving.intersection(each.faces) else each.name)
        for step, names in gone.items():
            yield Reason("recheck", f"{step.title} must no longer cut {some(names)}", step.number)

    def _tightened(self) -> Iterator[Reason]:
        was, now = self.old.drawing, self.new.drawing
        if was.material != now.material:
            materials = f"from {was.material or 'none'} to {now.material or 'none'}"
            yield Reason("recheck", f"the material changes {materials}: every operation needs new speeds and feeds")
        bands = {relation.name: relation.band for relation in was.relations}
        closer = [each for each in now.relations if each.band < bands.get(each.name, float("inf"))]
        for node, step in self.inherited.items():
            each = self.new.nodes[node]
            origins = [origin for face in each.faces for origin in self.match.origins.get(face, ())]
            demands = [f"{r.name} to {figure(r.band)} mm" for r in closer if r.second in each.faces]
            for old, new, words in ((was.roughness, now.roughness, "Ra {}"), (was.band, now.band, "{} mm")):
                if (least := _least(new, each.faces)) < _least(old, origins) and not (demands and "mm" in words):
                    demands.append(words.format(figure(least)))
            if demands and each.kind != "roughing":
                yield Reason("recheck", f"{step.title}: {each.name} must now hold {some(demands)}", step.number)

    def rework(self) -> Iterator[str]:
        """The operations that bring a finished part of the old revision to the new one."""
        match, network = self.match, self.new.network
        own = {n: network.way(n, s.place, op.process) for _, s, op in operations_of(self.new.route) for n in op.nodes}
        shares: dict[Place, dict[int, Way]] = defaultdict(dict)
        for node, each in enumerate(self.new.nodes):
            if any(face in match.changes or face not in match.origins for face in each.faces):
                if way := self.placed[node][1] if node in self.placed else own.get(node):
                    shares[way.place][node] = way
                else:
                    yield f"no operation makes {each.name}"
        for place, ways in shares.items():
            for process, tool, nodes in network.setup(place, ways).operations:
                names = some([self.new.nodes[node].name for node in nodes])
                yield f"{process} with {_a(tool)} ({place_text(place)}): {names}"


def _least(limits: Mapping[int, float], faces: Sequence[int]) -> float:
    return min((limits[face] for face in faces), default=float("inf"))


def _turn(step: _Step) -> int:
    return int(step.number.partition(".")[2])


def _a(tool: str) -> str:
    return f"{'an' if tool[0] in 'aeiou' else 'a'} {tool}"
