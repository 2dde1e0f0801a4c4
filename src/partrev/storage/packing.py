"""The stored form of an object. It needs no SQLAlchemy, whose import would be a third of a quick answer's time."""

import sqlite3
import struct
import zlib
from contextlib import closing, suppress
from pathlib import Path

import zstandard

from partrev.storage import archive
from partrev.storage.heads import connect
from partrev.storage.records import content_hash

MAX_UNPACKED = 1200 << 20  # the largest file, with a zip's members inflated
PLAIN, OPEN_ZIP = b"P", b"Z"  # the first byte of an unpacked object: its form
BEST, BULK, CHUNK = 17, 7, 3  # the highest level of zstd: usually, for many files at once, and for a large one
ELSEWHERE = -1  # in place of the depth of an object that git holds; its data then says where
UNREADABLE = (zstandard.ZstdError, zlib.error, struct.error, ValueError, TypeError, LookupError)

_CHAIN = """
WITH RECURSIVE chain(id, base) AS (
    SELECT id, base FROM objects WHERE hash = ?
    UNION SELECT objects.id, objects.base FROM objects JOIN chain ON objects.id = chain.base
)
SELECT data FROM objects WHERE id IN (SELECT id FROM chain) ORDER BY id
"""


def peek_object(file: Path, digest: str) -> bytes | None:
    """Give an object's bytes as `Objects.get` does, but None where anything is unusual."""
    with suppress(sqlite3.Error, *UNREADABLE), closing(connect(file)) as connection:
        form = b""
        for (packed,) in connection.execute(_CHAIN, (bytes.fromhex(digest),)):
            form = unpack(packed, form)
        if content_hash(data := original_bytes(form)) == digest:
            return data
    return None


def peek_place(file: Path, digest: str) -> bytes | None:
    """Give the place of an object that git holds. None for any other, and where anything is unusual."""
    with suppress(sqlite3.Error), closing(connect(file)) as connection:
        query = "SELECT data FROM objects WHERE hash = ? AND depth = ?"
        for (place,) in connection.execute(query, (bytes.fromhex(digest), ELSEWHERE)):
            return bytes(place)
    return None


def form_of(data: bytes) -> bytes:
    """Give the form in which bytes are packed: a zip with its members inflated, if that gives it back exactly."""
    opened = archive.split(data)
    return OPEN_ZIP + opened if opened else PLAIN + data


def packed_alone(data: bytes, most: int) -> bytes:
    """Give the stored form of an object that has no base, checked by unpacking it."""
    if unpack(packed := pack(form := form_of(data), most=most)) != form:
        raise zstandard.ZstdError("it does not unpack to what was packed")
    return packed


def pack(data: bytes, earlier: bytes = b"", most: int = BEST) -> bytes:
    """Compress bytes, with `earlier` as the dictionary, at a level of zstd up to `most`."""
    if most == CHUNK and not earlier:
        return zstandard.ZstdCompressor(most, write_checksum=True).compress(data)
    size = len(data) + len(earlier)
    # The slow levels find far more in CAD text; a large file would keep its author waiting for them.
    level = min(most, 17 if size < 1 << 20 else 16 if size < 2 << 20 else 9 if size < 32 << 20 else 3)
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
    """Undo `pack`, given the same `earlier`."""
    if zstandard.frame_content_size(packed) > MAX_UNPACKED:
        raise zstandard.ZstdError("it claims to be larger than any file")
    return zstandard.ZstdDecompressor(dict_data=_dictionary(earlier)).decompress(packed)


def _dictionary(earlier: bytes) -> zstandard.ZstdCompressionDict | None:
    return zstandard.ZstdCompressionDict(earlier, dict_type=zstandard.DICT_TYPE_RAWCONTENT) if earlier else None


def original_bytes(form: bytes) -> bytes:
    """Give the bytes that an unpacked object stands for: a zip is put together again."""
    return archive.join(form[1:]) if form.startswith(OPEN_ZIP) else form[1:]
