"""One merge in progress."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from partrev.merge.conflicts import OR_ACCEPT, SIDES, Conflict, Decisions, Side
from partrev.parts.formats import Neighbour
from partrev.parts.part_source import PartSource


@dataclass
class Task:
    path: str
    sources: Mapping[Side, PartSource]  # base, ours and theirs, in that order
    neighbour: Neighbour  # the files beside the result
    decisions: Decisions
    only: Collection[str] | None
    verify: bool
    verified: bool | None = None

    @property
    def is_decided(self) -> bool:
        """Whether there is a merge to go on with."""
        return not self.decisions.open and not self.decisions.whole

    def part(self, data: bytes) -> PartSource:
        return PartSource.of(self.path, lambda: data, self.neighbour)

    def refuse(self, kind: str, text: str, feature: str = "", *, acceptable: bool = False) -> None:
        name, choices = f"{feature}:{kind}" if feature else kind, OR_ACCEPT if acceptable else SIDES
        self.decisions.ask_of_file(Conflict(name, kind, feature, "", None, None, None, text, choices=choices))

    def base_pieces(self) -> dict[str, int]:
        from partrev.merge.trial_builds import pieces_of

        return pieces_of(self.sources["base"])
