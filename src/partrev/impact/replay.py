"""Rebuild committed parts with the shape cache and without, once their events are seen to fold to their files."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.geometry.results import Build
from partrev.parts import formats
from partrev.parts.build import build, surviving
from partrev.parts.consent import withheld
from partrev.parts.file_tree import FileTree
from partrev.parts.graph import Graph
from partrev.parts.part_source import PartSource
from partrev.parts.pool import Failure, Files, Job, run_jobs, source_in
from partrev.parts.prepare import is_buildable
from partrev.repo.layout import open_store
from partrev.repo.models import is_part
from partrev.repo.sources import committed
from partrev.repo.trees import revision_tree
from partrev.repo.verify import Problem, Verification
from partrev.storage.records import Version

_UNCOMPILED = "`verify` runs no OpenSCAD"
_TOLERANCE = 1e-6  # relative; batched and one-by-one booleans round differently


def replay(
    root: Path,
    checked: Verification,
    at: str | None,
    progress: Callable[[str], None] | None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
) -> Verification:
    """Rebuild every version of every part, or those of one revision, and add what is found to `checked`.

    A part that does not build is a problem in HEAD or `at`. In older revisions, which nobody can mend, it is a warning.
    """
    with open_store(root) as store:
        tree = store.history.tree(newest := at or store.history.head().revision)
        versions = [version for version in (tree.values() if at else store.history.versions()) if is_part(version)]
    problems, warnings = list(checked.problems), list(checked.warnings)
    trees = lru_cache(maxsize=8)(partial(revision_tree, root))
    graph, current = Graph(trees(newest)), {version.path: _name(version) for version in tree.values()}
    jobs = []
    for version in versions:
        name, path = _name(version), version.path
        if progress:
            progress(name)
        if path.lower().endswith(formats.of(path).source_code_endings):
            warnings.append(f"{name}: not replayed, since {_UNCOMPILED}")
            continue
        try:
            problems += _against_its_file(committed(root, version, version.revision), name)
        except PartrevError:
            warnings.append(f"{name}: not replayed, being stored only as a blob")
            continue
        if is_buildable(path):
            # What it uses may have changed since it did, and it must build with the files of today.
            revision, used = (newest, graph.uses(path)) if current.get(path) == name else (version.revision, [])
            files = partial(_file, root, version, partial(trees, revision))
            after = [current[other] for other in used if other in current]
            jobs.append(Job(name, _replayed, files, (path, str(root)), [path, *used], after))
    standing = set(current.values())
    for name, result in run_jobs(jobs, scheduler=scheduler, workers=workers, progress=progress).items():
        failures, stored, same = ([result.message], [], True) if isinstance(result, Failure) else result
        if stored:
            warnings.append(f"{name}: taken from saved shapes, not rebuilt: {', '.join(stored)}")
        if not same:
            remedy = "`partrev cache clear` drops the cached shapes. Please report this fault in partrev."
            problems.append(Problem(f"{name}: the cached build differs from a full replay", remedy))
        for text in failures:
            if name in standing and _UNCOMPILED not in text:
                problems.append(Problem(f"{name}: {text}", "`partrev build PATH@REV` says more."))
            else:
                warnings.append(f"{name}: {text}")
    return replace(checked, problems=tuple(problems), warnings=tuple(warnings), replayed=len(jobs))


@withheld(_UNCOMPILED)
def _replayed(files: Files, path: str, root: str) -> tuple[list[str], list[str], bool]:
    """Its failures, the features taken from saved shapes, and whether the cache agrees."""
    source = source_in(files, path, root)
    try:
        fresh, cached = surviving(lambda: build(source, cache=False)), surviving(lambda: build(source))
    except PartrevError as error:
        return [error.cause_in(source.path)], [], True
    failures = [f"{note.feature}: {note.text}".removeprefix(": ") for note in fresh.errors]
    return failures, list(fresh.stored), _same(fresh, cached)


def _file(root: Path, version: Version, tree: Callable[[], FileTree], path: str) -> bytes | None:
    """Most parts need no other file, and so no tree."""
    return committed(root, version, version.revision).data if path == version.path else tree().get(path)


def _name(version: Version) -> str:
    return f"{version.path}@{version.revision[:12]}"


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
