"""Small text files, however an editor saved them."""

import codecs
from pathlib import Path

from partrev.model.errors import PartrevError

MAX_BYTES = 1 << 20


def read_text(file: Path) -> str:
    """With "\\n" between lines. A file that does not exist is empty."""
    if not file.is_file():
        return ""
    with file.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise PartrevError(f"{file}: larger than the limit of 1 MiB", "It should be a short text file.")
    text = decoded(data)
    if "\0" in text:
        raise PartrevError(f"{file}: not a text file", "Save it as UTF-8 text.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def typed(text: str) -> str:
    """A command line's words as text, where the locale could not decode them."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # as PowerShell's > writes
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
