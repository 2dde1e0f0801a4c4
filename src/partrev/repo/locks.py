"""Exclusive locks on files, as the ledger has them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from partrev.repo.layout import database_of
from partrev.storage.heads import peek_latest

TOPIC = "lock"


@dataclass(frozen=True, slots=True)
class Lock:
    path: str
    owner: str
    time: str  # ISO 8601
    reason: str = ""


def held(root: Path) -> dict[str, Lock]:
    """By path, as last seen on the remote."""
    last = peek_latest(database_of(root), TOPIC)
    locks = (
        Lock(data["path"], author, time, data["reason"]) for _, author, time, data in last if data["action"] == "lock"
    )
    return {lock.path: lock for lock in locks}


def blocking(root: Path, paths: Iterable[str], author: str) -> list[Lock]:
    """The locks that others hold on these files."""
    locks = held(root)
    return [locks[path] for path in paths if path in locks and locks[path].owner != author]
