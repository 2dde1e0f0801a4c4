"""The two sides of one file in a diff."""

from dataclasses import dataclass
from typing import Literal

from partrev.parts.part_source import PartSource
from partrev.parts.repointing import Moves


@dataclass(frozen=True)
class FilePair:
    """One file in two versions of a project. A side is None where the file is not there."""

    path: str
    old_path: str | None  # of a renamed file
    state: Literal["added", "modified", "removed", "renamed"]
    old: PartSource | None
    new: PartSource | None
    moves: Moves | None = None  # of all files between the two versions, if any moved
