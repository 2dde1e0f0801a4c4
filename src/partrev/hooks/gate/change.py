"""What the gate is asked to let in."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from partrev.hooks.gate.workshop import Workshop
from partrev.parts import formats
from partrev.parts.file_tree import FileTree


class Edit(NamedTuple):
    """One of the commits that a check-in brings."""

    author: str
    message: str
    revision: str = ""  # empty for one that is not recorded yet
    later: tuple[str, ...] = ()  # messages that answer for it too, where history cannot be reworded
    released_in: frozenset[str] = frozenset()  # the parts that were released with it in


class OrderCover(NamedTuple):
    """A change order's state, and the paths of its files."""

    state: str
    paths: frozenset[str]


@dataclass(frozen=True)
class Change:
    """A check-in, as a rule sees it."""

    old: FileTree  # already accepted
    new: FileTree
    workshop: Workshop
    edits: Callable[[str], Sequence[Edit]]  # those that touched a path, and were not accepted before
    released: Mapping[str, str] = field(default_factory=dict)  # path → letter
    locks: Mapping[str, str] = field(default_factory=dict)  # path → owner
    orders: Mapping[str, OrderCover] | None = None  # by number; None where no repository keeps them
    doubts: Sequence[str] = ()  # why `released` may lack a part

    @cached_property
    def paths(self) -> list[str]:
        """The paths that are added, modified or removed. Symbolic links are among them."""
        links = (path for path, _ in self.new.links.items() ^ self.old.links.items())
        return sorted({*self.new.changed_from(self.old), *links})

    @cached_property
    def parts(self) -> list[str]:
        """The parts, assemblies and files of values that are added or modified. A mesh is not among them."""
        return [path for path in self.paths if path in self.new.files and formats.of(path).holds != "file"]

    @cached_property
    def reached(self) -> list[str]:
        """The paths that change, and the files that they may change in turn."""
        return sorted({*self.paths, *(each.path for each in self.workshop.impact(rebuild=False).affected)})
