"""Reads STL, binary or text. The format has no unit, so its numbers are taken as mm."""

import re

import numpy as np

from partrev.base.errors import BadFileError
from partrev.base.text import narrowed
from partrev.formats.mesh.surface import AGAIN, Contents, Floats, fingerprint

_HEADER = 84  # 80 free bytes, then the number of triangles
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_VERTEX = re.compile(rb"vertex\s+([-+.\d]\S*\s+\S+\s+\S+)")


def read_stl(data: bytes, path: str) -> Contents:
    """Give the triangles as one object with no label, and the fingerprint of any colours."""
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    # A binary header may begin with "solid" too, but no text has so small a number where the count stands.
    if len(data) >= _HEADER + count * _RECORD.itemsize and count:
        records = np.frombuffer(data, _RECORD, count, _HEADER)
        corners, colours = records["corners"].astype(float), records["colour"]
        marks = [colour.tobytes() for colour in colours] if colours.any() else []
        return Contents([("", corners)], {"the colours of its triangles": fingerprint(corners, marks)} if marks else {})
    text = narrowed(data, "solid").lower()
    if b"\0" in text[:_HEADER]:
        raise BadFileError("it is cut short, or is no STL file", AGAIN, path=path)
    return Contents([("", _read_text(text, path))], {})


def _read_text(text: bytes, path: str) -> Floats:
    if b"solid" not in text[:200]:
        raise BadFileError("not an STL file" if text else "the file is empty", AGAIN, path=path)
    if b"endsolid" not in text[text.rfind(b"endfacet") + 1 :].replace(b" ", b""):
        raise BadFileError("it is cut short, before its `endsolid`", AGAIN, path=path)
    try:
        numbers = np.array(b" ".join(_VERTEX.findall(text)).split(), float)
        return numbers.reshape(text.count(b"endloop"), 3, 3)
    except ValueError:
        raise BadFileError("a facet does not have three corners of three numbers", AGAIN, path=path) from None
