"""The builds that a merge is judged by: of its result, and of each side."""

from collections.abc import Mapping
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.merge.verdict import Trial, judge
from partrev.model.conflicts import SIDES, Side
from partrev.parts.build import build, build_bodies
from partrev.parts.merge_task import MergeTask
from partrev.parts.opening import open_bytes
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import is_buildable


def verify_merged(task: MergeTask, data: bytes, names: Mapping[Side, Mapping[str, str]]) -> None:
    """Read the merged bytes, rebuild them if the task asks for it, and leave the verdict in the task.

    `names` gives, for each version, the names that its features have in the merge.
    """
    merged = open_bytes(task.path, lambda: data, task.neighbour)
    task.verified = False if is_buildable(task.path) else None
    try:
        for side in SIDES:
            _ = task.versions[side].reading
    except PartrevError as error:
        task.decisions.warn(f"unverified: {error.message}")
        return
    try:
        _ = merged.reading
    except PartrevError as error:
        cause = error.cause_in(task.path)
        feature = cause.partition(":")[0]
        known = any(feature in each.values() for each in names.values())
        text = f"each side reads, but together they do not: {cause}"
        task.refuse("fails", text, feature if known else "", acceptable=True)
        return
    if task.verify and is_buildable(task.path):
        sides = {side: trial_of(task.versions[side], names.get(side, {})) for side in SIDES}
        task.verified = judge(trial_of(merged), sides, lambda: pieces_of(task.versions["base"]), task.decisions)


def trial_of(source: PartSource, names: Mapping[str, str] = {}) -> Trial:
    """Build one version. `names` gives those that its features have in the merge."""
    built, bodies = build_bodies(source)
    owners = {name.partition("/")[0] for body in bodies for face in body.face_names for name in face}
    return Trial(
        dict.fromkeys(names.get(each.name, each.name) for each in source.reading.model.features if not each.suppressed),
        built.solids,
        [replace(note, feature=names.get(note.feature, note.feature)) for note in built.errors],
        {names.get(owner, owner) for owner in owners},
        built.stored,
    )


def pieces_of(source: PartSource) -> dict[str, int]:
    """Count the separate pieces in each solid of a part."""
    return {solid.name: solid.pieces for solid in build(source).solids}
