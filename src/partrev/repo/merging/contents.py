"""The content of one file that both sides changed, also where its base is in dispute."""

from collections.abc import Mapping

from partrev.merge.files import Merged
from partrev.model.conflicts import ALL, VALUE, Conflict, Decisions
from partrev.parts.reading import Neighbour
from partrev.repo.merging.file_merger import FileMerger
from partrev.repo.merging.sides import Dispute, FileInTree


def whole(ours: FileInTree, theirs: FileInTree, answers: Mapping[str, str], text: str) -> Merged:
    """Merge a file by taking one side, as a conflict with this text."""
    decisions = Decisions(answers)
    side = decisions.ask(Conflict("file", "file", "", "", None, None, None, text))
    data = (theirs if side == "theirs" else ours).data
    return Merged(ours.path, data, tuple(decisions.open.values()), tuple(decisions.resolved.values()))


def merge_disputed(
    merger: FileMerger,
    dispute: Dispute,
    ours: FileInTree,
    theirs: FileInTree,
    answers: Mapping[str, str],
    among: Neighbour | None,
) -> Merged:
    """Merge a file over which the common ancestors conflict.

    Neither ancestor may win by chance: where the two sides settled their conflict differently, it is one again.
    """
    if dispute.versions and (base := _sound_base(merger, dispute.versions, ours, theirs)):
        return merger.merge(base, ours, theirs, answers, among=among)
    text = "their common ancestors conflict over this file, and the two sides settled that differently"
    return whole(ours, theirs, answers, text)


def _sound_base(
    merger: FileMerger, versions: tuple[FileInTree | None, FileInTree, FileInTree], ours: FileInTree, theirs: FileInTree
) -> FileInTree | None:
    def base(answers: Mapping[str, str]) -> FileInTree:
        return versions[1]._replace(data=merger.merge(*versions, {ALL: "ours", **answers}).data)

    def agree(one: FileInTree, other: FileInTree) -> bool:
        """Whether the choice between these bases is of no consequence."""
        for side in ("ours", "theirs"):
            a, b = (merger.merge(each, ours, theirs, {ALL: side}) for each in (one, other))
            if a.conflicts or b.conflicts or not merger.same(ours._replace(data=a.data), ours._replace(data=b.data)):
                return False
        return True

    disputed = merger.merge(*versions, {ALL: "ours"})
    if disputed.conflicts:
        return None
    first = base({})
    telling = [conflict for conflict in disputed.resolved if not agree(first, base({conflict.id: "theirs"}))]
    if not telling:
        return first
    # With the value from before the dispute, those fields conflict by name, unless a side has gone back to it.
    if not all("value" in conflict.choices and type(conflict.base) in (int, float) for conflict in telling):
        return None
    earlier = base({conflict.id: f"{VALUE}{conflict.base!r} {conflict.unit}".strip() for conflict in telling})
    asked = {conflict.id for conflict in merger.merge(earlier, ours, theirs, {}).conflicts}
    return earlier if asked.issuperset(conflict.id for conflict in telling) else None
