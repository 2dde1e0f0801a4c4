"""The zip and the XML of an FCStd, opened within stated limits."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from lxml import etree

from partrev.base.errors import BadFileError, ReaderError
from partrev.base.text import utf8_with_latin1
from partrev.base.words import shorten
from partrev.base.zippey import from_zippey, is_zippey
from partrev.base.zips import ZIP_FAULTS, LimitedZip

Element: TypeAlias = etree._Element

DOCUMENT, VIEWS = "Document.xml", "GuiDocument.xml"
MAX_DOCUMENT = 256 << 20

_RECOVER = "Save it again from FreeCAD, or take its backup (.FCBak or .FCStd1)."
_MEMBER = re.compile(rb' file="([^"]+)"')
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:[0-8]|1[124-9]|2\d|3[01]);")


class MalformedError(BadFileError, ReaderError):
    """A property is not as FreeCAD writes it. A fork may have saved it so, and therefore it blocks no commit."""


class Zip(LimitedZip):
    """A zip within the limits, whatever it holds. It may be in the text form of Zippey."""

    noun, program, remedy = "FreeCAD document", "FreeCAD", _RECOVER

    def __init__(self, data: bytes, path: str) -> None:
        self.is_text = is_zippey(data)
        if self.is_text:
            hint = "If git changed its line ends, mark it `-text` in .gitattributes and check it out again."
            damaged = BadFileError("text from the git filter Zippey, but damaged", hint, path=path)
            data = packed(dict(from_zippey(data, lambda _: damaged)))
        super().__init__(data, path)


class Archive(Zip):
    """A zip that holds a FreeCAD document."""

    def __init__(self, data: bytes, path: str) -> None:
        super().__init__(data, path)
        if DOCUMENT not in self:
            raise BadFileError("a zip archive, but not a FreeCAD document (no Document.xml)", _RECOVER, path=path)
        if self.size(DOCUMENT) > MAX_DOCUMENT:
            raise self.too_large(f"its Document.xml is over the limit of {MAX_DOCUMENT >> 20} MiB")

    def broken_members(self) -> Iterator[str]:
        """List the members that fail their checksum. Most are never read, so their damage would pass unseen."""
        for member in self._sizes.keys() - {DOCUMENT}:
            try:
                with self._zip.open(member) as stream:
                    while stream.read(1 << 20):
                        pass
            except ZIP_FAULTS:
                yield member

    def document(self) -> Element:
        """Parse Document.xml."""
        root = self.xml(DOCUMENT)
        if root.tag != "Document" or root.find("Objects") is None:
            raise BadFileError("a zip archive, but its Document.xml is not FreeCAD's", _RECOVER, path=self.path)
        return root

    def xml(self, member: str) -> Element:
        """Parse a member as XML, without entities and within the limits."""
        text = utf8_with_latin1(self.read(member))  # as FreeCAD 0.15 and older wrote it
        if "<!DOCTYPE" in text or "<!ENTITY" in text:
            raise BadFileError("its XML declares entities, which FreeCAD never writes", _RECOVER, path=self.path)
        try:
            try:
                root = parsed(text.encode())
            except etree.XMLSyntaxError:
                root = parsed(_CONTROL.sub("\ufffd", text).encode())  # pasted text can bring what XML forbids
        except etree.XMLSyntaxError as error:
            if "depth" in error.msg:
                raise self.too_large("its XML is nested past the limit of 256 levels") from error
            raise self.damaged(f"{member} breaks at line {error.lineno}") from error
        return root

    def malformed(self, owner: str, name: str) -> MalformedError:
        """Make the error for a property that cannot be read."""
        what = shorten(f"{owner or 'the document'}: its {name}", 200)
        return MalformedError(f"{what} is damaged, or not as FreeCAD writes it", _RECOVER, path=self.path)


def packed(members: Mapping[str, bytes], method: int = zipfile.ZIP_STORED) -> bytes:
    """Make a zip of these members. It has no dates, so that equal members give equal bytes."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method, 3)
    return stream.getvalue()


def members_named(xml: bytes) -> list[str]:
    """The members that a piece of XML names, and the documents that it links to."""
    names = [name.decode(errors="replace") for name in _MEMBER.findall(xml)]
    if not any("&" in name for name in names):
        return names
    import html  # slow to load, for every diff

    return list(map(html.unescape, names))


def parsed(xml: bytes) -> Element:
    """Parse XML in UTF-8, without its entities, comments and instructions."""
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    return etree.fromstring(xml, parser)
