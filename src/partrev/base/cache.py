"""The cache on disk: checksummed entries, each a JSON header and some bytes, under the hash of what made them."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import zstandard

from partrev.base.errors import PartrevError
from partrev.base.root import FOLDER, own_root
from partrev.base.system import user_cache_folder

DEFAULT_LIMIT = 1_000_000_000  # bytes
ENGINE = ("base", "formats", "geometry", "model", "parts", "recognition")  # all that a builder may import

_ENTRY = re.compile(r"[0-9a-f]{38}(\.[0-9]+\.tmp)?")
_HOUR = 3600


def digest(*parts: Any) -> str:
    """Hash values that are plain JSON, for a cache's key."""
    return digest_bytes(json.dumps(parts, sort_keys=True, separators=(",", ":")).encode())


def digest_bytes(data: bytes) -> str:
    """Hash bytes, for a cache's key."""
    return hashlib.sha256(data).hexdigest()[:40]


@cache
def engine_version() -> str:
    """Give a hash that changes with the kernel's version, and with any code that makes shapes."""
    package = Path(__file__).parent.parent
    kernel = find_spec("OCP")
    site = Path(kernel.origin).parent.parent if kernel and kernel.origin else package
    versions = sorted(path.name for path in site.glob("cadquery_ocp*.dist-info"))
    return digest(versions, [code_version(package / folder) for folder in ENGINE])


@cache
def rules_version(module: str) -> str:
    """Identify the code that builds by the rules in this module: the engine, and a plug-in's own folder."""
    spec = None if module.startswith("partrev.") else find_spec(module)
    own = Path(spec.origin) if spec and spec.origin else None
    code = own and (code_version(own.parent) if "." in module else digest_bytes(own.read_bytes()))
    return digest(engine_version(), module, code)


