"""The solids that links are worked out from, each known by its content, and the kernel's answers about them."""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeAlias

from partrev.base.cache import digest, digest_bytes
from partrev.base.errors import PartrevError
from partrev.geometry.errors import KernelStopped
from partrev.geometry.results import Body, Build
from partrev.links.builder import LinkBuilder
from partrev.links.files import TracedFiles
from partrev.links.targets import open_target
from partrev.parts.link_target import Blank

Json: TypeAlias = Mapping[str, Any]


class NeedsKernel(Exception):
    """Raised where an answer is not in the cache, and there is no builder."""


@dataclass(frozen=True)
class PartSolids:
    """The solids of one part, as far as the cache knows them without a build."""

    key: str  # of their content
    box: Sequence[Sequence[float]]
    names: Sequence[str]
    bodies: Callable[[], list[Body]]  # built only when the kernel needs them

    @property
    def blank(self) -> Blank:
        """These solids as a target without its cuts."""
        furthest = math.hypot(*(max(map(abs, ends)) for ends in zip(*self.box, strict=True)))
        return Blank(self.names, 2.0 ** math.ceil(math.log2(furthest + 1)))


class SolidCache:
    """The solids of one state of the files, and the kernel's answers about them. Threads may share it."""

    def __init__(self, files: TracedFiles, build: LinkBuilder | None) -> None:
        self._files, self.builder = files, build
        self._found: dict[tuple[str, bool], tuple[PartSolids | Exception, Mapping[str, str]]] = {}
        self._locks: dict[tuple[str, bool], threading.Lock] = defaultdict(threading.Lock)

    def of(self, reader: TracedFiles, path: str, *, bare: bool = False) -> PartSolids:
        """Give a part's solids; if `bare`, without the features of links. Its files count as read by `reader`."""
        with self._locks[path, bare]:
            if (path, bare) not in self._found:
                files = self._files.traced()
                try:
                    self._found[path, bare] = self._solids(files, path, bare), files.read
                except (PartrevError, NeedsKernel) as error:
                    self._found[path, bare] = error, files.read
        found, read = self._found[path, bare]
        reader.read |= read
        if isinstance(found, Exception):
            raise found
        return found

    def ask(
        self, function: str, target: PartSolids, jobs: Sequence[Json], known: Mapping[str, PartSolids]
    ) -> list[Json | None]:
        """Run a function of `geometry.links.deriving` for each job, which names its references by their keys.

        An answer is None where the cache lacks it and there is no builder.
        """
        files = self._files.traced()
        answers: list[Json | None] = [files.recall(function, target.key, job) for job in jobs]
        open_jobs = [at for at, answer in enumerate(answers) if answer is None] if self.builder else []
        for at, answer in zip(open_jobs, _called(function, target, [jobs[at] for at in open_jobs], known), strict=True):
            answers[at] = answer
            if "error" not in answer:
                files.keep(answer, function, target.key, jobs[at])
        return answers

    def _solids(self, files: TracedFiles, path: str, bare: bool) -> PartSolids:
        built = cache(partial(self._built, path, bare))

        def work(own: TracedFiles) -> Json:
            result, bodies, read = built()
            own.read |= read
            corners = [corner for solid in result.solids for corner in solid.box]
            box = [[pick(axis) for axis in zip(*corners, strict=True)] for pick in (min, max)]
            key = digest([digest_bytes(body.data) for body in bodies])
            return {"key": key, "box": box, "names": [body.name for body in bodies]}

        found = files.remembered(work, "solids", path, bare, files.id(path))
        return PartSolids(found["key"], found["box"], found["names"], lambda: built()[1])

    def _built(self, path: str, bare: bool) -> tuple[Build, list[Body], Mapping[str, str]]:
        files = self._files.traced()
        if (data := files.get(path)) is None:
            raise PartrevError(f"the file {path} is missing", "Put it back, or correct `part` in the assembly.")
        if self.builder is None:
            raise NeedsKernel
        target = open_target(files, path) if bare else None
        result, bodies = self.builder.build(path, data, files.neighbour(path), target.bare() if target else None)
        require_built(result, path)
        return result, bodies, files.read


def require_built(result: Build, path: str) -> None:
    """Raise PartrevError unless a build gave solids, and no error."""
    for error in result.errors:
        raise PartrevError(f"{result.labels.get(error.feature, error.feature)}: {error.text}", error.hint, path=path)
    if not result.solids:
        raise PartrevError("it has no solid", "Build it to see what it holds.", path=path)


def _called(function: str, target: PartSolids, jobs: Sequence[Json], known: Mapping[str, PartSolids]) -> list[Json]:
    """After a hang or a crash each job goes alone, so that the one at fault is named."""
    if not jobs:
        return []
    from partrev.geometry.worker.calls import call

    references = {key: known[key].bodies() for key in {key for job in jobs for key, _ in job["references"]}}
    try:
        name = f"partrev.geometry.links.deriving:{function}"
        answers: list[Json] = call(name, target.bodies(), references, jobs, timeout=60 + len(jobs))
    except KernelStopped as error:
        if len(jobs) == 1:
            return [{"error": error.message, "hint": "Move one of the parts a little: exact contacts upset it."}]
        return [answer for job in jobs for answer in _called(function, target, [job], known)]
    return answers
