"""The content of one file that both sides changed, also where its base is in dispute."""

from collections.abc import Mapping

from partrev.model.conflicts import ALL, VALUE, Conflict, Decisions
from partrev.parts.reading import Neighbour
from partrev.repo.merging.sides import Dispute, FileResult, Merger, Source


def whole(ours: Source, theirs: Source, answers: Mapping[str, str], text: str) -> FileResult:
    decisions = Decisions(answers)
    side = decisions.ask(Conflict("file", "file", "", "", None, None, None, text))
    data = (theirs if side == "theirs" else ours).data
    return FileResult(data, tuple(decisions.open.values()), tuple(decisions.resolved.values()))


def merge_disputed(
    merger: Merger,
    dispute: Dispute,
    ours: Source,
    theirs: Source,
    answers: Mapping[str, str],
    among: Neighbour | None,
) -> FileResult:
    """Neither ancestor may win by chance: where the two sides settled their conflict differently, it is one again."""
    if dispute.versions and (base := _sound_base(merger, dispute.versions, ours, theirs)):
        return merger.merge(base, ours, theirs, answers, among=among)
    text = "their common ancestors conflict over this file, and the two sides settled that differently"
    return whole(ours, theirs, answers, text)


def _sound_base(
    merger: Merger, versions: tuple[Source | None, Source, Source], ours: Source, theirs: Source
) -> Source | None:
    def base(answers: Mapping[str, str]) -> Source:
        return versions[1]._replace(data=merger.merge(*versions, {ALL: "ours", **answers}).data)

    def agree(one: Source, other: Source) -> bool:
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
