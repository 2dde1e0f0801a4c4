"""Bytes by their hash: files and events. Each is packed with zstd against an earlier one, or is a list of chunks."""

import hashlib
import io
import zlib
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import BinaryIO, NamedTuple

import sqlalchemy as sa
import zstandard

from partrev.storage import chunks
from partrev.storage.chunks import CHUNKED, LARGE, MAX_LARGE, Chunk
from partrev.storage.connection import Connection, batches
from partrev.storage.errors import MAX_FILE, DamageError, NotWritableError, OvertakenError, TooLargeError
from partrev.storage.packing import BEST, CHUNK, PLAIN, UNREADABLE, form_of, original_bytes, pack, unpack
from partrev.storage.records import content_hash
from partrev.storage.schema import objects

# A read unpacks a chain of bases, so a chain ends at either limit.
MAX_CHAIN = 32
MAX_CHAIN_BYTES = 256 << 20

_KEPT_BYTES = 32 << 20
_STEP_CHUNKS = 16  # in one transaction, so that a large file keeps nobody else waiting

_BY_HASH = sa.select(objects.c.id, objects.c.depth).where(objects.c.hash == sa.bindparam("hash"))
_BY_NUMBER = sa.select(objects).where(objects.c.id == sa.bindparam("number"))
_LISTS = sa.select(objects.c.hash, objects.c.data).where(objects.c.depth == CHUNKED)
_LIST = _LISTS.where(objects.c.hash == sa.bindparam("hash"))
_bases = objects.alias()
_PACKED = sa.select(objects.c.id, objects.c.hash, _bases.c.hash, objects.c.data).outerjoin(
    _bases, objects.c.base == _bases.c.id
)


class PackedObject(NamedTuple):
    """An object as it is stored: packed against its base, if it has one."""

    digest: str
    base: str | None
    data: bytes


