"""Rebuild committed parts from their events, with the shape cache and without."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from partrev import formats
from partrev.api.build import build
from partrev.api.parts import PartSource
from partrev.api.sources import committed
from partrev.geometry.results import Build
from partrev.model.errors import PartrevError
from partrev.repo.layout import on_disk, open_store
from partrev.repo.models import is_part
from partrev.repo.verify import Problem, Verification

_TOLERANCE = 1e-6  # relative; batched and one-by-one booleans round differently


def replay(root: Path, checked: Verification, at: str | None, progress: Callable[[str], None] | None) -> Verification:
    """Every version of every part, or those of one revision.

    A part that does not build is a problem in HEAD or `at`. In older revisions, which nobody can mend, it is a warning.
    """
    with open_store(root) as store:
        tree = store.history.tree(at or store.history.head().revision)
        versions = [version for version in (tree.values() if at else store.history.versions()) if is_part(version)]
    problems, warnings, replayed = list(checked.problems), list(checked.warnings), 0
    for version in versions:
        name = f"{version.path}@{version.revision[:12]}"
        if progress:
            progress(name)
        source = committed(root, version, version.revision, str(on_disk(root, version.path)))
        try:
            problems += _against_its_file(source, name)
        except PartrevError:
            warnings.append(f"{name}: not replayed, being stored only as a blob")
            continue
        try:
            fresh, cached = build(source, cache=False), build(source)
        except PartrevError as error:
            failures = [error.message.removeprefix(f"{source.path}: ")]
        else:
            failures = [f"{note.feature}: {note.text}".removeprefix(": ") for note in fresh.errors]
            if fresh.stored:
                warnings.append(f"{name}: taken from saved shapes, not rebuilt: {', '.join(fresh.stored)}")
            if not _same(fresh, cached):
                remedy = "`partrev cache clear` drops the cached shapes. Please report this fault in partrev."
                problems.append(Problem(f"{name}: the cached build differs from a full replay", remedy))
        if tree.get(version.part) == version:
            problems += (Problem(f"{name}: {text}", "`partrev build PATH@REV` says more.") for text in failures)
        else:
            warnings += (f"{name}: {text}" for text in failures)
        replayed += 1
    return replace(checked, problems=tuple(problems), warnings=tuple(warnings), replayed=replayed)


def _against_its_file(source: PartSource, name: str) -> list[Problem]:
    if source.reading.model == formats.read(source.data, source.path, source.neighbour).model:
        return []
    return [Problem(f"{name}: its events do not fold to the model in its file", "Please report this fault in partrev.")]


def _same(a: Build, b: Build) -> bool:
    if [solid.name for solid in a.solids] != [solid.name for solid in b.solids] or set(a.failed) != set(b.failed):
        return False
    return all(
        math.isclose(x.volume, y.volume, rel_tol=_TOLERANCE)
        and math.isclose(x.area, y.area, rel_tol=_TOLERANCE)
        and math.dist(x.centroid, y.centroid) <= _TOLERANCE * max(1, math.sqrt(x.area))
        for x, y in zip(a.solids, b.solids, strict=True)
    )
