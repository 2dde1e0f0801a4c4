"""What is to be cut: features and lone faces, each with its eligible processes and its ways."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from partrev.base.groups import linked
from partrev.geometry.faces.surfaces import Surface
from partrev.machining.approaches import SHUNNED, Approaches, Cuts, Fit
from partrev.machining.drawing import Drawing
from partrev.machining.naming import Namer
from partrev.machining.records import Alert, Node, Place, Way
from partrev.machining.shop import Process, Shop, class_of
from partrev.machining.splitting import Splitter
from partrev.machining.workpiece import COAXIAL, Workpiece, figure, rank, word_for
from partrev.model.frame import Vector
from partrev.recognition.associations import associations
from partrev.recognition.nearby import super_faces


def eligible(
    shop: Shop, surfaces: Iterable[Surface], roughness: float = math.inf, band: float = math.inf, material: str = ""
) -> list[Process]:
    """List the processes that make all of these surfaces, finely enough, in that material."""
    kinds = list({class_of(surface): surface for surface in surfaces}.values())
    able = (process for process in shop.processes if all(map(process.makes, kinds)) and process.cuts(material))
    return [process for process in able if process.roughness <= roughness and process.tolerance <= band]


class Nodes:
    """Groups a workpiece's faces into nodes. They are in `found`, with the `alerts` and `trace` of that work."""

    def __init__(self, piece: Workpiece, drawing: Drawing, shop: Shop, kept: Mapping[int, Sequence[Vector]]) -> None:
        self._piece, self._drawing, self._shop = piece, drawing, shop
        also = [direction for directions in kept.values() for direction in directions]
        self._approaches = Approaches(piece, shop.reach, sorted(set(also), key=rank))
        self._splitter = Splitter(self._approaches, {f: list(map(piece.direction, own)) for f, own in kept.items()})
        self._machines = [machine for machine in shop.machines if machine.takes(piece.sizes)]
        self.name = Namer(piece, drawing.names)
        self.alerts: list[Alert] = []
        self.trace: list[str] = []
        self.roughing: list[tuple[int, int]] = []  # a node that makes way for the grinder, and the node that is ground
        self.found: list[Node] = []
        for faces in sorted(self._groups(), key=piece.key):
            self._add(faces)
        counts: Counter[str] = Counter()
        for at, node in enumerate(self.found):
            counts[node.name] += 1
            if counts[node.name] > 1:
                self.found[at] = replace(node, name=f"{node.name} #{counts[node.name]}")

    def _groups(self) -> Iterator[list[int]]:
        graph, drawing = self._piece.graph, self._drawing
        bound = sorted(associations(graph), key=self._piece.key)
        pairs: list[tuple[int, int]] = []
        for group in bound:
            raw, cut = [f for f in group if f in drawing.raw], [f for f in group if f not in drawing.raw]
            if raw and cut:
                text = f"raw {self.name(raw)} is bound to machined {self.name(cut)}: a tool cannot stop between them"
                self.alerts.append(Alert("raw", text, "Machine both, leave both raw, or put a relief between them."))
            elif cut:
                self.trace.append(f"{self.name(cut)}: concave or tangent edges bind its {len(cut)} faces")
            pairs += pairwise(cut)
        taken = drawing.raw | drawing.apart | {face for group in bound for face in group}
        for group in sorted(super_faces(graph), key=self._piece.key):
            if len(lone := [face for face in group if face not in taken]) > 1:
                self.trace.append(f"{self.name(lone)}: its {len(lone)} faces lie on one surface, and are cut as one")
                pairs += pairwise(lone)
        pairs += [pair for group in drawing.together for pair in pairwise(f for f in group if f not in drawing.raw)]
        yield from linked((face for face in range(len(graph.faces)) if face not in drawing.raw), pairs)

    def _add(self, faces: list[int]) -> None:
        cuts = self._approaches.of(faces)
        usual = [direction for direction, own in cuts.items() if own.keys() & {"milling", "turning", "boring"}]
        if cuts and not self._splitter.is_better_kept(faces, usual):
            self._node(self.name(faces), faces, cuts)
            return
        pieces = list(self._splitter.pieces(faces))
        if len(pieces) > 1:
            self.trace.append(f"{self.name(faces)}: no one direction reaches all of it, so it is {len(pieces)} nodes")
        for own, found in pieces:
            self._node(self.name(own), own, found)

    def _node(self, name: str, faces: Sequence[int], cuts: Mapping[Vector, Cuts]) -> None:
        piece, drawing = self._piece, self._drawing
        surfaces = [piece.surfaces[face] for face in faces]
        roughness, band = (min(limits[face] for face in faces) for limits in (drawing.roughness, drawing.band))
        processes = eligible(self._shop, surfaces, roughness, band, drawing.material)
        lone = all(surface.same(surfaces[0]) for surface in surfaces[1:])
        node = Node(
            name,
            tuple(sorted(faces)),
            tuple(process.name for process in processes),
            self._ways(faces, cuts, processes),
            "lone face" if lone else "feature",
            piece.is_outside(faces),
        )
        limits = ((roughness, "Ra {}"), (band, "{} mm"))
        demands = [words.format(figure(limit)) for limit, words in limits if limit < math.inf]
        to = f" to {' and '.join(demands)}" if demands else ""
        sides = ", ".join(word_for(direction) for direction in sorted(cuts, key=rank)) or "no direction"
        self.trace.append(f"{name}: can be made{to} by {', '.join(node.eligible) or 'nothing'}; open to {sides}")
        if not cuts:
            self.alerts.append(Alert("reach", f"no tool reaches {name}", "Open it to one side, or split the part."))
        elif not node.ways:
            self.alerts.append(self._no_process(node, to, cuts, processes))
        wheels = {process.name for process in processes if process.like == "grinding"}
        if node.ways and min(node.ways, key=lambda way: way.cost).process in wheels:
            first = [
                each for each in eligible(self._shop, surfaces, material=drawing.material) if each.like != "grinding"
            ]
            ways, names = self._ways(faces, cuts, first), tuple(each.name for each in first)
            if ways:
                self.roughing.append((len(self.found), len(self.found) + 1))
                self.found.append(replace(node, name=f"{name}, roughly", eligible=names, ways=ways, kind="roughing"))
        self.found.append(node)

    def _no_process(self, node: Node, to: str, cuts: Mapping[Vector, Cuts], processes: Sequence[Process]) -> Alert:
        suited = [each for each in processes if any(each.like in own for own in cuts.values())]
        if not processes:
            return Alert("process", f"no process makes {node.name}{to}", "Relax it, or add a process to the shop file.")
        if not suited:
            text = f"only {', '.join(node.eligible)} can make {node.name}{to}, and no such tool gets at it"
            return Alert("process", text, "Relax it, or open it to one side.")
        text = f"{node.name} needs {' or '.join(each.name for each in suited)}, and no machine does that on this part"
        return Alert("process", text, "Relax it, or add a machine that is large enough to the shop file.")

    def _ways(self, faces: Sequence[int], cuts: Mapping[Vector, Cuts], able: Sequence[Process]) -> tuple[Way, ...]:
        """A lathe works only on the part's axis, and what is on that axis belongs on a lathe."""
        spindle, surfaces, ways = self._piece.spindle, self._piece.surfaces, []
        ends = self._piece.both_ways([spindle[1]] if spindle else [])
        centred = spindle is not None and all(surfaces[face].on_axis(*spindle, COAXIAL) for face in faces)
        for machine in self._machines:
            effort = SHUNNED if centred and not machine.spins else 1
            for direction in (way for way in sorted(cuts, key=rank) if not machine.spins or (centred and way in ends)):
                for process in machine.processes:
                    if (cut := cuts[direction].get(process.like)) and process in able:
                        place, cost = Place(machine.name, direction), round(process.cost * cut.effort * effort, 2)
                        ways.append(Way(place, process.name, cut.tool, cost, cut.stage, cut.fit == Fit.SHARP))
        return tuple(ways)
