"""Small text files, however an editor saved them."""

from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.text import decoded

MAX_BYTES = 1 << 20


def read_text(file: Path) -> str:
    """With "\\n" between lines. A file that does not exist is empty."""
    if not file.is_file():
        return ""
    with file.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise PartrevError("larger than the limit of 1 MiB", "It should be a short text file.", path=file)
    text = decoded(data)
    if "\0" in text:
        raise PartrevError("not a text file", "Save it as UTF-8 text.", path=file)
    return text


def typed(text: str) -> str:
    """A command line's words as text, where the locale could not decode them."""
    return text.encode(errors="surrogateescape").decode(errors="replace")
