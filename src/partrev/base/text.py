"""Bytes as text, however an editor saved them.

One fixed rule serves, so that events are the same on every machine: a byte-order mark, else UTF-8, else Windows-1252.
It serves for tables too. They have so few words that charset-normalizer misreads them, even a "€" in UTF-8.
"""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from partrev.base.errors import BadFileError, PartrevError

MAX_BYTES = 32 * 2**20
_MAX_SMALL_FILE = 2**20
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
GUESSED = "cp1252"


@dataclass(frozen=True)
class Text:
    """A file's text, with what it takes to write it back as it was saved."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""

    @classmethod
    def decode(cls, data: bytes, path: str) -> "Text":
        """Decode a file that may be written back. Raises BadFileError where it is no text."""
        if len(data) > MAX_BYTES:
            raise BadFileError(f"larger than {MAX_BYTES >> 20} MB", "Split the part, or use patterns.", path=path)
        mark, encodings = _likely(data)
        for encoding in encodings:
            try:
                text = data[len(mark) :].decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                return cls(text, encoding, mark)
        raise BadFileError("not a text file, or a damaged one", "Save it as UTF-8 text.", path=path)

    def encode(self, text: str) -> bytes:
        """Encode a new text as this one was saved."""
        try:
            return self.mark + text.encode(self.encoding)
        except UnicodeEncodeError:  # an old code page cannot hold what was added
            return text.encode()


def decoded(data: bytes) -> str:
    """Decode a file that is only read, where a damaged letter does no harm. Lines end in "\\n"."""
    mark, encodings = _likely(data)
    data = data[len(mark) :]
    return tidied(in_encoding(data) if GUESSED in encodings else data.decode(encodings[0], errors="replace"))


def in_encoding(data: bytes, encoding: str = "utf-8") -> str:
    """Decode bytes that claim this encoding. Where they are not in it, they are taken for Windows-1252."""
    try:
        return data.decode(encoding)
    except (LookupError, UnicodeError):
        return data.decode(GUESSED, errors="replace")


def narrowed(data: bytes, start: str) -> bytes:
    """Drop a byte-order mark, and turn UTF-16 into UTF-8. With no mark, UTF-16 is known by the text's usual `start`."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace").encode()
    for encoding in ("utf-16-le", "utf-16-be"):
        if data.startswith(start.encode(encoding)):
            return data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def utf8_with_latin1(data: bytes) -> str:
    """Decode UTF-8 into which an old program wrote some text as Latin-1."""
    return data.decode("utf-8-sig", "partrev.latin1")


def _as_latin1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("partrev.latin1", _as_latin1)


def read_text(file: Path) -> str:
    """Read a small text file, such as settings. One that does not exist is empty."""
    if not file.is_file():
        return ""
    with file.open("rb") as stream:
        data = stream.read(_MAX_SMALL_FILE + 1)
    if len(data) > _MAX_SMALL_FILE:
        raise PartrevError("larger than the limit of 1 MiB", "It should be a short text file.", path=file)
    text = decoded(data)
    if "\0" in text:
        raise PartrevError("not a text file", "Save it as UTF-8 text.", path=file)
    return text


def typed(text: str) -> str:
    """Give a command line's words as text, also where the locale could not decode them."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def tidied(text: str) -> str:
    """Make line ends "\\n", and drop the marks that joined files and old editors leave."""
    return with_newlines(text).replace("\ufeff", "").rstrip("\x1a")


def with_newlines(text: str) -> str:
    """Make every line end "\\n"."""
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def lines_of(text: str) -> list[str]:
    """Split a text into lines with their ends. Unlike `splitlines`, it breaks only at CR and LF."""
    return _LINE.findall(text)


def line_end(text: str) -> str:
    """Give the line end that a text uses."""
    found = re.search(r"\r*\n|\r", text)
    return found[0] if found else "\n"


def _likely(data: bytes) -> tuple[bytes, list[str]]:
    """Give the byte-order mark, and the encodings to try."""
    if mark := next((mark for mark in _MARKS if data.startswith(mark)), b""):
        return mark, [_MARKS[mark]]
    return b"", ["utf-16-le" if data[0] else "utf-16-be"] if 0 in data[:2] else ["utf-8", GUESSED]
