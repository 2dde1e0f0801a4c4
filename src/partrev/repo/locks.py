"""Who holds which file. `status` asks, so this needs no SQLAlchemy; `locking` changes it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partrev.base.paths import nfc
from partrev.repo.layout import database_of
from partrev.storage.heads import peek_latest

TOPIC = "lock"  # in the ledger, whose subject is the path


@dataclass(frozen=True, slots=True)
class Lock:
    path: str
    owner: str
    time: str  # ISO 8601
    reason: str = ""


def held(root: Path) -> dict[str, Lock]:
    """By path, as last seen on the remote."""
    return standing(peek_latest(database_of(root), TOPIC))


def against(locks: dict[str, Lock], paths: Iterable[str], author: str) -> list[Lock]:
    return [locks[path] for path in sorted(locks.keys() & set(map(nfc, paths))) if locks[path].owner != author]


def standing(last: Iterable[tuple[str, str, str, Any]]) -> dict[str, Lock]:
    """From the subject, author, time and data of the last entry about each path."""
    return {
        path: Lock(path, author, time, str(data.get("reason", "")))
        for path, author, time, data in sorted(last, key=lambda entry: entry[0])
        if isinstance(data, dict) and data.get("action") == "lock"
    }
