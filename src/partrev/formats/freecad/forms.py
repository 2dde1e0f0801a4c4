"""The other forms in which people keep and send a FreeCAD document: a backup, a zip around it, or unzipped."""

import posixpath
import re

from partrev.base.errors import BadFileError
from partrev.formats.freecad.archive import DOCUMENT, VIEWS, Zip, members_named, packed
from partrev.parts.reading import Neighbour

_ROOT = re.compile(rb"<Document\s[^>]*SchemaVersion=")


def as_fcstd(data: bytes, path: str, beside: Neighbour) -> bytes | None:
    """The document in such a file, as FreeCAD would have saved it. None for a Document.xml of another program."""
    if path.endswith(DOCUMENT):
        return _gathered(data, beside) if _ROOT.search(data, 0, 4096) else None
    return _unwrapped(Zip(data, path), data) if path.lower().endswith(".zip") else data


def _gathered(document: bytes, beside: Neighbour) -> bytes:
    """An unzipped document: its Document.xml, and the files beside it that it names."""
    members = {DOCUMENT: document}
    if (views := beside(VIEWS)) is not None:
        members[VIEWS] = views
    for name in [name for xml in members.values() for name in members_named(xml)]:
        if not re.search(r"[/\\:]", name) and (content := beside(name)) is not None:  # none from another folder
            members.setdefault(name, content)
    return packed(members)


def _unwrapped(outer: Zip, data: bytes) -> bytes:
    """GitHub takes no .FCStd as an attachment, so people rename it, zip it, or zip its unzipped folder."""
    if DOCUMENT in outer:
        return data
    names = [name for name in outer if not name.startswith("__MACOSX/")]
    found = [name for name in names if name.lower().endswith(".fcstd") or posixpath.basename(name) == DOCUMENT]
    if len(found) != 1:
        raise BadFileError(
            f"it holds {len(found)} FreeCAD documents, not one", "Unzip it, and name one.", path=outer.path
        )
    if not found[0].endswith(DOCUMENT):
        return outer.read(found[0])
    folder = found[0].removesuffix(DOCUMENT)
    return packed({name.removeprefix(folder): outer.read(name) for name in names if name.startswith(folder)})
