"""Bytes by their hash: files and events. Each is packed with zstd against an earlier one."""

import struct
import zlib

import sqlalchemy as sa
import zstandard

from partrev.storage import archive
from partrev.storage.database import Database
from partrev.storage.errors import DamageError
from partrev.storage.records import content_hash
from partrev.storage.schema import objects

# A read unpacks a chain of bases, so a chain ends at either limit.
MAX_CHAIN = 32
MAX_CHAIN_BYTES = 256 << 20

_PLAIN, _OPEN_ZIP = b"P", b"Z"  # the first byte of an unpacked object: its form
_KEPT_BYTES = 32 << 20

_BY_HASH = sa.select(objects.c.id, objects.c.depth).where(objects.c.hash == sa.bindparam("hash"))
_BY_NUMBER = sa.select(objects).where(objects.c.id == sa.bindparam("number"))


class Objects:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._recent: dict[int, bytes] = {}  # unpacked, since the next one is often packed against it

    def __contains__(self, digest: str) -> bool:
        return self._database.first(_BY_HASH, hash=digest) is not None

    def hashes(self) -> list[str]:
        return [digest for (digest,) in self._database.rows(sa.select(objects.c.hash).order_by(objects.c.id))]

    def number(self, digest: str) -> int:
        row = self._database.first(_BY_HASH, hash=digest)
        if row is None:
            raise self._damage(digest, "is missing")
        return int(row.id)

    def get(self, digest: str) -> bytes:
        try:
            data = _closed(self._unpacked(self.number(digest)))
        except (zstandard.ZstdError, zlib.error, struct.error, ValueError) as error:
            raise self._damage(digest, f"is damaged ({error})") from error
        if content_hash(data) != digest:
            raise self._damage(digest, "does not match its hash")
        return data

    def put(self, data: bytes, like: str | None = None) -> str:
        """Store it unless it is there. `like` is the hash of an object that it probably resembles."""
        digest = content_hash(data)
        if digest in self:
            return digest
        opened = archive.split(data)
        form = _OPEN_ZIP + opened if opened and archive.join(opened) == data else _PLAIN + data
        base, depth, earlier = self._base(like, len(form))
        packed = pack(form, earlier)
        if unpack(packed, earlier) != form:
            base, depth, packed = None, 0, pack(form)
        self._database.insert(objects, hash=digest, base=base, depth=depth, checksum=_sum(packed, depth), data=packed)
        return digest

    def forget(self) -> None:
        """Row numbers are used again after a rollback."""
        self._recent.clear()

    def _base(self, like: str | None, size: int) -> tuple[int | None, int, bytes]:
        row = self._database.first(_BY_HASH, hash=like) if like else None
        if row is None or row.depth >= MAX_CHAIN or (row.depth + 2) * size > MAX_CHAIN_BYTES:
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
        if len(self._recent) > 64 or sum(map(len, self._recent.values())) > _KEPT_BYTES:
            self._recent.clear()
        self._recent[number] = form
        return form

    def _damage(self, digest: str, what: str) -> DamageError:
        return DamageError(f"{self._database.file}: the object {digest[:12]} {what}")


def pack(data: bytes, earlier: bytes = b"") -> bytes:
    size = len(data) + len(earlier)
    # The slow levels find far more in CAD text; a large file would keep its author waiting for them.
    level = 17 if size < 1 << 20 else 16 if size < 2 << 20 else 9 if size < 32 << 20 else 3
    parameters = zstandard.ZstdCompressionParameters.from_level(
        level,
        source_size=len(data),
        dict_size=len(earlier),
        window_log=min(max(size.bit_length(), 10), 28),
        write_checksum=True,
        **({"hash_log": 24, "enable_ldm": True} if level == 3 else {}),
    )
    return zstandard.ZstdCompressor(compression_params=parameters, dict_data=_dictionary(earlier)).compress(data)


def unpack(packed: bytes, earlier: bytes = b"") -> bytes:
    return zstandard.ZstdDecompressor(dict_data=_dictionary(earlier)).decompress(packed)


def _dictionary(earlier: bytes) -> zstandard.ZstdCompressionDict | None:
    return zstandard.ZstdCompressionDict(earlier, dict_type=zstandard.DICT_TYPE_RAWCONTENT) if earlier else None


def _closed(form: bytes) -> bytes:
    return archive.join(form[1:]) if form.startswith(_OPEN_ZIP) else form[1:]


def _sum(packed: bytes, depth: int) -> int:
    return zlib.crc32(packed, depth)
