"""What became of each file in a merge, and of the merge as a whole."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

from partrev.model.conflicts import Conflict
from partrev.repo.contents import FileChange
from partrev.repo.pending import Operation

State: TypeAlias = Literal["up to date", "fast-forward", "committed", "conflicts", "ready"]


@dataclass
class FileOutcome:
    """What became of one file that needed more than taking a side. The journal keeps it."""

    path: str
    answers: dict[str, str] = field(default_factory=dict)  # by conflict
    edited: list[str] | None = None  # the hash and mode of what the user made by hand; empty if they removed it
    conflicts: list[Conflict] = field(default_factory=list)
    resolved: list[Conflict] = field(default_factory=list)
    verified: bool | None = None
    warnings: list[str] = field(default_factory=list)
    memo: dict[str, Any] | None = None  # the last merge of its content, and what that depended on

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, value: dict[str, Any]) -> FileOutcome:
        lists: dict[str, Any] = {key: list(map(Conflict.from_json, value[key])) for key in ("conflicts", "resolved")}
        return cls(**value | lists)


@dataclass(frozen=True, slots=True)
class FileConflict:
    """A conflict in one file, with the user's answer if there is one."""

    path: str
    conflict: Conflict
    answer: str | None = None  # "ours", "theirs", "accept", or "value:" and the value

    def to_json(self) -> dict[str, Any]:
        return {"path": self.path, **self.conflict.to_json(), "answer": self.answer}


@dataclass(frozen=True, slots=True)
class MergeResult:
    """Where a merge, revert or cherry-pick stands.

    With "conflicts" or "ready" it is still in progress: resolve, then continue; or abort.
    """

    state: State
    operation: Operation
    name: str  # of what was merged, reverted or picked
    branch: str
    revision: str | None  # HEAD afterwards
    changes: tuple[FileChange, ...] = ()  # to the working copy, since it began
    conflicts: tuple[FileConflict, ...] = ()
    resolved: tuple[FileConflict, ...] = ()
    verified: tuple[str, ...] = ()  # the parts that were rebuilt
    unverified: tuple[str, ...] = ()  # those that should have been, and were not; `warnings` says why
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            key: [each.to_json() for each in getattr(self, key)] for key in ("conflicts", "resolved")
        }
