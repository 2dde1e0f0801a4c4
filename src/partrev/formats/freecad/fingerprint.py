"""Fingerprints of imported shapes, meshes and files, which stay the same when FreeCAD writes them again."""

import hashlib
import struct

from partrev.formats.freecad.brep import Brep
from partrev.model.feature import Value

_MESH_MAGIC = b"\xd0\xc0\xb0\xa0"


def of_bytes(data: bytes) -> Value:
    """Fingerprint any file by its size and hash."""
    return {"bytes": len(data), "digest": _digest(data)}


def of_mesh(data: bytes) -> Value:
    """Fingerprint a mesh by its points and facets."""
    if not data.startswith(_MESH_MAGIC) or len(data) < 272:
        return of_bytes(data)
    points, facets = struct.unpack_from("<II", data, 264)
    # The 256-byte banner before, and the box after, are the writer's own.
    return {"facets": facets, "digest": _digest(data[264 : 272 + 12 * points + 24 * facets])}


def of_shape(data: bytes) -> Value:
    """Fingerprint a shape by its geometry and topology; by its bytes, where it is no BREP text."""
    try:
        return Brep(data).fingerprint()
    except ValueError:
        return of_bytes(data)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]