class Objects:
    """The table of objects."""

    def __init__(self, database: Connection) -> None:
        self._database = database
        self._recent: dict[int, bytes] = {}  # unpacked, since the next one is often packed against it

    def __contains__(self, digest: str) -> bool:
        return self._database.first(_BY_HASH, hash=digest) is not None

    def hashes(self) -> list[str]:
        """List the hash of every object, oldest first."""
        return [digest for (digest,) in self._database.rows(sa.select(objects.c.hash).order_by(objects.c.id))]

    def number(self, digest: str) -> int:
        """Give an object's row, in this database only."""
        row = self._database.first(_BY_HASH, hash=digest)
        if row is None:
            raise self._damage(digest, "is missing")
        return int(row.id)

    def get(self, digest: str) -> bytes:
        """Give an object's bytes. Raises DamageError unless they match their hash."""
        if not (listed := self.chunks_of(digest)):
            return self._packed_one(digest)
        if sum(chunk.size for chunk in listed) > MAX_FILE:
            raise TooLargeError
        whole = io.BytesIO()
        whole.writelines(self._joined(digest, listed))
        return whole.getvalue()

    def pieces(self, digest: str) -> Iterator[bytes]:
        """Yield an object's bytes, a large one in pieces. Raises DamageError, at the latest after the last."""
        listed = self.chunks_of(digest)
        return self._joined(digest, listed) if listed else iter([self.get(digest)])

    def check(self, digest: str) -> None:
        """Raise DamageError unless an object is whole."""
        for _ in self.pieces(digest):
            pass

    def chunks_of(self, digest: str) -> list[Chunk]:
        """List the chunks of a large object. Any other has none."""
        row = self._database.first(_LIST, hash=digest)
        return chunks.listed_in(row.data) if row else []

    def chunks_in(self, digests: Collection[str]) -> set[str]:
        """Give the hashes of the chunks of all these objects."""
        rows = self._database.rows_among(_LISTS, objects.c.hash, digests)
        for row in (row for row in rows if not chunks.listed_in(row.data)):
            raise self._damage(row.hash, "has a damaged list of chunks")
        return {chunk.digest for row in rows for chunk in chunks.listed_in(row.data)}

    def _joined(self, digest: str, listed: Sequence[Chunk]) -> Iterator[bytes]:
        whole = hashlib.sha256()
        for chunk in listed:
            if len(piece := self._packed_one(chunk.digest)) != chunk.size:
                raise self._damage(digest, "has a damaged list of chunks")
            whole.update(piece)
            yield piece
        if whole.hexdigest() != digest:
            raise self._damage(digest, "does not match its hash")

    def _packed_one(self, digest: str) -> bytes:
        try:
            data = original_bytes(self._unpacked(self.number(digest)))
        except UNREADABLE as error:
            raise self._damage(digest, f"is damaged ({error})") from error
        if content_hash(data) != digest:
            raise self._damage(digest, "does not match its hash")
        return data

    def put(self, data: bytes, like: str | None = None) -> str:
        """Store bytes unless they are there, and give their hash. `like` names an object that they resemble."""
        digest = content_hash(data)
        if digest in self:
            return digest
        if len(data) > LARGE and self._database.takes_chunks:
            return self.put_large(io.BytesIO(data), like)
        if len(data) > MAX_FILE:
            raise NotWritableError("too large for its format", "Its owner must open it once.", path=self._database.file)
        self._insert(digest, form_of(data), like)
        return digest

    def put_packed(self, made: PackedObject) -> None:
        """Store what `packed_alone` has made here, unless it is there."""
        if made.digest not in self:
            self._database.insert(objects, hash=made.digest, depth=0, checksum=_sum(made.data, 0), data=made.data)

    def put_large(self, stream: BinaryIO, like: str | None = None) -> str:
        """Store a file in chunks, and give its hash. Outside a transaction it takes many short ones."""
        earlier = [chunk.digest for chunk in self.chunks_of(like)] if like else []
        # A chunk that is new most likely resembles the one that used to follow the chunk before it.
        following = dict(pairwise([None, *earlier]))
        whole, listed = hashlib.sha256(), list[Chunk]()
        for step in batches(chunks.cut(stream), _STEP_CHUNKS):
            with self._database.writing():
                self.forget()
                for piece in step:
                    whole.update(piece)
                    if (digest := content_hash(piece)) not in self:
                        self._insert(digest, PLAIN + piece, following.get(listed[-1].digest if listed else None), CHUNK)
                    listed.append(Chunk(digest, len(piece)))
        with self._database.writing():
            if self.lacking({chunk.digest for chunk in listed}):
                raise OvertakenError(f"{self._database.file}: `gc` has taken part of a file meanwhile")
            if whole.hexdigest() not in self:
                self._insert_list(whole.hexdigest(), listed)
        return whole.hexdigest()

    def _insert(self, digest: str, form: bytes, like: str | None, most: int = BEST) -> None:
        base, depth, earlier = self._base(like, len(form))
        packed = pack(form, earlier, most)
        if unpack(packed, earlier) != form:
            base, depth, packed = None, 0, pack(form)
        self._database.insert(objects, hash=digest, base=base, depth=depth, checksum=_sum(packed, depth), data=packed)

    def _insert_list(self, digest: str, listed: Sequence[Chunk]) -> None:
        self._database.insert(objects, hash=digest, depth=CHUNKED, checksum=0, data=chunks.encode(listed))

    def lacking(self, digests: Collection[str]) -> set[str]:
        """Pick the hashes that it has no object for."""
        held = self._database.rows_among(sa.select(objects.c.hash), objects.c.hash, digests)
        return set(digests) - {digest for (digest,) in held}

    def sizes(self, digests: Collection[str]) -> dict[str, int]:
        """Give the packed size of each object, with each base before those that are packed against it."""
        query = sa.select(objects.c.id, objects.c.hash, sa.func.length(objects.c.data))
        found = {digest: size for _, digest, size in sorted(self._database.rows_among(query, objects.c.hash, digests))}
        for digest in set(digests) - found.keys():
            raise self._damage(digest, "is missing")
        return found

    def packed(self, digests: Collection[str]) -> list[PackedObject]:
        """List objects as they are stored, bases first. Nothing is checked: `adopt` does that."""
        rows = self._database.rows_among(_PACKED, objects.c.hash, digests)
        return [PackedObject(*row[1:]) for row in sorted(rows, key=lambda row: row.id)]

    def adopt(self, other: PackedObject) -> bool:
        """Store another store's object as it was packed there. False unless it unpacks here to what its hash says."""
        if other.digest in self:
            return True
        if listed := chunks.listed_in(other.data):
            return self._adopt_list(other.digest, listed)
        base = self._database.first(_BY_HASH, hash=other.base) if other.base else None
        if other.base and (base is None or not 0 <= base.depth < MAX_CHAIN):
            return False
        try:
            form = unpack(other.data, self._unpacked(base.id) if base else b"")
            if content_hash(original_bytes(form)) != other.digest:
                return False
        except UNREADABLE:
            return False
        depth = base.depth + 1 if base else 0
        row = {"base": base.id if base else None, "depth": depth, "checksum": _sum(other.data, depth)}
        self._keep(self._database.insert(objects, hash=other.digest, data=other.data, **row), form)
        return True

    def _adopt_list(self, digest: str, listed: Sequence[Chunk]) -> bool:
        if not self._database.takes_chunks or sum(chunk.size for chunk in listed) > MAX_LARGE:
            return False
        try:
            for _ in self._joined(digest, listed):
                pass
        except DamageError:
            return False
        self._insert_list(digest, listed)
        return True

    def forget(self) -> None:
        """Drop the unpacked objects in memory, since row numbers are used again after a rollback or a `gc`."""
        self._recent.clear()

    def _base(self, like: str | None, size: int) -> tuple[int | None, int, bytes]:
        row = self._database.first(_BY_HASH, hash=like) if like else None
        if row is None or not 0 <= row.depth < MAX_CHAIN or (row.depth + 2) * size > MAX_CHAIN_BYTES:
            return None, 0, b""
        try:
            return row.id, row.depth + 1, self._unpacked(row.id)
        except (zstandard.ZstdError, ValueError):  # damage to an old version must not keep a new one out
            return None, 0, b""

    def _unpacked(self, number: int) -> bytes:
        chain = []
        base: int | None = number
        while base is not None and base not in self._recent:
            row = self._database.first(_BY_NUMBER, number=base)
            if row is None or row.checksum != _sum(row.data, row.depth) or (row.base or 0) >= row.id:
                raise ValueError("wrong checksum" if base == number else "its base is unreadable")
            chain.append(row.data)
            base = row.base
        form = b"" if base is None else self._recent[base]
        for packed in reversed(chain):
            form = unpack(packed, form)
        self._keep(number, form)
        return form

    def _keep(self, number: int, form: bytes) -> None:
        if len(self._recent) > 64 or sum(map(len, self._recent.values())) > _KEPT_BYTES:
            self._recent.clear()
        self._recent[number] = form

    def _damage(self, digest: str, what: str) -> DamageError:
        return DamageError(f"the object {digest[:12]} {what}", path=self._database.file)


def _sum(packed: bytes, depth: int) -> int:
    return zlib.crc32(packed, depth)
