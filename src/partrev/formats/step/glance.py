"""What a commit can tell of a STEP file at once, without the kernel."""

import os
import re
from typing import BinaryIO

from partrev.formats.step.text import NO_PMI, examine, no_shape

_END = 4 << 20  # bytes; of a larger file only the two ends are looked at
_FACE = re.compile(rb"ADVANCED_FACE|FACE_SURFACE|POLY_LOOP|BOUNDED_SURFACE|TRIMMED_SURFACE", re.IGNORECASE)
_RECORD, _REFERENCE = re.compile(rb"#(\d+)\s*="), re.compile(rb"[(,]\s*#(\d+)(?=\s*[,)])")


def glance(file: BinaryIO, path: str) -> tuple[str, ...]:
    """Give a file's warnings. Raises NoShapeError where its text shows that it holds no part."""
    start = file.read(_END)
    is_whole = file.seek(0, os.SEEK_END) <= 2 * _END
    if not is_whole and start.startswith((b"\x1f\x8b", b"PK")):  # packed, so its two ends say nothing
        return ()
    file.seek(len(start)) if is_whole else file.seek(-_END, os.SEEK_END)
    text = examine(start + file.read(), path)
    warnings = tuple(what for what in text.unread if what != NO_PMI)
    if not is_whole or text.kind != "STEP" or len(text.data) > 4 * _END:
        return warnings
    if not (text.files or _FACE.search(text.data)):
        raise no_shape(text, path, has_curves=b"CURVE" in text.data)
    records = text.data.replace(b"\r", b"").replace(b"\n", b"")  # a line may end anywhere
    if not set(_RECORD.findall(records)).issuperset(_REFERENCE.findall(records)):
        warnings += ("its STEP data is damaged: it refers to records that it does not hold",)
    return warnings
