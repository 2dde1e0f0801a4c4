"""What a store holds. Records name each other by content hash, so they mean the same in any database."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias


def content_hash(data: bytes) -> str:
    """Hash the bytes of a file or of events."""
    return hashlib.sha256(data).hexdigest()


def record_hash(*fields: object) -> str:
    """Hash the fields of a record."""
    return content_hash(json.dumps(fields, separators=(",", ":")).encode())


@dataclass(frozen=True, slots=True)
class Version:
    """What one revision did to one file, compared with its first parent."""

    part: str  # the file's id, which outlives its path
    path: str
    file: str | None  # the hash of its bytes; None where the revision removed it
    mode: str = "file"  # or "link", whose bytes are the target
    previous: str | None = None  # the revision that holds the version before
    authored: str | None = None  # the hash of the events that its author recorded
    revision: str = ""
    number: int = field(default=0, compare=False)  # the row, in this database only


# The files of one revision, by part.
Tree: TypeAlias = dict[str, Version]


@dataclass(frozen=True, slots=True)
class Revision:
    """One commit. Its files are the versions that name it."""

    id: str
    parents: tuple[str, ...]
    author: str
    time: str  # ISO 8601, with the author's offset from UTC
    message: str


def revision_id(parents: Iterable[str], author: str, time: str, message: str, versions: Iterable[Version]) -> str:
    """Give a revision's id, which covers its parents and its versions."""
    files = sorted((v.part, v.path, v.file, v.mode, v.previous, v.authored) for v in versions)
    return record_hash("revision", list(parents), author, time, message, files)


@dataclass(frozen=True, slots=True)
class EventSet:
    """What one reader made of one version: the events that lead to it from the version before."""

    revision: str
    part: str
    reader: int
    events: str  # the hash of their stored form
    count: int
    needs: tuple[str, ...] = ()  # the other files that the reader asked for
    warnings: tuple[str, ...] = ()
    problem: str | None = None  # why the file is only a blob; there are no events then

    @property
    def id(self) -> str:
        notes = (self.needs, self.warnings, self.problem)
        return record_hash("events", self.revision, self.part, self.reader, self.events, self.count, *notes)


@dataclass(frozen=True, slots=True)
class LedgerEntry:
    """One event in the ledger, such as a release or a lock."""

    topic: str  # "release", "change", "number" or "lock"
    subject: str  # what it is about: a part's id, or a path
    data: Mapping[str, Any]  # anything that JSON holds
    author: str
    time: str  # ISO 8601
    revision: str | None = None  # it travels with the entry, and `gc` keeps it
    previous: str | None = None  # the id of the entry before, about the same subject

    @property
    def text(self) -> str:
        return json.dumps(self.data, sort_keys=True, separators=(",", ":"))

    @property
    def id(self) -> str:
        fields = (self.topic, self.subject, self.text, self.author, self.time, self.revision, self.previous)
        return record_hash("entry", *fields)
