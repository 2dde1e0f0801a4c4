"""The journal of a switch, merge, revert or cherry-pick that has begun to change the working copy and not ended.

It is written whole before the first file is, and says enough to finish or to go back. It counts only while HEAD is
where it began, so the transaction that moves HEAD also ends it.
"""

import json
import os
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.root import FOLDER
from partrev.storage.heads import Head

Operation: TypeAlias = Literal["switch", "fast-forward", "merge", "revert", "cherry-pick"]


@dataclass
class Pending:
    """The journal's content: an operation that has begun to change the working copy."""

    operation: Operation
    branch: str
    head: str | None
    other: str  # the revision that is switched to, merged, reverted or picked
    name: str  # as people call it; for a switch, the branch
    message: str = ""
    author: str | None = None
    bases: list[str] = field(default_factory=list)  # the change from these revisions ...
    theirs: str | None = None  # ... to this one is applied to HEAD
    only: dict[str, list[str]] | None = None  # only to these files, and to these features of each if any are named
    step: int | None = None  # only this one of the operations that `other` made on the one file in `only`
    rebuild: bool = True
    handmade: list[str] = field(default_factory=list)  # the hashes of files that the user resolved by hand
    stamp: str = ""  # new at each save
    # Every path that it changes, with each hash that it has put there, is about to, or was given as a resolution.
    touched: dict[str, list[str]] = field(default_factory=dict)
    unwritten: list[str] = field(default_factory=list)  # the paths that may not be as `files` says yet
    files: dict[str, Any] = field(default_factory=dict)  # by part: path, hash and mode, or None; where unlike HEAD
    merges: dict[str, Any] = field(default_factory=dict)  # by part: each file that both sides changed

    def spare(self, kept: Collection[str] = ()) -> dict[str, set[str]]:
        """Give, by path, the hashes that may be replaced. What was resolved by hand may not, unless it is `kept`."""
        handmade = set(self.handmade).difference(kept)
        return {path: set(files) - handmade for path, files in self.touched.items()}


def file_of(root: Path) -> Path:
    """Give the journal's file."""
    return root / FOLDER / "pending.json"


def load(root: Path, head: Head) -> Pending | None:
    """Read the journal. None where there is none, or HEAD has moved since it began."""
    try:
        found = Pending(**json.loads(file_of(root).read_bytes()))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError) as error:
        hint = "Delete it. `partrev status` then lists the files that were changed, and `partrev restore` undoes that."
        raise PartrevError(f"{file_of(root)}: damaged, so the merge that it records cannot go on", hint) from error
    return found if (found.branch, found.head) == head else None


def save(root: Path, pending: Pending) -> None:
    """Write the journal whole."""
    pending.stamp = os.urandom(8).hex()
    write_whole(file_of(root), json.dumps(asdict(pending)).encode())


def clear(root: Path, pending: Pending) -> None:
    """Remove this operation's journal, but not one that another process has begun since HEAD moved."""
    if load(root, Head(pending.branch, pending.head)):
        file_of(root).unlink(missing_ok=True)


def refuse_if_any(root: Path, head: Head) -> None:
    """Refuse to go on while an operation is in progress."""
    if found := load(root, head):
        raise PartrevError(f"{found.name}: its {found.operation} is in progress", way_out(found))


def way_out(pending: Pending) -> str:
    """Give the hint on how to finish or abort an operation."""
    command = "merge" if pending.operation == "fast-forward" else pending.operation
    first = (
        "Run `partrev resolve`, then" if any(file["conflicts"] for file in pending.merges.values()) else "Finish with"
    )
    return f"{first} `partrev {command} --continue`; or go back with `partrev {command} --abort`."
