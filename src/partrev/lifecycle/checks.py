"""The checks of a release: it builds, and nothing in it is stale. A fault refuses it, unless it is waived."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from partrev.base.errors import Refusal
from partrev.base.words import counted
from partrev.lifecycle.snapshot import Snapshot
from partrev.lifecycle.typed import filled_in
from partrev.parts import formats
from partrev.parts.consent import UNCOMPILED
from partrev.parts.prepare import is_buildable
from partrev.repo.releases import Waiver

if TYPE_CHECKING:
    from partrev.parts.built_parts import BuiltPart

Progress = Callable[[str], None] | None

_MOST_NAMED = 10


class Fault(NamedTuple):
    """Why a file should not go out."""

    path: str
    text: str

    def __str__(self) -> str:
        return f"{self.path}: {self.text}"


def faults_of(
    snapshot: Snapshot, pinned: Collection[str], unreleased: Collection[str], progress: Progress
) -> list[Fault]:
    """Find the `pinned` files that are stale, and the `unreleased` ones that do not build."""
    from partrev.impact.stale_files import stale_at

    stale = stale_at(snapshot.root, snapshot.revision, snapshot.tree, pinned)
    exports = {path for path in unreleased if any(e.how == "export" for e in snapshot.graph.out.get(path, ()))}
    designs = sorted(path for path in unreleased if is_buildable(path) and path not in exports)
    faults = (
        Fault(each.path, each.text if each.kind == "unchecked" else f"it is stale: {each.text}") for each in stale
    )
    return [*faults, *_unbuilt(snapshot, designs, progress)]


def waived(faults: Sequence[Fault], reason: str | None, by: str) -> tuple[Waiver, ...]:
    """Give a waiver for each fault, or refuse the release where no waiver was asked for."""
    if faults and reason is None:
        named = "; ".join(map(str, faults[:_MOST_NAMED]))
        more = f"; and {counted(len(faults) - _MOST_NAMED, 'other fault')}" if faults[_MOST_NAMED:] else ""
        hint = "Nothing was released. Mend it, or let it go out with --waive REASON, which the supplier will read."
        raise Refusal(named + more, hint, {"faults": [fault._asdict() for fault in faults]})
    why = "" if reason is None else filled_in("the reason for the waiver", reason, "Give it after --waive.")
    return tuple(Waiver(*fault, why, by) for fault in faults)


def _unbuilt(snapshot: Snapshot, paths: Sequence[str], progress: Progress) -> Iterator[Fault]:
    from partrev.geometry.worker.messages import DEFAULT_TIMEOUT
    from partrev.parts.built_parts import BuiltParts
    from partrev.parts.pool import Failure, Job, run_jobs, workers_for

    graph = snapshot.graph
    built = BuiltParts(snapshot.documents, graph, DEFAULT_TIMEOUT)
    if snapshot.served and snapshot.served.scheduler:
        from partrev.impact.cluster import TreeToBuild, build_on

        before, wanted = (TreeToBuild(snapshot.documents, graph, built, each) for each in ((), paths))
        build_on(snapshot.served.scheduler, before, wanted, DEFAULT_TIMEOUT, progress)
    jobs = [
        Job(
            path,
            lambda _, each: _failure(each, built.shapes(each)),
            graph.tree.get,
            (path,),
            after=graph.uses(path, deep=False),
        )
        for path in paths
    ]
    for path, result in run_jobs(jobs, workers=workers_for(len(jobs)), progress=progress).items():
        if isinstance(result, Failure):
            yield Fault(path, f"could not tell whether it builds: {result.message}")
        elif result:
            yield Fault(path, result)


def _failure(path: str, part: BuiltPart) -> str:
    for note in part.failures:
        is_ours = note.is_beyond_partrev or note.code == "differs" or UNCOMPILED.search(note.text)
        return f"{'could not tell whether it builds' if is_ours else 'it does not build'}: {part.said(note)}"
    invalid = [name for name, solid in part.solids.items() if not solid.valid]
    if invalid and formats.of(path).holds == "part" and formats.of(path).has_features:
        return f"it builds to an invalid solid: {part.title(invalid[0])}"
    return ""
