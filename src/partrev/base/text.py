"""A text file's bytes ⇄ its text, however an editor saved it."""

import codecs
import re
from dataclasses import dataclass

from partrev.base.errors import BadFileError

MAX_BYTES = 32 * 2**20
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
GUESSED = "cp1252"


@dataclass(frozen=True)
class Text:
    """A file's text, with what it takes to write it back as it was saved."""

    text: str
    encoding: str = "utf-8"
    mark: bytes = b""

    @classmethod
    def decode(cls, data: bytes, path: str) -> "Text":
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
        try:
            return self.mark + text.encode(self.encoding)
        except UnicodeEncodeError:  # an old code page cannot hold what was added
            return text.encode()


def decoded(data: bytes) -> str:
    """For a file that is only read, where a damaged letter does no harm."""
    mark, encodings = _likely(data)
    try:
        return tidied(data[len(mark) :].decode(encodings[0]))
    except UnicodeDecodeError:
        return tidied(data[len(mark) :].decode(encodings[-1], errors="replace"))


def tidied(text: str) -> str:
    """Without the marks that joined files and old editors leave."""
    return with_newlines(text).replace("\ufeff", "").rstrip("\x1a")


def with_newlines(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def _likely(data: bytes) -> tuple[bytes, list[str]]:
    """The byte-order mark, and the encodings to try."""
    if mark := next((mark for mark in _MARKS if data.startswith(mark)), b""):
        return mark, [_MARKS[mark]]
    return b"", ["utf-16-le" if data[0] else "utf-16-be"] if 0 in data[:2] else ["utf-8", GUESSED]
