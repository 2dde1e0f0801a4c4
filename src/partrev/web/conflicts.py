"""One conflict of the merge in progress: who made each side, and what the answer decides."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from partrev.base.errors import PartrevError
from partrev.diff.compare import compare_sources
from partrev.merge.files import merge_versions
from partrev.model.conflicts import ALL, SIDES
from partrev.model.differences import PartDiff
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource
from partrev.repo import layout, pending
from partrev.repo.blame import Origin
from partrev.repo.merging.outcomes import FileConflict, MergeResult
from partrev.reports.scene.records import Scene
from partrev.reports.viewing.scenes import diff_scene
from partrev.web.repository_view import RepositoryView


class Party(NamedTuple):
    """One side of a conflict."""

    side: str  # "Ours" or "Theirs"
    name: str  # its branch, or what is reverted or picked
    revision: Origin  # that last changed what is in question there


def parties_to(view: RepositoryView, merge: MergeResult, conflict: FileConflict) -> list[Party]:
    """Name both sides of a conflict, each with the revision that made it."""
    with layout.open_store(view.root) as store:
        journal = pending.load(view.root, store.history.head())
        if journal is None or journal.head is None:  # it has ended meanwhile
            return []
        ours, theirs = (Origin.of(store.history, tip) for tip in (journal.head, journal.other))
    if merge.operation == "merge":
        theirs = _last_change(view, conflict, theirs)
    return [Party("Ours", merge.branch, _last_change(view, conflict, ours)), Party("Theirs", merge.name, theirs)]


def conflict_scene(view: RepositoryView, merge: MergeResult, conflict: FileConflict) -> Scene:
    """Show the merged part as each answer would leave it, so that the two differ only by what is at stake."""
    base, ours, theirs = view.repository.conflict_versions(conflict)
    diff, notes = PartDiff(conflict.path, state="added" if theirs else "removed"), []
    if ours and theirs:
        if outcomes := _outcomes(merge, conflict, base, ours, theirs):
            ours, theirs = outcomes
        else:
            notes = ["The answer is about the whole file, so all that differs between the two sides is shown"]
        diff = replace(compare_sources(ours, theirs), path=conflict.path)
    if not (ours or theirs):
        return Scene(diff, [])
    with view.kernel:
        scene = diff_scene(ours, theirs, diff, titles=(f"Ours · {merge.branch}", f"Theirs · {merge.name}"))
    scene.notes += notes
    return scene


def _outcomes(
    merge: MergeResult, conflict: FileConflict, base: PartSource | None, ours: PartSource, theirs: PartSource
) -> list[PartSource]:
    """The file as merged with each answer, and ours for the conflicts that are still open. None if they are alike."""
    given = {each.conflict.id: each.answer for each in merge.resolved if each.path == conflict.path and each.answer}
    answers = [{ALL: "ours", **given, conflict.conflict.id: side} for side in SIDES]
    try:
        one, other = (merge_versions(base, ours, theirs, resolutions=each, verify=False) for each in answers)
    except PartrevError:  # as where only OpenSCAD could read the result
        return []
    if one.conflicts or other.conflicts or one.data == other.data:
        return []

    def opened(data: bytes) -> PartSource:
        known = (side for side in (ours, theirs) if side.data == data)
        return next(known, None) or open_bytes(ours.path, lambda: data, ours.neighbour)

    return [opened(one.data), opened(other.data)]


def _last_change(view: RepositoryView, conflict: FileConflict, tip: Origin) -> Origin:
    """On one side, the last revision to change the field in question; else its feature, else its file."""
    repository, feature, field = view.repository, conflict.conflict.feature, conflict.conflict.field
    path = conflict.path
    with suppress(PartrevError):
        path = view.moment(path, tip.id).path
    for name in filter(None, (field and f"{feature or 'variables'}.{field}", feature)):
        with suppress(PartrevError):
            for found in repository.feature_log(path, name, revision=tip.id, limit=1):
                return found.origin
    with suppress(PartrevError):
        for entry in repository.log(path, revision=tip.id, limit=1):
            return Origin(entry.id, entry.author, entry.time, entry.message)
    return tip
