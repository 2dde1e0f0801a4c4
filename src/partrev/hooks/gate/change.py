"""What the gate is asked to let in."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

from partrev.base.errors import PartrevError
from partrev.hooks.gate.rule import Finding
from partrev.parts import formats
from partrev.parts.file_tree import FileTree

if TYPE_CHECKING:
    from partrev.diff.solids.results import FaceDiff
    from partrev.geometry.results import Body, Build
    from partrev.impact.results import Impact
    from partrev.machining.results import PartPlan, PlanCheck
    from partrev.model.differences import PartDiff
    from partrev.model.feature import Model


class Edit(NamedTuple):
    """One of the commits that a check-in brings."""

    author: str
    message: str
    revision: str = ""  # empty for one that is not recorded yet
    later: tuple[str, ...] = ()  # messages that answer for it too, where history cannot be reworded
    released_in: frozenset[str] = frozenset()  # the parts that were released with it in


class Workshop(Protocol):
    """Reads, builds and compares the files of the two sides. Each piece of work is done once."""

    def is_buildable(self, path: str) -> bool: ...
    def model(self, tree: FileTree, path: str) -> Model: ...
    def build(self, tree: FileTree, path: str) -> tuple[Build, list[Body]]: ...
    def diff(self, path: str) -> PartDiff: ...
    def faces(self, path: str) -> FaceDiff: ...
    def plan(self, path: str) -> PartPlan: ...
    def plan_check(self, path: str) -> PlanCheck: ...
    def impact(self, rebuild: bool) -> Impact: ...


@dataclass(frozen=True)
class Change:
    old: FileTree  # already accepted
    new: FileTree
    workshop: Workshop
    edits: Callable[[str], Sequence[Edit]]  # those that touched a path, and were not accepted before
    released: Mapping[str, str] = field(default_factory=dict)  # path → letter
    locks: Mapping[str, str] = field(default_factory=dict)  # path → owner

    @cached_property
    def paths(self) -> list[str]:
        """Added, modified or removed. Symbolic links are among them."""
        links = (path for path, _ in self.new.links.items() ^ self.old.links.items())
        return sorted({*self.new.changed_from(self.old), *links})

    @cached_property
    def parts(self) -> list[str]:
        """Added or modified."""
        return [path for path in self.paths if path in self.new.files and formats.format_of(path)]

    @cached_property
    def reached(self) -> list[str]:
        """Those paths, and the files that they may change in turn."""
        return sorted({*self.paths, *(each.path for each in self.workshop.impact(rebuild=False).affected)})


def moves_between(old: FileTree, new: FileTree) -> dict[str, str]:
    """New path → old path, of the files that kept their bytes and their format."""
    gone = {(old.files[path], formats.format_of(path)): path for path in sorted(old.files.keys() - new.files.keys())}
    added = ((path, (new.files[path], formats.format_of(path))) for path in sorted(new.files.keys() - old.files.keys()))
    return {path: gone.pop(mark) for path, mark in added if mark in gone}


def for_each(paths: Iterable[str], check: Callable[[str], Iterable[Finding]]) -> Iterator[Finding]:
    """A file that cannot be checked is named, and the rest are still checked."""
    for path in paths:
        try:
            yield from check(path)
        except PartrevError as error:
            yield Finding(path, cause_of(error, path), error.hint, "unchecked")


def cause_of(error: PartrevError, path: str) -> str:
    """Give an error's message without the name of this file, which the error may spell with its folder."""
    return error.cause_in(error.path if error.path and error.path.endswith(path) else path)
