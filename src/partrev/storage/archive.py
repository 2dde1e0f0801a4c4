"""A zip with its members inflated, so that what they share with an earlier save can be found, and back again.

The open form is a count, then (gap, size, level) for each member, then the gaps, then the members. A gap is the zip's
own bytes before a member; the last gap, which is not listed, runs to the end of the zip.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator

from partrev.base.zips import ZIP_FAULTS
from partrev.storage.deflate import deflate, has_classic_zlib

# Members past these limits stay deflated, so a zip bomb costs no more than its own size.
MAX_OPEN = 256 << 20
MAX_RATIO = 100

_COUNT = struct.Struct("<I")
_MEMBER = struct.Struct("<IIB")
_LOCAL_HEADER = struct.Struct("<26xHH")
_LEVELS = (7, 3, 6, 9, 1, 2, 4, 5, 8)  # FreeCAD's two defaults first
_PATIENCE = 3  # after this many members that no level gives back, try only the level that last did


def split(data: bytes) -> bytes | None:
    """Give a zip's open form. None unless it has a member that zlib gives back bit for bit."""
    if not has_classic_zlib():  # finding each level would take minutes
        return None
    table, gaps, members = [], [], []
    deflated: dict[tuple[bytes, int], bytes] = {}
    levels, misses = list(_LEVELS), 0
    room = min(MAX_OPEN, MAX_RATIO * len(data))
    done = 0
    for start, stop, size in _deflated_spans(data):
        if start < done or size > room:
            continue
        room -= size + 1
        packed = data[start:stop]
        try:
            member = zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, size + 1)
        except zlib.error:
            continue
        tried = levels if misses < _PATIENCE else levels[:1]
        level = next((level for level in tried if deflate(member, level) == packed), None)
        if level is None:
            misses += 1
            continue
        levels.insert(0, levels.pop(levels.index(level)))
        table.append(_MEMBER.pack(start - done, len(member), level))
        gaps.append(data[done:start])
        members.append(member)
        deflated[member, level] = packed
        done = stop
    opened = b"".join([_COUNT.pack(len(table)), *table, *gaps, data[done:], *members])
    # Each member has been deflated once to find its level, and need not be again.
    return opened if table and join(opened, lambda member, level: deflated[member, level]) == data else None


def join(opened: bytes, deflate: Callable[[bytes, int], bytes] = deflate) -> bytes:
    """Make the zip again from its open form."""
    (count,) = _COUNT.unpack_from(opened)
    gap_at = _COUNT.size + count * _MEMBER.size
    table = list(_MEMBER.iter_unpack(opened[_COUNT.size : gap_at]))
    member_at = gaps_end = len(opened) - sum(size for _, size, _ in table)
    if gap_at + sum(gap for gap, _, _ in table) > gaps_end:
        raise ValueError("its members overlap")
    pieces = []
    for gap, size, level in table:
        pieces += [opened[gap_at : gap_at + gap], deflate(opened[member_at : member_at + size], level)]
        gap_at += gap
        member_at += size
    return b"".join([*pieces, opened[gap_at:gaps_end]])


def _deflated_spans(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Where each deflated member starts and stops, and the size that it claims."""
    if not data.startswith(b"PK\x03\x04"):
        return
    try:
        entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except ZIP_FAULTS:
        return
    for entry in sorted(entries, key=lambda entry: entry.header_offset):
        if entry.compress_type == zipfile.ZIP_DEFLATED and 0 <= entry.header_offset <= len(data) - _LOCAL_HEADER.size:
            start = entry.header_offset + _LOCAL_HEADER.size + sum(_LOCAL_HEADER.unpack_from(data, entry.header_offset))
            yield start, start + entry.compress_size, entry.file_size
