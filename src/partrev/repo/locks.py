"""Who holds which file. `status` asks, so this needs no SQLAlchemy; `locking` changes it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partrev.base.paths import nfc
from partrev.repo.layout import peek_latest

TOPIC = "lock"  # in the ledger, whose subject is the path


@dataclass(frozen=True, slots=True)
class Lock:
    """One person's sole right to push changes to a file."""

    path: str
    owner: str
    time: str  # ISO 8601
    reason: str = ""


def held(root: Path) -> dict[str, Lock]:
    """Give the locks by path, as last seen on the remote."""
    return locks_from(peek_latest(root, TOPIC))


def held_by_others(locks: dict[str, Lock], paths: Iterable[str], author: str) -> list[Lock]:
    """List the locks on these paths that are not the author's."""
    return [locks[path] for path in sorted(locks.keys() & set(map(nfc, paths))) if locks[path].owner != author]


def locks_from(last: Iterable[tuple[str, str, str, Any]]) -> dict[str, Lock]:
    """Give the locks in force, from the subject, author, time and data of the last entry about each path."""
    return {
        path: Lock(path, author, time, str(data.get("reason", "")))
        for path, author, time, data in sorted(last, key=lambda entry: entry[0])
        if isinstance(data, dict) and data.get("action") == "lock"
    }
