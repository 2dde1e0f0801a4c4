"""FCStd files with their XML changed, as another FreeCAD or a fault would leave it."""

import io
import re
import zipfile
from pathlib import Path

from partrev.diff.compare import compare_models
from partrev.parts import formats

EDITS = Path(__file__).parents[2] / "fixtures" / "edits"


def members(name="bracket"):
    with zipfile.ZipFile(EDITS / f"{name}.FCStd") as archive:
        return {member: archive.read(member) for member in archive.namelist()}


def zipped(content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    return out.getvalue()


def rewritten(*changes, name="bracket", **extra):
    """Each change is a pattern, which must occur, and its replacement."""
    content = members(name)
    for pattern, replacement in changes:
        content["Document.xml"], count = re.subn(pattern, replacement, content["Document.xml"], flags=re.S)
        assert count, pattern
    return zipped(content | extra)


def without(*names):
    return rb'<Property name="(%s)".*?</Property>' % "|".join(names).encode(), b""


def saved_by(version):
    return rb'ProgramVersion="[^"]*"', b'ProgramVersion="%s"' % version.encode()


def read(data):
    return formats.read(data, "part.FCStd")


def compared(old, new):
    return compare_models(*formats.align(read(old), read(new))[:2])
