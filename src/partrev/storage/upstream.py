"""How far a branch is from a remote's branch of its name. `status` asks, so this needs no SQLAlchemy."""

import sqlite3
from collections import Counter
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from partrev.storage.heads import REMOTE, Head, connect

_OURS, _THEIRS, _BOTH = 1, 2, 3


@dataclass(frozen=True, slots=True)
class Upstream:
    name: str  # such as origin/main, as last seen
    ahead: int  # revisions to push
    behind: int


def peek_upstream(file: Path, head: Head) -> Upstream | None:
    """Of origin, or else of the first remote that has this branch. None too where the store is damaged."""
    with suppress(sqlite3.Error, ValueError), closing(connect(file)) as connection:
        refs = connection.execute("SELECT name, target FROM refs")
        tips = {name.removeprefix(REMOTE): tip for name, tip in refs if name.startswith(REMOTE)}
        names = sorted(name for name in tips if name.partition("/")[2] == head.branch)
        if not names or head.revision is None:
            return None
        name = f"origin/{head.branch}" if f"origin/{head.branch}" in names else names[0]
        counts = _sides(connection, {_OURS: head.revision, _THEIRS: tips[name]})
        return Upstream(name, counts[_OURS], counts[_THEIRS])
    return None


def _sides(connection: sqlite3.Connection, tips: dict[int, str]) -> Counter[int]:
    """Newest first, until all that is left is common. A parent's number is below its child's."""
    ends, counts = Counter[int](), Counter[int]()
    for side, tip in tips.items():
        for (number,) in connection.execute("SELECT id FROM revisions WHERE hash = ?", (bytes.fromhex(tip),)):
            ends[number] |= side
    while any(side != _BOTH for side in ends.values()):
        side = ends.pop(number := max(ends))
        counts[side] += 1
        for (parent,) in connection.execute(
            "SELECT parent FROM parents WHERE revision = ?1 AND parent < ?1", (number,)
        ):
            ends[parent] |= side
    return counts
