"""The current branch and revision, read without SQLAlchemy, whose import would be most of the time of a `status`."""

import json
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "3"  # the newest migration

# The namespaces of refs. Every ref but HEAD names a revision, which `gc` keeps. Only branches and tags travel.
BRANCH = "branch/"
REMOTE = "remote/"  # then the remote's name, "/" and the branch: where that was when last seen
AUTOSAVE = "autosave"
IMPORT = "import/"
TAG = "tag/"
FETCHED = "fetched/"  # as REMOTE, for the last address that has no name

ORIGIN = "origin"  # the remote that a clone came from
RECEIVING = "receiving"  # in the table `state`: revisions have arrived, and HEAD has no branch yet
WAIT = 120  # seconds to wait for another process that is writing


class Head(NamedTuple):
    """The current branch, and the revision that it is at."""

    branch: str
    revision: str | None  # None before the first commit


def head_of(refs: Mapping[str, str]) -> Head:
    """Find HEAD among the refs."""
    return Head(refs["HEAD"].removeprefix(BRANCH), refs.get(refs["HEAD"]))


def connect(file: Path) -> sqlite3.Connection:
    """Open an SQLite file. It never creates the file, and never starts a transaction by itself."""
    uri = file.absolute().as_uri()
    if not uri.startswith("file:///"):  # on a share: SQLite takes no host there, but a path that begins with one
        uri = uri.replace("file://", "file:////", 1)
    return sqlite3.connect(f"{uri}?mode=rw", uri=True, timeout=WAIT, isolation_level=None)


def peek(file: Path) -> Head | None:
    """Read HEAD. None where anything is unusual: opening the store then mends it, or says what it is."""
    try:
        with closing(connect(file)) as connection:
            if connection.execute("SELECT version_num FROM alembic_version").fetchall() != [(FORMAT,)]:
                return None
            return head_of(dict(connection.execute("SELECT name, target FROM refs").fetchall()))
    except (sqlite3.Error, ValueError, KeyError):
        return None


def peek_latest(file: Path, topic: str) -> list[tuple[str, str, str, Any]]:
    """Read the subject, author, time and data of the ledger's last entry about each subject."""
    query = "SELECT subject, author, time, data, max(position) FROM ledger WHERE topic = ? GROUP BY subject"
    try:
        with closing(connect(file)) as connection:
            rows = connection.execute(query, (topic,)).fetchall()
        return [(_text(subject), _text(author), time, json.loads(data)) for subject, author, time, data, _ in rows]
    except (sqlite3.Error, ValueError, TypeError):  # format 1 has no ledger, and `verify` names a damaged one
        return []


def _text(stored: bytes) -> str:
    return bytes.decode(stored, errors="surrogateescape")
