"""Whole constructions: a blank, then the features and blends that were set aside to find it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cache, partial

from partrev.geometry.faces.vectors import NEAR, forward, parallel, scale
from partrev.model.frame import Vector
from partrev.recognition.construction import blanks
from partrev.recognition.construction.carving import carved
from partrev.recognition.construction.sections import NoWay
from partrev.recognition.construction.steps import Step, tidy
from partrev.recognition.construction.tools import tool_of
from partrev.recognition.features import BLENDS, CLOSED
from partrev.recognition.survey import Survey

Blank = Callable[[Survey, Sequence[int], Set[int]], list[Step]]


@dataclass(frozen=True)
class Route:
    """One way to build the solid, as steps in order."""

    blank: str  # block, turned, layers, carved or residual
    steps: tuple[Step, ...]


class Planner:
    """Proposes routes for a surveyed solid."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._tool = cache(lambda at, sweeping: tool_of(survey, at, sweeping=sweeping))

    def routes(self, *, variants: bool = False) -> Iterator[Route]:
        """Propose routes, the easiest to edit first. `variants` adds other ways to make the same features."""
        seen = []
        for name, blank, aside in self._readings():
            later = {face for at in aside for face in self.survey.features[at].faces}
            try:
                start = blank(self.survey, [f for f in range(len(self.survey.surfaces)) if f not in later], later)
            except NoWay:
                continue
            for sweeping, drawn in ((True, False), (False, False), (False, True)) if variants else ((False, False),):
                route = self._route(name, start, aside, sweeping=sweeping, drawn=drawn)
                if route and route not in seen:
                    seen.append(route)
                    yield route

    def residual_routes(self) -> Iterator[Route]:
        """Propose features on an unexplained body: from the most that might come off it, to the surest."""
        features, count = self.survey.features, len(self.survey.surfaces)
        made = [at for at, feature in enumerate(features) if feature.family in CLOSED and self._tool(at, False)]
        holes = [at for at in made if features[at].family == "hole"]
        apart = self._standing_apart(made)
        choices = (made, sorted({*apart, *holes}), apart, holes, self._standing_apart(holes))
        for aside in sorted(dict.fromkeys(map(tuple, choices)), key=len, reverse=True):
            later = {face for at in aside for face in features[at].faces}
            rest = Step("residual", "add", {}, tuple(face for face in range(count) if face not in later))
            if route := self._route("residual", [rest], aside):
                yield route

    def _readings(self) -> Iterator[tuple[str, Blank, list[int]]]:
        """Each kind of blank, with the features that it cannot hold or had better not."""
        survey, features = self.survey, self.survey.features
        blends = [at for at, feature in enumerate(features) if feature.family in BLENDS]
        made = [at for at in range(len(features)) if features[at].family != "fillet" and self._tool(at, False)]
        closed = [at for at in made if features[at].family in CLOSED]
        yield "block", blanks.block, sorted({*made, *blends})

        def strangers(among: Iterable[int], fits: Callable[[int], bool]) -> list[int]:
            return [at for at in among if not all(map(fits, features[at].faces))]

        rounds = [face for face in survey.graph.faces if face.kind not in ("plane", "other")]
        if rounds:
            main = max(rounds, key=lambda face: (not face.surface.hollow, any(face.surface.axis), face.area)).surface
            flat = next((each.axis for each in survey.surfaces if each.kind == "plane"), (0.0, 0.0, 1.0))
            axis = forward(main.axis if any(main.axis) else flat)
            off = strangers({*made, *blends}, lambda f: survey.surfaces[f].on_axis(main.origin, axis, 10 * NEAR))
            yield "turned", partial(blanks.turned, origin=main.origin, axis=axis), sorted(off)
        for eager in (True, False):
            for axis in self._layer_axes():
                fits = partial(self._is_layered, axis=axis)
                needed = strangers({*made, *blends}, fits)
                for aside in ([*closed, *needed], [*closed, *blends]) if eager else (needed,):
                    yield "layers", partial(blanks.layers, axis=axis), sorted(set(aside))
        hollows = [at for at in {*made, *blends} if features[at].family != "chamfer" or features[at].op == "add"]
        yield "carved", carved, sorted(hollows)

    def _is_layered(self, face: int, axis: Vector) -> bool:
        surface = self.survey.surfaces[face]
        return self.survey.is_wall(face, axis) or (surface.kind == "plane" and parallel(surface.axis, axis))

    def _layer_axes(self) -> list[Vector]:
        """Those that need the fewest layers first, each from the end that has the fewer faces under it."""
        survey = self.survey
        aside = {face for feature in survey.features if feature.family in CLOSED for face in feature.faces}
        own = [face for face in range(len(survey.surfaces)) if face not in aside]
        rounds = [survey.graph.faces[face] for face in own if survey.surfaces[face].kind == "cylinder"]
        main = [face.surface.axis for face in sorted(rounds, key=lambda face: -face.area)[:1]]
        found = []
        for axis in (*survey.axes, *(each for each in main if not survey.aligned(each))):
            up, down = (sum(survey.looks(face, scale(forward(axis), way)) for face in own) for way in (1, -1))
            found.append((up + down, scale(forward(axis), 1 if down <= up else -1)))
        return [axis for _, axis in sorted(found)]

    def _route(
        self, name: str, start: list[Step], aside: Sequence[int], *, sweeping: bool = False, drawn: bool = False
    ) -> Route | None:
        """`drawn` makes straight blends as extrusions, for where the kernel's own will not run."""
        features = self.survey.features
        # A chamfer is a cut only on a block's own edge; elsewhere the kernel's chamfer follows the faces.
        cut = {at for at in aside if features[at].family not in BLENDS or (name == "block" and self._is_bevel(at))}
        cut |= {at for at in aside if drawn and self._tool(at, False)}
        tools = {at: tool for at in cut if (tool := self._tool(at, sweeping))}
        if len(tools) < len(cut):
            return None
        depth, hosts = self._nesting(cut)
        blends = self._blends([at for at in aside if at not in cut])
        blended = {self.survey.owner.get(face) for step in blends for edge in step.edges for face in edge}
        # A blend fails where it would run over a hole, so holes come last unless something is built on them.
        last = {at for at in cut if features[at].family == "hole"} - hosts - blended
        order = sorted(cut, key=lambda at: (depth[at], features[at].op == "cut", at))
        before, after = ([tools[at] for at in order if (at in last) == late] for late in (False, True))
        return Route(name, (*start, *before, *blends, *after))

    def _is_bevel(self, at: int) -> bool:
        survey, feature = self.survey, self.survey.features[at]
        supports = (each for face in feature.faces for each in survey.blends[face].supports)
        on_stock = all(each not in survey.owner for each in supports)
        return feature.family == "chamfer" and on_stock and bool(self._tool(at, False))

    def _nesting(self, among: Set[int]) -> tuple[Counter[int], set[int]]:
        """How many features each stands in or on, and those that have others in or on them."""
        survey, within = self.survey, defaultdict(set)
        for (face, edge), loop in survey.loop_at.items():
            host = survey.owner.get(face, -1)
            if loop and host in among and survey.surfaces[face].kind == "plane":
                other = survey.graph.edges[edge].other(face)
                for guest in (survey.owner.get(each, -1) for each in survey.past_blend(face, other)):
                    if guest in among and guest != host:
                        within[guest].add(host)
        depth: Counter[int] = Counter()
        for _ in range(6):
            depth = Counter({guest: 1 + max(depth[host] for host in hosts) for guest, hosts in within.items()})
        return depth, {host for hosts in within.values() for host in hosts}

    def _blends(self, among: Sequence[int]) -> list[Step]:
        """One step for each size. The larger go first, since the smaller run round them."""
        survey = self.survey
        sizes: dict[tuple[str, tuple[tuple[str, float], ...]], list[int]] = defaultdict(list)
        for feature in (survey.features[at] for at in among):
            rounded = tuple((name, round(size, 6)) for name, size in feature.dimensions.items())
            sizes[feature.type, rounded] += feature.faces
        steps = []
        for (kind, fields), faces in sorted(sizes.items(), key=lambda item: -item[0][1][0][1]):
            own = set(faces)
            supports = (survey.blends[face].supports for face in faces if own.isdisjoint(survey.blends[face].supports))
            edges = tuple(dict.fromkeys((each[0], other) for each in supports for other in each[1:]))
            steps.append(Step(kind, "", {name: tidy(size) for name, size in fields}, tuple(sorted(own)), edges=edges))
        return steps

    def _standing_apart(self, among: Sequence[int]) -> list[int]:
        """Those that come off and leave no mark: each loop that they touch borders only such features."""
        survey, graph, kept = self.survey, self.survey.graph, set(among)
        for _ in range(4):
            spoilt = set()
            for face, data in enumerate(graph.faces):
                for loop in data.loops if survey.owner.get(face) not in kept else ():
                    beside = {survey.owner.get(graph.edges[edge].other(face)) for edge in loop}
                    if not beside <= kept or (data.kind == "plane" and loop == data.loops[0]):
                        spoilt |= beside & kept
            if not spoilt:
                break
            kept -= spoilt
        return sorted(kept)
