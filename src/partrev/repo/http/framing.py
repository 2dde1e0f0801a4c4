"""Packed objects as one stream: for each, its hash, its base's hash or zeros, its length, and its bytes."""

import struct
from collections.abc import Iterable, Iterator
from typing import IO

from partrev.storage.objects import PackedObject

_HEAD = struct.Struct(">32s32sI")
_NO_BASE = bytes(32)


def framed(objects: Iterable[PackedObject]) -> Iterator[bytes]:
    """Yield the pieces of the stream."""
    for each in objects:
        yield _HEAD.pack(bytes.fromhex(each.digest), bytes.fromhex(each.base or ""), len(each.data))
        yield each.data


def unframed(stream: IO[bytes]) -> Iterator[PackedObject]:
    """Read the objects of a stream, one at a time. Raises ValueError where it is cut short."""
    while head := stream.read(_HEAD.size):
        digest, base, length = _HEAD.unpack(head.ljust(_HEAD.size, b"\0"))
        if len(head) < _HEAD.size or len(data := stream.read(length)) < length:
            raise ValueError("an object is cut short")
        yield PackedObject(digest.hex(), None if base == _NO_BASE else base.hex(), data)
