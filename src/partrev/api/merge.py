"""Merging three versions of one file. It needs no repository."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partrev.api.parts import PartSource, open_part
from partrev.diff.merge.conflicts import Conflict, Decisions, Resolutions
from partrev.formats import Neighbour


@dataclass(frozen=True)
class Merged:
    """While a conflict is open, `data` is our file as it was."""

    path: str
    data: bytes
    conflicts: tuple[Conflict, ...] = ()
    resolved: tuple[Conflict, ...] = ()
    verified: bool | None = None  # None where nothing new was made, or the file is no part
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "path": self.path,
            "conflicts": [conflict.to_json() for conflict in self.conflicts],
            "resolved": [conflict.id for conflict in self.resolved],
            "verified": self.verified,
            "warnings": list(self.warnings),
        }


def merge_file(
    base: str | Path | PartSource | None,
    ours: str | Path | PartSource,
    theirs: str | Path | PartSource,
    *,
    resolutions: Resolutions | None = None,
    only: Collection[str] | None = None,
    verify: bool = True,
    neighbour: Neighbour | None = None,
) -> Merged:
    old, mine, yours = (p if p is None or isinstance(p, PartSource) else open_part(p) for p in (base, ours, theirs))
    assert mine and yours
    if mine.data == yours.data or (old and old.data == yours.data):
        return Merged(mine.path, mine.data)
    if old and old.data == mine.data and only is None:
        return Merged(mine.path, yours.data)
    decisions = Decisions(resolutions)
    side = decisions.ask(Conflict("file", "file", "", "", None, None, None, "both sides changed the file"))
    data = yours.data if side == "theirs" else mine.data
    return Merged(mine.path, data, tuple(decisions.open.values()), tuple(decisions.resolved.values()))