@cache
def code_version(folder: Path) -> str:
    """Hash the code in a folder, for the key of an answer that this code gives."""
    return digest(
        [digest_bytes(path.read_bytes()) for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.json")])]
    )


@cache
def code_stamp() -> str:
    """Stand for all of partrev's code, in a key that must be quick to make.

    The times of its folders serve, since an install or a checkout replaces files and does not write into them.
    """
    folders = [os.fspath(Path(__file__).parent.parent)]
    for folder in folders:
        folders += (entry.path for entry in os.scandir(folder) if entry.is_dir() and entry.name != "__pycache__")
    return digest(sorted(os.stat(folder).st_mtime_ns for folder in folders))


@dataclass(frozen=True)
class Entry:
    """What is kept under one key: a header of plain JSON, and any bytes."""

    header: Any
    blobs: Sequence[bytes] = ()


@dataclass(frozen=True)
class CacheInfo:
    """How much a cache holds, or how much was dropped from it."""

    folder: Path
    entries: int
    size: int  # bytes


class Cache:
    """Entries in a folder; with no folder it holds nothing. Trouble with the disk is remembered, never raised."""

    def __init__(self, folder: Path | None = None, limit: int = DEFAULT_LIMIT) -> None:
        self.folder = folder
        self.limit = limit
        self.hits = 0
        self.healed = 0  # corrupt entries that were dropped
        self.unwritable = ""  # the cause
        self._written = 0

    def get(self, key: str) -> Entry | None:
        """Give the entry under a key, or None. A corrupt one is dropped."""
        if self.folder is None:
            return None
        path = self._path(key)
        try:
            with open(path, "rb") as file:
                data, used = file.read(), os.fstat(file.fileno()).st_mtime
        except IsADirectoryError:
            self.healed += 1
            shutil.rmtree(path, ignore_errors=True)
            return None
        except OSError:
            return None
        entry = _unpack(key, data)
        if entry is not None:
            self.hits += 1
        with contextlib.suppress(OSError):
            if entry is None:
                self.healed += 1
                os.unlink(path)
            elif time.time() - used > _HOUR:
                os.utime(path)  # pruning goes by last use
        return entry

    def put(self, key: str, entry: Entry) -> None:
        """Keep an entry under a key."""
        if self.folder is None or self.unwritable:
            return
        path, data = self._path(key), _pack(key, entry)
        draft = f"{path}.{os.getpid()}{threading.get_native_id()}.tmp"
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(draft, "wb") as file:  # no fsync: the checksum catches what a power cut leaves
                file.write(data)
            os.replace(draft, path)
            self._written += len(data)
        except OSError as error:
            self.unwritable = error.strerror or str(error)
            with contextlib.suppress(OSError):
                os.unlink(draft)

    def keep_within_limit(self) -> None:
        """Prune the cache once a tenth of its limit has been written, since listing it is slow."""
        if self.folder is None or not self._written:
            return
        tally = self.folder / "written"
        with contextlib.suppress(OSError):
            with open(tally, "a+b") as file:
                file.write(b"%d\n" % self._written)
                file.seek(0)
                amounts = [int(line) for line in file if line.strip().isdigit()]
            self._written = 0
            if sum(amounts) > self.limit / 10 or len(amounts) > 1000:
                tally.unlink()
                self.prune(int(self.limit * 0.9))

    def info(self) -> CacheInfo:
        """Count the entries and their bytes."""
        assert self.folder
        sizes = [status.st_size for _, status in self._files()]
        return CacheInfo(self.folder, len(sizes), sum(sizes))

    def prune(self, size: int) -> CacheInfo:
        """Drop the entries used longest ago until the rest fit. Gives what was dropped."""
        assert self.folder
        files = sorted(self._files(), key=lambda file: file[1].st_mtime)
        excess = sum(status.st_size for _, status in files) - size
        count = freed = 0
        for path, status in files:
            if size and freed >= excess:
                break
            path.unlink(missing_ok=True)
            count, freed = count + 1, freed + status.st_size
        return CacheInfo(self.folder, count, freed)

    def _path(self, key: str) -> str:
        return os.path.join(self.folder or "", key[:2], key[2:])

    def _files(self) -> Iterator[tuple[Path, os.stat_result]]:
        """Yield the entries' files, and nothing else that the folder may hold."""
        for path in self.folder.glob("[0-9a-f][0-9a-f]/*") if self.folder else ():
            if _ENTRY.fullmatch(path.name) and path.is_file():
                with contextlib.suppress(FileNotFoundError):
                    yield path, path.stat()


def user_cache() -> Cache:
    """Give the user's own cache, for what depends on a file's bytes alone."""
    return Cache(user_cache_folder(), _size_limit())


def cache_for(folder: Path) -> Cache:
    """Give the cache of the repository that holds the folder; or else, as in a git clone, the user's."""
    root = own_root(folder)
    return Cache(root / FOLDER / "cache", _size_limit()) if root else user_cache()


def _size_limit() -> int:
    text = os.environ.get("PARTREV_CACHE_MB", "").strip()
    if text and not (text.isascii() and text.isdigit()):
        raise PartrevError(f"PARTREV_CACHE_MB: {text!r} is not a whole number", "Give megabytes, such as 500.")
    return int(text) * 1_000_000 if text else DEFAULT_LIMIT


def _pack(key: str, entry: Entry) -> bytes:
    head = json.dumps([entry.header, [len(blob) for blob in entry.blobs]], separators=(",", ":")).encode()
    body = zstandard.compress(b"".join([head, b"\n", *entry.blobs]), 1)
    return hashlib.sha256(key.encode() + body).digest() + body


def _unpack(key: str, data: bytes) -> Entry | None:
    if hashlib.sha256(key.encode() + data[32:]).digest() != data[:32]:
        return None
    head, _, rest = zstandard.decompress(data[32:]).partition(b"\n")
    header, sizes = json.loads(head)
    blobs, start = [], 0
    for size in sizes:
        blobs.append(rest[start : start + size])
        start += size
    return Entry(header, blobs)
