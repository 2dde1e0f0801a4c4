"""What a format is given to merge one file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from partrev.model.conflicts import OR_ACCEPT, SIDES, Conflict, Decisions, Side
from partrev.parts.part_source import PartSource
from partrev.parts.reading import Neighbour


@dataclass
class MergeTask:
    """The three versions of one file, and the conflicts and the verdict that merging them has given so far."""

    path: str
    versions: Mapping[Side, PartSource]  # base, ours and theirs, in that order
    neighbour: Neighbour  # the files beside the result
    decisions: Decisions
    only: Collection[str] | None  # the features to take from theirs, where that is not all
    verify: bool  # whether to rebuild the result
    verified: bool | None = None  # whether the rebuild proves it; None where there is nothing to rebuild

    @property
    def is_decided(self) -> bool:
        """Whether there is a merge to go on with: no conflict is open, and no side is taken whole."""
        return not self.decisions.open and not self.decisions.whole

    def refuse(self, kind: str, text: str, feature: str = "", *, acceptable: bool = False) -> None:
        """Record a conflict over the whole file. If it is `acceptable`, the user may keep the merge as it stands."""
        name, choices = f"{feature}:{kind}" if feature else kind, OR_ACCEPT if acceptable else SIDES
        self.decisions.ask_of_file(Conflict(name, kind, feature, "", None, None, None, text, choices=choices))
