"""A large file as a list of chunks. Their ends depend on the content alone, so an edit changes only those near it."""

import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

LARGE = 32 << 20  # bytes; a file beyond this is stored in chunks, and is copied without being held in memory
MAX_LARGE = 64 << 30
CHUNKED = -2  # in place of the depth of an object whose data is such a list

_MARK = b"chunks\n"  # no frame of zstd begins so
_ROW = struct.Struct("<32sI")
_AVERAGE = 1 << 20


class Chunk(NamedTuple):
    """One piece of a large file. It is an object of its own."""

    digest: str
    size: int


def cut(stream: BinaryIO) -> Iterator[bytes]:
    """Yield the chunks of a file."""
    from pyfastcdc import FastCDC

    return (bytes(chunk.data) for chunk in FastCDC(_AVERAGE).cut_stream(stream))


def encode(chunks: Iterable[Chunk]) -> bytes:
    """Give the stored form of a list of chunks."""
    return _MARK + b"".join(_ROW.pack(bytes.fromhex(chunk.digest), chunk.size) for chunk in chunks)


def listed_in(stored: bytes) -> list[Chunk]:
    """Give the chunks that an object's stored form lists. There are none in that of any other object."""
    if not stored.startswith(_MARK) or (len(stored) - len(_MARK)) % _ROW.size:
        return []
    return [Chunk(digest.hex(), size) for digest, size in _ROW.iter_unpack(stored[len(_MARK) :])]
