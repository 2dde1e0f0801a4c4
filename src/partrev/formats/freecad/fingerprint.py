"""Fingerprints of imported shapes, meshes and files, which stay the same when FreeCAD writes them again."""

import hashlib
import math
import re
import struct
from collections.abc import Iterable

from partrev.model.feature import Value

_NUMBER = re.compile(rb"-?\d+\.?\d*(?:[eE][-+]?\d+)?")
_SECTION = re.compile(rb"^(Locations|Curve2ds|Curves|Polygon3D|Surfaces|Triangulations|TShapes) \d+\s*$", re.M)
_FLAGS = re.compile(rb"^[01]{7}\s*$", re.M)
_IDENTITY = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]
_MESH_MAGIC = b"\xd0\xc0\xb0\xa0"


def of_bytes(data: bytes) -> Value:
    return {"bytes": len(data), "digest": _digest(data)}


def of_mesh(data: bytes) -> Value:
    if not data.startswith(_MESH_MAGIC) or len(data) < 272:
        return of_bytes(data)
    points, facets = struct.unpack_from("<II", data, 264)
    # The 256-byte banner before, and the box after, are the writer's own.
    return {"facets": facets, "digest": _digest(data[264 : 272 + 12 * points + 24 * facets])}


def of_shape(data: bytes) -> Value:
    """Geometry and topology to 1e-5 mm, without meshes, flags, number format or the shape's own placement."""
    pieces = _SECTION.split(data)
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    if b"TShapes" not in sections:
        return of_bytes(data)  # the binary form
    try:
        return _of_sections(sections)
    except (ValueError, IndexError, KeyError):
        return of_bytes(data)


def _of_sections(sections: dict[bytes, bytes]) -> Value:
    places = _locations(sections[b"Locations"])
    digest = hashlib.sha256(_rounded(_NUMBER.findall(sections[b"Curves"] + sections[b"Surfaces"])))
    counts = dict.fromkeys((b"So", b"Fa", b"Ed"), 0)
    for record in sections[b"TShapes"].split(b"*")[:-1]:
        head, children = _FLAGS.split(record)
        kind, *numbers = head.split()
        counts[kind] = counts.get(kind, 0) + 1
        digest.update(kind + (_rounded(numbers[1:4]) if kind == b"Ve" else b""))
        words = children.split()
        for child, place in zip(words[::2], words[1::2], strict=True):
            digest.update(child + places[int(place)])
    return {"solids": counts[b"So"], "faces": counts[b"Fa"], "edges": counts[b"Ed"], "digest": digest.hexdigest()[:20]}


def _locations(text: bytes) -> list[bytes]:
    """Each location as its matrix, since their numbering shifts when the shape is placed."""
    words = iter(text.split())
    matrices = [_IDENTITY]
    for form in words:
        if form == b"1":
            matrices.append([float(next(words, b"")) for _ in range(12)])
            continue
        product = _IDENTITY
        while index := int(next(words, b"")):
            power = int(next(words, b""))
            if abs(power) > 1000:
                raise ValueError(power)
            factor = matrices[index] if power > 0 else _inverse(matrices[index])
            for _ in range(abs(power)):
                product = _times(factor, product)
        matrices.append(product)
    return [_rounded(matrix) for matrix in matrices]


def _times(a: list[float], b: list[float]) -> list[float]:
    return [
        a[row] * b[col] + a[row + 1] * b[col + 4] + a[row + 2] * b[col + 8] + (a[row + 3] if col == 3 else 0)
        for row in (0, 4, 8)
        for col in range(4)
    ]


def _inverse(m: list[float]) -> list[float]:
    rows = [(m[i], m[i + 4], m[i + 8]) for i in range(3)]
    return [part for x, y, z in rows for part in (x, y, z, -(x * m[3] + y * m[7] + z * m[11]))]


def _rounded(numbers: Iterable[bytes | float]) -> bytes:
    # The odd offset keeps round numbers away from the edge between two steps.
    steps = [math.floor(x * 1e5 + 0.381966) if -1e9 < x < 1e9 else 0 for x in map(float, numbers)]
    return struct.pack(f"<{len(steps)}q", *steps)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]
