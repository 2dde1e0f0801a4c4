"""Reads the journals that the add-on writes into `.partrev/journal`. docs/storage.md has their format."""

import json
import socket
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from partrev.base.errors import PartrevError
from partrev.base.root import data_folder
from partrev.parts.fragments import Dump, Record
from partrev.storage.records import content_hash

FORMAT = 1
MAX_BYTES = (1 << 30) + (256 << 20)  # the add-on stops at the record that takes it past 1 GiB


class JournalError(PartrevError):
    """A journal cannot be used. That costs only the names of its operations."""


class Journal:
    """The records from one save of a document to the next, or to now."""

    def __init__(self, file: Path) -> None:
        self.file = file
        with file.open("rb") as stream:
            header = _next(stream)
            self._offset = stream.tell()
        if header is None:
            raise JournalError("its journal is damaged")
        if header.fields.get("format") != FORMAT:
            raise JournalError("another version of the add-on wrote its journal", "Run `partrev addon install`.")
        self.header, self.is_cut_short, self.is_saved = header, False, False
        self.path: str = header.fields["path"]
        self.base: str | None = header.fields["base"]  # the hash of the file that the first record applies to

    def records(self) -> Iterator[Record]:
        """Yield the records that have not been read yet. An open journal may end within one, after a crash."""
        last = None
        with self.file.open("rb") as stream:
            stream.seek(self._offset)
            while record := _next(stream):
                self._offset, last = stream.tell(), record
                yield record
            self.is_saved |= bool(last and last.kind == "save")
            self.is_cut_short = stream.seek(0, 2) > self._offset
        if self.file.suffix == ".journal" and not (last and last.fields.get("file") == self.file.stem[-64:]):
            raise JournalError("its journal is damaged")

    def end_at(self, path: str, digest: str) -> None:
        """End an open journal as a save would have: at the file with this hash, at this path."""
        last = [self.header, *self.records()][-1]
        body = json.dumps({"kind": "save", "file": digest, "time": last.time, "dumps": []}).encode() + b"\n"
        with self.file.open("r+b") as stream:
            stream.truncate(stream.seek(self._offset))
            stream.write(b"%012x%08x%b" % (len(body), zlib.crc32(body), body))
        target = self.file.with_name(f"{key_of(path)}-{digest}.journal")
        with suppress(FileNotFoundError):
            self.file.with_suffix(".base").replace(target.with_suffix(".base"))
        self.file.replace(target)

    def base_copy(self) -> bytes | None:
        """Give the file that the first record applies to, if the add-on kept it."""
        with suppress(OSError):
            if content_hash(data := self.file.with_suffix(".base").read_bytes()) == self.base:
                return data
        return None


def folder_of(root: Path) -> Path:
    """Give the folder of a repository's journals."""
    return data_folder(root, of_work_tree=True) / "journal"


def key_of(path: str) -> str:
    """Give the start of the names of one document's journals."""
    return content_hash(path.lower().encode(errors="surrogateescape"))[:12]


class Finished:
    """The journals that end at a save, as they are now. Each has the hash of the saved file in its name."""

    def __init__(self, root: Path) -> None:
        self._files = sorted(folder_of(root).glob("*.journal"))
        self._by_hash = {file.stem[-64:]: file for file in self._files}

    def __bool__(self) -> bool:
        return bool(self._files)

    def __contains__(self, digest: str | None) -> bool:
        return digest in self._by_hash

    @property
    def hashes(self) -> list[str]:
        """The hashes of the files that they lead to."""
        return list(self._by_hash)

    def ending_at(self, digest: str) -> Path:
        """Give the one that leads to the file with this hash."""
        return self._by_hash[digest]

    def of(self, paths: Iterable[str]) -> list[Path]:
        """List those of the documents at these paths, oldest first."""
        keys = tuple(map(key_of, paths))
        return sorted((file for file in self._files if file.name.startswith(keys)), key=written_at)

    def chain(self, end: str | None, start: str | None) -> list[Journal]:
        """List the journals that lead to the file with the hash `end`, from `start` or as far back as they go."""
        found: dict[str, Journal] = {}
        while end in self._by_hash and end != start and end not in found:
            found[end] = Journal(self._by_hash[end])
            end = found[end].base
        return list(found.values())[::-1]


def written_at(file: Path) -> int:
    """Give the time of a journal's last record. One that is gone counts as old."""
    try:
        return file.stat().st_mtime_ns
    except OSError:
        return 0


def left_open(root: Path, path: str | None = None) -> list[Path]:
    """List the journals that a FreeCAD had open when it ended, of one document or of all, oldest first."""

    def is_left(file: Path) -> bool:
        try:
            return not _is_running(Journal(file).header)
        except (OSError, JournalError, LookupError):
            return written_at(file) > 0 and file.stat().st_size > 0  # it is damaged, and not just new or saved

    return sorted(filter(is_left, folder_of(root).glob(f"{key_of(path) if path else ''}*.open")), key=written_at)


def remove(files: Iterable[Path]) -> None:
    """Remove journals, each with its copy of the base."""
    for file in files:
        with suppress(OSError):  # one that stays does no harm
            file.unlink(missing_ok=True)
            file.with_suffix(".base").unlink(missing_ok=True)


def _next(stream: BinaryIO) -> Record | None:
    """None at the end, and at a record that is cut short or damaged."""
    try:
        frame = stream.read(20)
        size, checksum = int(frame[:12], 16), int(frame[12:], 16)
        if not 0 < size <= MAX_BYTES - stream.tell() or zlib.crc32(body := stream.read(size)) != checksum:
            return None
        at = body.index(b"\n") + 1
        fields, dumps = json.loads(body[:at]), []
        for kind, owner, name, length in fields["dumps"]:
            dumps.append(Dump(kind, owner, name, body[at : at + length]))
            at += length
        time = datetime.fromisoformat(fields["time"]).isoformat()
        return Record(fields.get("kind", ""), str(fields.get("name", "")), time, dumps, fields)
    except (ValueError, LookupError, TypeError):
        return None


def _is_running(header: Record) -> bool:
    """Of another computer's FreeCAD that cannot be told, so its journal is left alone."""
    import psutil

    if header.fields["host"] != socket.gethostname():
        return True
    try:
        process = psutil.Process(header.fields["pid"])
        # A later process may have been given the same id.
        is_older = process.create_time() <= datetime.fromisoformat(header.time).timestamp() + 2
        return is_older and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
