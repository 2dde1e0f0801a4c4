"""The two sides of one file in a diff."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from partrev.parts.part_source import PartSource


@dataclass(frozen=True)
class FilePair:
    """One file in two versions of a project. A side is None where the file is not there."""

    path: str
    old_path: str | None  # of a renamed file
    state: Literal["added", "modified", "removed", "renamed"]
    old: PartSource | None
    new: PartSource | None
    moves: Mapping[str, str] = field(default_factory=dict)  # of all files between the two versions: old path → new
