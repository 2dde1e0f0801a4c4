"""Writes journals, each of which leads from one save of a document to the next. docs/storage.md has their format."""

import hashlib
import io
import json
import os
import shutil
import socket
import zlib
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from .files import journal_folder, path_in

FORMAT = 1
MAX_BYTES = 1 << 30


class Dump(NamedTuple):
    """One thing that changed, as FreeCAD writes it."""

    kind: str  # "object", "property", "shape", "view", or "document" for a property of the document itself
    owner: str  # the object's name; for "document", the property's type
    name: str  # the property's
    data: bytes


class Journal:
    """The records since a save. They are held in memory until the document is in a repository."""

    def __init__(self, base: str | None) -> None:
        self.base = base  # the hash of the file that the first record applies to
        self.file: Path | None = None
        self._stream: BinaryIO = io.BytesIO()

    def append(self, fields: dict[str, Any], dumps: list[Dump]) -> None:
        """Add a record. Once the system has it, it outlasts FreeCAD."""
        self._stream.write(_record(fields, dumps))
        self._stream.flush()
        if self._stream.tell() > MAX_BYTES:
            raise OSError(f"the journal has grown past its limit of {MAX_BYTES >> 30} GiB")

    def file_in(self, root: Path, document: str, *, copy_base: bool) -> None:
        """Move from memory into a repository. With `copy_base`, the document's file is still the base, and is kept."""
        held = self._stream
        assert isinstance(held, io.BytesIO)
        file = _place(root, document, f"{os.urandom(8).hex()}.open")
        if copy_base:
            shutil.copyfile(document, file.with_suffix(".base"))
        header = {"format": FORMAT, "path": path_in(root, document), "base": self.base}
        self.file, self._stream = file, file.open("xb")
        self._stream.write(_record(header | {"host": socket.gethostname(), "pid": os.getpid()}, []) + held.getvalue())
        self._stream.flush()

    def finish(self, root: Path, document: str, saved: str) -> None:
        """Close it under the hash of the file that it leads to, by which a commit finds it."""
        if self.file is None:
            self.file_in(root, document, copy_base=False)
        assert self.file
        self.append({"kind": "save", "file": saved}, [])
        self._stream.close()
        target, base = _place(root, document, f"{saved}.journal"), self.file.with_suffix(".base")
        if not target.exists():
            if base.exists() and not _place(root, document, f"{self.base}.journal").exists():
                shutil.move(base, target.with_suffix(".base"))
            shutil.move(self.file, target)
        self.discard()

    def discard(self) -> None:
        """Close it, and remove what it has not handed on."""
        self._stream.close()
        if self.file:
            self.file.unlink(missing_ok=True)
            self.file.with_suffix(".base").unlink(missing_ok=True)


def open_journals(root: Path, document: str) -> set[Path]:
    """List the journals of a document that no save has ended, whether or not their FreeCAD still runs."""
    return set(journal_folder(root).glob(f"{_key(root, document)}-*.open"))


def _key(root: Path, document: str) -> str:
    return hashlib.sha256(path_in(root, document).lower().encode(errors="surrogateescape")).hexdigest()[:12]


def _place(root: Path, document: str, name: str) -> Path:
    folder = journal_folder(root)
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{_key(root, document)}-{name}"


def _record(fields: dict[str, Any], dumps: list[Dump]) -> bytes:
    listed = [[*dump[:3], len(dump.data)] for dump in dumps]
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    body = b"".join([json.dumps(fields | {"time": time, "dumps": listed}).encode(), b"\n", *(d.data for d in dumps)])
    return b"%012x%08x%b" % (len(body), zlib.crc32(body), body)
