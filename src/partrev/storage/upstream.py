"""How far a branch is from a remote's branch of its name. `status` asks, so this needs no SQLAlchemy."""

import sqlite3
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.storage.ancestry import OURS, THEIRS, walk
from partrev.storage.heads import ORIGIN, REMOTE, Head, connect


@dataclass(frozen=True, slots=True)
class Upstream:
    """The default remote's branch of the current branch's name, as last seen."""

    name: str  # such as origin/main
    ahead: int  # revisions to push
    behind: int


class _Sqlite(NamedTuple):
    file: Path
    connection: sqlite3.Connection

    def rows(self, statement: str, *values: object) -> list[Any]:
        return self.connection.execute(statement, values).fetchall()

    def numbers(self, revision: str) -> set[int]:
        return {number for (number,) in self.rows("SELECT id FROM revisions WHERE hash = ?", bytes.fromhex(revision))}


def peek_upstream(file: Path, head: Head, default_remote: Callable[[], str | None]) -> Upstream | None:
    """Count the revisions to push and to merge. None where the default remote lacks the branch, or on any damage."""
    with suppress(sqlite3.Error, ValueError, PartrevError), closing(connect(file)) as connection:
        database = _Sqlite(file, connection)
        refs = database.rows("SELECT name, target FROM refs")
        tracking = [(name.removeprefix(REMOTE).partition("/"), tip) for name, tip in refs if name.startswith(REMOTE)]
        tips = {remote: tip for (remote, _, branch), tip in tracking if branch == head.branch}
        if not tips or head.revision is None:
            return None
        # Where there is an origin it is the default, which spares reading the settings.
        if (remote := ORIGIN if ORIGIN in tips else default_remote()) in tips:
            marked = walk(database, database.numbers(head.revision), database.numbers(tips[remote]), {OURS, THEIRS})
            counts = Counter(mark for _, mark in marked)
            return Upstream(f"{remote}/{head.branch}", counts[OURS], counts[THEIRS])
    return None
