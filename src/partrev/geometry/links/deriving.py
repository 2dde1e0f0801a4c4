"""Run in the worker: the links of one target, and the search for crossings. Jobs and answers are plain JSON."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from partrev.geometry.errors import explained
from partrev.geometry.links.bores import Rays, bores
from partrev.geometry.links.planes import reach_along, upward, web_for, webs_of
from partrev.geometry.links.sections import section
from partrev.geometry.records import gathered
from partrev.geometry.results import Body
from partrev.geometry.shape import Shape
from partrev.geometry.topology import gather
from partrev.model.frame import Frame, Vector
from partrev.model.links import cuts
from partrev.model.links.curves import Loop, area
from partrev.model.links.regions import shared_area, united
from partrev.model.links.rule import Imprint
from partrev.model.links.rules import RULES
from partrev.model.links.sections import name_of
from partrev.model.turning import frame_of

Json = Mapping[str, Any]


def derive(target: Sequence[Body], references: Mapping[str, Sequence[Body]], jobs: Sequence[Json]) -> list[Json]:
    """Work out the cuts of each link in a target.

    A job has its `references` (a key and a frame each, in the target's coordinates), a `rule` and its `values`.
    """
    return _each(_derived, target, references, jobs)


def survey(target: Sequence[Body], references: Mapping[str, Sequence[Body]], jobs: Sequence[Json]) -> list[Json]:
    """Measure, for each reference that goes through the target's web, the `share` of its section that lies in it."""
    return _each(_surveyed, target, references, jobs)


class _Target:
    def __init__(self, bodies: Sequence[Body]) -> None:
        self.shape = Shape(gathered(bodies))
        self.webs = webs_of(self.shape)
        self._sections: dict[tuple[Vector, float], tuple[Sequence[Loop], float]] = {}

    @cached_property
    def rays(self) -> Rays:
        return Rays(self.shape)

    def imprint(self, reference: Shape, normal: Vector, level: float) -> Imprint:
        to_plane = (frame_of((0, 0, 0), normal) * Frame((0, 0, level))).inverse()
        if (normal, level) not in self._sections:
            depth = max(abs(end - level) for end in reach_along(self.shape, normal))
            self._sections[normal, level] = section(self.shape.placed(to_plane).topo)[0], depth
        own, depth = self._sections[normal, level]
        loops, slope = section(reference.placed(to_plane).topo)
        return Imprint(united([loop for loop in loops if area(loop) > 0]), own, slope * depth)


def _each(
    work: Callable[[_Target, Shape, Json], Json],
    bodies: Sequence[Body],
    references: Mapping[str, Sequence[Body]],
    jobs: Sequence[Json],
) -> list[Json]:
    target, shapes = _Target(bodies), {key: Shape(gathered(each)) for key, each in references.items()}
    answers = []
    for job in jobs:
        placed = (shapes[key].placed(Frame.from_value(frame)).topo for key, frame in job["references"])
        try:
            answers.append(work(target, Shape(gather(placed)), job))
        except Exception as error:
            failure = explained(error)
            answers.append({"error": failure.message, "hint": failure.hint})
    return answers


def _derived(target: _Target, reference: Shape, job: Json) -> Json:
    rule, values = RULES[job["rule"]], job["values"]
    if rule.takes == "bores":
        normal, imprint = (0.0, 0.0, 1.0), Imprint(bores=bores(reference, target.rays))
    else:
        web = web_for(target.shape, target.webs, reference, values.get("normal"))
        normal, typed = web.normal, values.get("normal", web.normal)
        way = 1 if sum(a * b for a, b in zip(upward(typed), typed, strict=True)) > 0 else -1
        imprint = target.imprint(reference, normal, way * values["level"] if "level" in values else web.middle)
    made = rule.apply(imprint, values)
    return {
        "cuts": [*(cuts.opening(loop, normal) for loop in made.openings), *map(cuts.drilling, made.bores)],
        "text": made.text,
        "dimensions": {name: round(size, 6) for name, size in made.dimensions.items()},
        "warnings": list(made.warnings),
    }


def _surveyed(target: _Target, reference: Shape, job: Json) -> Json:
    found = [(0.0, "")]
    if web := next((web for web in target.webs if web.is_spanned_by(reference)), None):
        imprint = target.imprint(reference, web.normal, web.middle)
        found += [(shared_area(loop, imprint.target) / area(loop), name_of(loop)) for loop in imprint.section]
    share, text = max(found)
    return {"share": round(share, 6), "text": text}
