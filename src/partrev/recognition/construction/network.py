"""The construction graph: every route, joined where they pass through the same shape."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np

from partrev.recognition.congruence import Images, mirror
from partrev.recognition.construction.routes import Planner, Route
from partrev.recognition.construction.steps import Step
from partrev.recognition.patterns import Pattern
from partrev.recognition.survey import Survey
from partrev.recognition.symmetry import Plane

NOTHING, FINISHED = 0, 1
_MOST_ROUTES, _MOST_MIRRORS = 4, 9
_OPERATORS = {"linear": "linear pattern", "grid": "two linear patterns", "circular": "polar pattern"}


@dataclass(frozen=True)
class Equivalent:
    """Another way to make some of a stage's features: make a few, and repeat them."""

    operator: str
    of: tuple[int, ...]  # features
    gives: tuple[int, ...]
    source: int  # the position of the pattern, or of the mirror plane


@dataclass(frozen=True)
class Stage:
    """An arc from one shape to another. The order of its steps does not matter."""

    start: int
    end: int
    steps: tuple[Step, ...]
    equivalents: tuple[Equivalent, ...]


@dataclass(frozen=True)
class Construction:
    """The ways to build a solid. Each route is a path of stages from NOTHING to FINISHED, not yet replayed."""

    stages: tuple[Stage, ...] = ()
    routes: tuple[tuple[str, tuple[int, ...]], ...] = ()  # its kind of blank, and its stages

    @property
    def shapes(self) -> int:
        """The number of shapes that its stages pass through."""
        return len({shape for stage in self.stages for shape in (stage.start, stage.end)})


def construction_of(
    survey: Survey, images: Images, patterns: Sequence[Pattern], planes: Sequence[Plane]
) -> Construction:
    """Propose a few routes, and join them into one graph."""
    planner = Planner(survey)
    routes = list(islice(planner.routes(), _MOST_ROUTES)) or list(islice(planner.residual_routes(), 1))
    twins = [_twins(survey, images, plane) for plane in planes[:_MOST_MIRRORS]]
    stages: list[Stage] = []
    known: dict[tuple[int, frozenset[str]], int] = {}
    paths = []
    for route in routes:
        # Backwards, a shape is the finished solid with some steps undone; the same steps undone give the same shape.
        path, end, groups = [], FINISHED, _groups(route)
        for at, steps in reversed(list(enumerate(groups))):
            key = (end, frozenset(map(repr, steps)))
            if key not in known:
                known[key] = len(stages)
                start = len(stages) + 2 if at else NOTHING
                stages.append(Stage(start, end, steps, tuple(_equivalents(steps, patterns, twins))))
            path.append(known[key])
            end = stages[known[key]].start
        paths.append((route.blank, tuple(reversed(path))))
    return Construction(tuple(stages), tuple(paths))


def _groups(route: Route) -> list[tuple[Step, ...]]:
    """Cuts commute with cuts, and additions with additions; a blend commutes with nothing."""
    runs = groupby(route.steps, key=lambda step: (step.op or id(step), step.feature is None))
    return [tuple(steps) for _, steps in runs]


def _twins(survey: Survey, images: Images, plane: Plane) -> dict[int, int]:
    """Each feature that has a mirror image further down the list, with that image."""
    landing = images.about(mirror(plane.normal), np.array(plane.point)).tolist()
    pairs = ((at, survey.owner.get(landing[feature.faces[0]], -1)) for at, feature in enumerate(survey.features))
    return {at: twin for at, twin in pairs if twin > at}


def _equivalents(
    steps: Sequence[Step], patterns: Sequence[Pattern], twins: Sequence[dict[int, int]]
) -> Iterator[Equivalent]:
    made = {step.feature for step in steps if step.feature is not None}
    for at, pattern in enumerate(patterns):
        series = [each for each in pattern.series if made.issuperset(each)]
        if series and pattern.kind in _OPERATORS:
            copies = tuple(feature for each in series for feature in each[1:])
            for reading in (pattern, *pattern.also):
                if reading.kind in _OPERATORS:
                    yield Equivalent(_OPERATORS[reading.kind], tuple(each[0] for each in series), copies, at)
    for at, twin in enumerate(twins):
        originals = tuple(sorted(each for each in made if each in twin and twin[each] in made))
        if originals:
            yield Equivalent("mirror", originals, tuple(twin[each] for each in originals), at)
