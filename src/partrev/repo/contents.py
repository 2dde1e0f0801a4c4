"""What files hold and what happens to them, apart from any revision or working copy."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from partrev.storage.records import Tree

State: TypeAlias = Literal["added", "modified", "removed", "renamed"]


class Content(NamedTuple):
    """What a file holds: the hash of its bytes, and whether it is a symbolic link."""

    file: str  # the hash
    mode: str


class TreeFile(NamedTuple):
    """Where a file is and what it holds, in no particular revision."""

    path: str
    file: str  # the hash
    mode: str = "file"

    @property
    def content(self) -> Content:
        return Content(self.file, self.mode)


@dataclass(frozen=True, slots=True)
class FileChange:
    """What has happened to one file."""

    path: str
    state: State
    old_path: str | None = None  # of a renamed file, which may have been edited as well


def contents_of(tree: Tree) -> dict[str, Content]:
    """Give what each path of a tree holds."""
    return {version.path: Content(version.file or "", version.mode) for version in tree.values()}
