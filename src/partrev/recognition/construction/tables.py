"""A route as the features of a native part."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import NEAR
from partrev.recognition.construction.routes import Route
from partrev.recognition.construction.sections import NoWay
from partrev.recognition.construction.steps import Step, direction, tidy
from partrev.recognition.features import CLOSED
from partrev.recognition.patterns import Pattern
from partrev.recognition.survey import Survey

Table = dict[str, Any]
# Builds the features so far: their faces, and for each of the kernel's its names ("plate/side:left").
Replay = Callable[[list[Table]], tuple[FaceGraph, Sequence[Sequence[str]]]]


def tables_of(
    survey: Survey, route: Route, patterns: Sequence[Pattern], replay: Replay, residual: str = ""
) -> list[Table]:
    """Write a route as tables of features. A blend names faces of the part so far, which `replay` builds."""
    blended = {face for step in route.steps for edge in step.edges for face in edge}
    repeats = _repeats(survey, route, patterns, blended)
    copies = {feature for series, _ in repeats.values() for feature in series[1:]}
    numbers: Counter[str] = Counter()
    tables: list[Table] = []

    def named(word: str) -> str:
        numbers[word] += 1
        return f"{word}{numbers[word]}"

    for step in route.steps:
        if step.kind == "residual":
            tables.append({"name": "residual", "kind": "import", "file": residual})
        elif not step.op:
            edges = _edges(survey, step, *replay(tables))
            tables.append({"name": named(step.kind), "kind": step.kind, "edges": edges, **step.fields})
        elif step.feature not in copies:
            feature = None if step.feature is None else survey.features[step.feature]
            name = named(feature.family if feature else "pad" if step.op == "add" else "cut") if tables else "base"
            label = {"label": feature.title.capitalize()} if feature else {}
            op = {"op": step.op} if step.op != "add" and step.kind != "hole" else {}
            fields = _with_names(step.fields) if blended else step.fields
            tables.append({"name": name, **label, "kind": step.kind, **op, **fields})
            for table in _pattern_tables(repeats[step.feature][1]) if step.feature in repeats else ():
                tables.append({"name": named("pattern"), "of": tables[-1]["name"]} | table)
    return [{"name": table["name"], "kind": table["kind"]} | table for table in tables]


def _repeats(
    survey: Survey, route: Route, patterns: Sequence[Pattern], blended: set[int]
) -> dict[int, tuple[tuple[int, ...], Pattern]]:
    """The features that stand for a whole series."""
    made = {step.feature: step for step in route.steps if step.feature is not None}
    found = {}
    for pattern in (pattern for pattern in patterns if pattern.kind != "uneven"):
        for series in pattern.series:
            features = [survey.features[at] for at in series]
            whole = all(at in made for at in series) and features[0].family in CLOSED
            if whole and all(blended.isdisjoint(feature.faces) for feature in features):
                found[series[0]] = (series, pattern)
    return found


def _pattern_tables(pattern: Pattern) -> Iterator[Table]:
    if pattern.kind == "circular":
        spread = {} if pattern.is_ring else {"angle": tidy(pattern.pitches[0] * (pattern.count - 1))}
        place = {"at": tidy(pattern.origin), "axis": direction(pattern.directions[0])}
        yield {"kind": "polar pattern", **place, "count": pattern.count, **spread}
        return
    for count, pitch, way in zip(pattern.counts, pattern.pitches, pattern.directions, strict=True):
        yield {"kind": "linear pattern", "count": count, "pitch": tidy(pitch), "direction": direction(way)}


def _with_names(fields: Any) -> Any:
    """Only named segments of a profile can be told apart."""
    count = 0

    def named(outline: Any) -> Any:
        nonlocal count
        if isinstance(outline, list):
            return [named(corner if isinstance(corner, dict) else {"to": corner}) for corner in outline]
        count += 1
        return outline | {"name": f"s{count}"}

    outlines = {"profile": named(fields["profile"])} if "profile" in fields else {}
    return {**fields, **outlines, **({"holes": [named(each) for each in fields["holes"]]} if "holes" in fields else {})}


def _edges(survey: Survey, step: Step, built: FaceGraph, names: Sequence[Sequence[str]]) -> list[str]:
    def on_surface_of(face: int) -> set[int]:
        return {at for at, each in enumerate(built.faces) if each.surface.same(survey.surfaces[face], 10 * NEAR)}

    def name_of(face: int) -> str:
        own = [name for member in built.faces[face].members for name in names[member] if "@" not in name]
        if not own:
            raise NoWay
        owner, _, role = min(own).partition("/")
        return owner if role == "face" else f"{owner}.{role.rpartition(':')[2]}"

    found = []
    for a, b in step.edges:
        first, second = on_surface_of(a), on_surface_of(b)
        strip = min(set(step.faces) & survey.graph.neighbours[a].keys() & survey.graph.neighbours[b].keys())
        middle = survey.graph.faces[strip].centroid
        meetings = [(p, q, e) for p in first for q in second for e in built.neighbours[p].get(q, ())]
        if meetings:
            p, q, _ = min(meetings, key=lambda each: math.dist(each[2].centroid, middle))
            # A chamfer's `size` lies on the face that is named first, and the steeper side has the shorter leg.
            bends = [abs(survey.graph.neighbours[strip][face][0].angle - 180) for face in (a, b)]
            found.append(" & ".join(map(name_of, (q, p) if bends[0] < bends[1] - 0.01 else (p, q))))
    if not found:
        raise NoWay
    return list(dict.fromkeys(found))
