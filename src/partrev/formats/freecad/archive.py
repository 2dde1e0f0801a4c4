"""The zip and the XML of an FCStd, opened within stated limits."""

import html
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from lxml import etree

from partrev.base.errors import BadFileError, ReaderError
from partrev.base.text import utf8_with_latin1
from partrev.base.words import shorten
from partrev.base.zips import SAFE_METHODS, ZIP_FAULTS
from partrev.formats.freecad.zippey import from_zippey, is_zippey

Element: TypeAlias = etree._Element

DOCUMENT, VIEWS = "Document.xml", "GuiDocument.xml"
MAX_MEMBERS = 200_000
MAX_UNPACKED = 4 << 30
MAX_DOCUMENT = 256 << 20
MAX_RATIO = 200  # real files unpack to about 10 times their size
SMALL = 16 << 20  # below this, any ratio is harmless

_RECOVER = "Save it again from FreeCAD, or take its backup (.FCBak or .FCStd1)."
_MEMBER = re.compile(rb' file="([^"]+)"')
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:[0-8]|1[124-9]|2\d|3[01]);")


class MalformedError(BadFileError, ReaderError):
    """A property is not as FreeCAD writes it. A fork may have saved it so, and therefore it blocks no commit."""


class Zip:
    """A zip within the limits, whatever it holds."""

    def __init__(self, data: bytes, path: str) -> None:
        self.path = path
        self.is_text = is_zippey(data)
        if self.is_text:
            data = packed(from_zippey(data, path))
        if not data:
            raise BadFileError("the file is empty", _RECOVER, path=path)
        if not data.startswith(b"PK"):
            raise BadFileError("not a FreeCAD document (it is not a zip archive)", _RECOVER, path=path)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except ZIP_FAULTS as error:
            raise BadFileError(
                "the file is truncated or damaged (its zip index is lost)", _RECOVER, path=path
            ) from error
        members = self._zip.infolist()
        self._sizes = {member.filename: member.file_size for member in members}
        unpacked = sum(member.file_size for member in members)
        if len(members) > MAX_MEMBERS:
            raise self._too_large(f"it holds {len(members):,} files; the limit is {MAX_MEMBERS:,}")
        if unpacked > min(MAX_UNPACKED, max(SMALL, MAX_RATIO * len(data))):
            limit = f"{MAX_UNPACKED >> 30} GiB and {MAX_RATIO} times the file's size"
            raise self._too_large(f"it unpacks to {unpacked >> 20:,} MiB; the limits are {limit}")
        if any(member.compress_type not in SAFE_METHODS for member in members):
            raise BadFileError("packed by a method that FreeCAD cannot read", _RECOVER, path=path)

    def __contains__(self, member: str) -> bool:
        return member in self._sizes

    def __iter__(self) -> Iterator[str]:
        return iter(self._sizes)

    def size(self, member: str) -> int:
        return self._sizes.get(member, 0)

    def checksum(self, member: str) -> tuple[int, int]:
        return self.size(member), self._zip.getinfo(member).CRC if member in self._sizes else 0

    def read(self, member: str) -> bytes:
        try:
            with self._zip.open(member) as stream:
                # Asking for a size keeps a member that understates its own from filling the memory.
                return stream.read(self._sizes[member] + 1)
        except ZIP_FAULTS as error:
            raise self.damaged(f"{member} does not unpack") from error

    def damaged(self, cause: str) -> BadFileError:
        return BadFileError(f"the file is damaged ({cause})", _RECOVER, path=self.path)

    def _too_large(self, cause: str) -> BadFileError:
        return BadFileError(
            f"refused, since {cause}", "No real FreeCAD document comes near this limit.", path=self.path
        )


class Archive(Zip):
    """A zip that holds a FreeCAD document."""

    def __init__(self, data: bytes, path: str) -> None:
        super().__init__(data, path)
        if DOCUMENT not in self:
            raise BadFileError("a zip archive, but not a FreeCAD document (no Document.xml)", _RECOVER, path=path)
        if self.size(DOCUMENT) > MAX_DOCUMENT:
            raise self._too_large(f"its Document.xml is over the limit of {MAX_DOCUMENT >> 20} MiB")

    def broken_members(self) -> Iterator[str]:
        """Those that fail their checksum. Most are never read otherwise, and their damage would pass unseen."""
        for member in self._sizes.keys() - {DOCUMENT}:
            try:
                with self._zip.open(member) as stream:
                    while stream.read(1 << 20):
                        pass
            except ZIP_FAULTS:
                yield member

    def document(self) -> Element:
        root = self.xml(DOCUMENT)
        if root.tag != "Document" or root.find("Objects") is None:
            raise BadFileError("a zip archive, but its Document.xml is not FreeCAD's", _RECOVER, path=self.path)
        return root

    def xml(self, member: str) -> Element:
        text = utf8_with_latin1(self.read(member))  # as FreeCAD 0.15 and older wrote it
        if "<!DOCTYPE" in text or "<!ENTITY" in text:
            raise BadFileError("its XML declares entities, which FreeCAD never writes", _RECOVER, path=self.path)
        try:
            try:
                root = _parse(text)
            except etree.XMLSyntaxError:
                root = _parse(_CONTROL.sub("\ufffd", text))  # pasted text can bring characters that XML forbids
        except etree.XMLSyntaxError as error:
            if "depth" in error.msg:
                raise self._too_large("its XML is nested past the limit of 256 levels") from error
            raise self.damaged(f"{member} breaks at line {error.lineno}") from error
        return root

    def malformed(self, owner: str, name: str) -> MalformedError:
        what = shorten(f"{owner or 'the document'}: its {name}", 200)
        return MalformedError(f"{what} is damaged, or not as FreeCAD writes it", _RECOVER, path=self.path)


def packed(members: Mapping[str, bytes], method: int = zipfile.ZIP_STORED) -> bytes:
    """A zip of these members. It has no dates, so that equal members give equal bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method, 3)
    return stream.getvalue()


def members_named(xml: bytes) -> list[str]:
    """The members that a piece of XML names, and the documents that it links to."""
    return [html.unescape(name.decode(errors="replace")) for name in _MEMBER.findall(xml)]


def _parse(text: str) -> Element:
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    return etree.fromstring(text.encode(), parser)
