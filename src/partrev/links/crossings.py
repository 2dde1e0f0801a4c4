"""Every place where one instance of an assembly goes through the web of another."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from partrev.base.errors import PartrevError
from partrev.links.assemblies import FlatAssembly, PlacedPart, steady, survey
from partrev.links.builder import LinkBuilder
from partrev.links.files import TracedFiles
from partrev.links.planning import Progress
from partrev.links.results import Crossing, Crossings
from partrev.links.solids import Json, PartSolids, SolidCache
from partrev.parts.pool import in_parallel

Pair = tuple[int, int]  # a reference and a target
_LEAST = 0.01  # of a section: less is a touch


def find_crossings(files: TracedFiles, path: str, build: LinkBuilder, progress: Progress | None = None) -> Crossings:
    """Find the instances of an assembly that cross, and the link that joins each two.

    Each of the two goes through the other. The reference is the one whose section lies more in the other.
    """
    layout, shapes = FlatAssembly(files, path), SolidCache(files, build)
    problems: dict[str, None] = {}

    def solids_of(part: str) -> PartSolids | None:
        if progress:
            progress(part)
        try:
            return shapes.of(files.traced(), part, bare=True)
        except PartrevError as error:
            problems[error.message] = None
            return None

    paths = sorted({each.part for each in layout.parts() if not each.suppressed})
    built = {part: found for part, found in zip(paths, in_parallel(solids_of, paths), strict=True) if found}
    known = {found.key: found for found in built.values()}
    parts = [each for each in layout.parts() if each.part in built and not each.suppressed]

    def measure(pairs: Sequence[Pair]) -> dict[Pair, Json]:
        by_target = defaultdict(list)
        for pair in pairs:
            by_target[pair[1]].append(pair)

        def work(group: list[Pair]) -> list[Json | None]:
            target = parts[group[0][1]]
            if progress:
                progress(target.name)
            frames = [(built[parts[at].part].key, steady(target.frame.inverse() * parts[at].frame)) for at, _ in group]
            return shapes.ask("survey", built[target.part], [{"references": [each]} for each in frames], known)

        groups = list(by_target.values())
        answers = (answer or {} for answers in in_parallel(work, groups) for answer in answers)
        return dict(zip((pair for group in groups for pair in group), answers, strict=True))

    pairs = list(_near(parts, [built[each.part] for each in parts]))
    found = measure(pairs)
    found |= measure([(b, a) for a, b in pairs if found[a, b].get("share", 0) < 1])
    linked = _linked(files, layout)
    crossings = []
    for a, b in pairs:
        pair = max(((a, b), (b, a)), key=lambda pair: found.get(pair, {}).get("share", 0))
        reference, target = (parts[at] for at in pair)
        if error := found[a, b].get("error") or found.get((b, a), {}).get("error"):
            problems[f"{reference.name} and {target.name}: {error}"] = None
        elif found[pair]["share"] >= _LEAST:
            link = linked.get(frozenset((reference.name, target.name)))
            crossings.append((pair, Crossing(reference.name, target.name, found[pair]["text"], link)))
    return Crossings(path, tuple(crossing for _, crossing in sorted(crossings)), tuple(sorted(problems)))


def _near(parts: Sequence[PlacedPart], solids: Sequence[PartSolids]) -> Iterator[Pair]:
    """Those whose boxes overlap, the thinner part first: it is the likelier reference."""
    import numpy

    corners = [
        [each.frame.place(corner) for corner in product(*zip(*own.box, strict=True))]
        for each, own in zip(parts, solids, strict=True)
    ]
    if not corners:
        return
    low, high = numpy.min(corners, axis=1) + 1e-6, numpy.max(corners, axis=1) - 1e-6
    widths = [sorted(math.fabs(b - a) for a, b in zip(*own.box, strict=True))[1] for own in solids]
    for a in range(len(parts)):
        for b in numpy.flatnonzero(((low[:a] < high[a]) & (high[:a] > low[a])).all(axis=1)).tolist():
            yield (a, b) if widths[a] < widths[b] else (b, a)


def _linked(files: TracedFiles, layout: FlatAssembly) -> dict[frozenset[str], str]:
    """The link between each two parts, in this assembly or one within it."""
    linked = {}
    for prefix, path in layout.assemblies():
        for link in survey(files, path)["links"]:
            for reference in link["references"]:
                for each in layout.under(prefix + reference):
                    linked[frozenset((each.name, prefix + link["target"]))] = prefix + link["name"]
    return linked
