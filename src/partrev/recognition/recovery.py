"""An editable native part from a plain solid. A way to build it counts only if its replay gives the solid back."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.paths import is_same_file
from partrev.geometry.errors import BuildError
from partrev.geometry.faces.graph import FaceGraph
from partrev.geometry.faces.vectors import NEAR
from partrev.geometry.results import Body
from partrev.geometry.worker.calls import call
from partrev.parts import formats
from partrev.parts.build import build_bodies
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource
from partrev.recognition.congruence import Images
from partrev.recognition.construction.routes import Planner, Route
from partrev.recognition.construction.sections import NoWay
from partrev.recognition.construction.tables import Table, tables_of
from partrev.recognition.finders import survey_of
from partrev.recognition.patterns import Pattern, find_patterns
from partrev.recognition.recognize import chosen_bodies, graph_of_bodies

_EXACT = 2 * NEAR
_FILL = "partrev.geometry.faces.filling:without_faces"


@dataclass(frozen=True)
class Recovery:
    """What `recover` made of a solid. Whatever was written has been replayed, and gives the solid back."""

    path: str
    faces: int
    written: tuple[Path, ...] = ()  # the part, then its residual body if it has one
    features: tuple[tuple[str, str], ...] = ()  # each one's name and kind
    residual_faces: int = 0  # those that no feature makes
    cause: str = ""  # why it is not exact
    notes: tuple[str, ...] = ()  # what the file holds besides the solids that were read

    @property
    def exact(self) -> bool:
        """Whether native features alone make all of it."""
        return len(self.written) == 1

    def to_json(self) -> dict[str, Any]:
        return {
            "path": self.path,
            "exact": self.exact,
            "written": [str(path) for path in self.written],
            "features": [{"name": name, "kind": kind} for name, kind in self.features],
            "faces": self.faces,
            "residual_faces": self.residual_faces,
            "cause": self.cause or None,
            "notes": list(self.notes),
        }


def recovered_files(
    source: PartSource, target: Path, solid: str | None, timeout: float
) -> tuple[Recovery, dict[Path, bytes]]:
    """Search for a native part that builds to the same solid. Give the result, and the files to write."""
    _check(source, target, timeout)
    try:
        bodies, notes = chosen_bodies(source, solid)
        graph = graph_of_bodies(bodies)
    except BuildError as error:
        raise PartrevError(error.message, error.hint, path=source.path) from None
    count = len(graph.faces)
    nothing = Recovery(source.path, count, (), (), count, "it has open edges, so it is no solid", tuple(notes))
    if not graph.closed:
        return nothing, {}
    search = _Search(graph, bodies, target, timeout)
    found = search.first_success()
    cause = search.excuse + (f"; try its {len(bodies)} solids one at a time, with --solid" if len(bodies) > 1 else "")
    if found is None:
        return replace(nothing, cause=cause), {}
    route, tables, files = found
    contents = {**{target.with_name(name): data for name, data in files.items()}, target: _text(tables)}
    features = tuple((table["name"], table["kind"]) for table in tables)
    written = replace(nothing, written=(target, *map(target.with_name, files)), features=features)
    if files:
        written = replace(written, residual_faces=len(route.steps[0].faces))
    return replace(written, cause=cause if files else ""), contents


def _check(source: PartSource, target: Path, timeout: float) -> None:
    if target.is_dir() or not formats.of(target.name).writer():
        endings = " or ".join(formats.spelt_endings(lambda each: each.writer()))
        raise PartrevError(f"{target}: not the name of a native part", f"Name a file that ends in {endings}.")
    if not target.parent.is_dir():
        raise PartrevError(f"{target}: its folder does not exist", "Make the folder first.")
    if source.revision is None and is_same_file(target, source.path):
        raise PartrevError(f"{target}: that is the part itself", "Give the output another name.")
    if not timeout > 0:
        raise PartrevError(f"a timeout of {timeout:g} is too small", "Give one above 0.", path=source.path)


def _text(tables: Sequence[Table]) -> bytes:
    write = next(filter(None, (each.writer() for each in formats.every())))
    return write(tables)


class _Search:
    def __init__(self, graph: FaceGraph, bodies: Sequence[Body], target: Path, timeout: float) -> None:
        self._bodies, self._target = bodies, target
        self._survey, self._images = survey_of(graph), Images(graph)
        self._patterns = find_patterns(graph, self._survey.features, self._images)
        self._timeout, self._deadline = timeout, time.monotonic() + timeout
        self._misses: list[int] = []  # for each route that was built, the faces that came out wrong
        self.excuse = "without its features it is not convex, turned or a stack of extrusions"
        if free := sum(face.kind == "other" for face in graph.faces):
            self.excuse = f"native features cannot make free-form faces, and it has {free}"

    def first_success(self) -> tuple[Route, list[Table], dict[str, bytes]] | None:
        """Give the first route that replays to the solid, its tables, and the files that it needs beside it."""
        planner = Planner(self._survey)
        for route in planner.routes(variants=True):
            if time.monotonic() > self._deadline:
                self.excuse = f"the time ran out after {self._timeout:g} s"
                break
            if tables := self._proved(route, {}):
                return route, tables, {}
            self.excuse = "the kernel cannot build any construction that was found for it"
            if self._misses:
                self.excuse = f"the nearest replay differs from it in {min(self._misses)} of its faces"
        for route in planner.residual_routes():
            if (files := self._residual(route)) and (tables := self._proved(route, files)):
                return route, tables, files
        return None

    def _residual(self, route: Route) -> dict[str, bytes]:
        off = self._survey.graph.members(face for step in route.steps[1:] for face in step.faces)
        name = formats.without_ending(self._target.name) + ".residual.brep"
        try:
            return {name: call(_FILL, self._bodies, off, timeout=self._timeout / 8)} if off else {}
        except BuildError:
            return {}

    def _proved(self, route: Route, files: dict[str, bytes]) -> list[Table] | None:
        """Give a route's tables if they replay to the solid: with patterns, or else with each feature by itself."""
        replay, tried = self._replayer(files.get), []
        choices: tuple[Sequence[Pattern], ...] = (self._patterns, ())
        for patterns in choices:
            try:
                tables = tables_of(self._survey, route, patterns, replay, next(iter(files), ""))
                if tables not in tried:
                    tried.append(tables)
                    if self._is_the_solid(replay(tables)[0]):
                        return tables
            except (NoWay, PartrevError):
                continue
        return None

    def _replayer(self, beside: Callable[[str], bytes | None]) -> Callable[[list[Table]], tuple[FaceGraph, Any]]:
        def replay(tables: list[Table]) -> tuple[FaceGraph, Any]:
            source = open_bytes(str(self._target), lambda: _text(tables), beside)
            built, bodies = build_bodies(source, timeout=self._timeout / 2)
            if not built.ok or not bodies:
                raise NoWay
            return graph_of_bodies(bodies), [names for body in bodies for names in body.face_names]

        return replay

    def _is_the_solid(self, built: FaceGraph) -> bool:
        """Two closed solids with the same faces are the same; no boolean is needed, and none can be fooled."""
        if not built.closed:
            return False
        images = Images(built)
        wrong = max(len(a.missing_from(b, _EXACT)) for a, b in ((self._images, images), (images, self._images)))
        wrong = max(wrong, abs(len(built.faces) - len(self._survey.graph.faces)))
        self._misses.append(wrong)
        return not wrong
