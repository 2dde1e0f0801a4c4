"""The current branch and revision, read without SQLAlchemy, whose import would be most of the time of a `status`."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

FORMAT = "1"  # the newest migration
BRANCH = "branch/"
WAIT = 120  # seconds to wait for another process that is writing


class Head(NamedTuple):
    branch: str
    revision: str | None  # None before the first commit


def head_of(refs: Mapping[str, str]) -> Head:
    return Head(refs["HEAD"].removeprefix(BRANCH), refs.get(refs["HEAD"]))


def connect(file: Path) -> sqlite3.Connection:
    """Never creates the file, and never starts a transaction by itself."""
    return sqlite3.connect(f"{file.absolute().as_uri()}?mode=rw", uri=True, timeout=WAIT, isolation_level=None)


def peek(file: Path) -> Head | None:
    """None where anything is unusual: opening the store then mends it, or says what it is."""
    try:
        with closing(connect(file)) as connection:
            if connection.execute("SELECT version_num FROM alembic_version").fetchall() != [(FORMAT,)]:
                return None
            return head_of(dict(connection.execute("SELECT name, target FROM refs").fetchall()))
    except (sqlite3.Error, ValueError, KeyError):
        return None
