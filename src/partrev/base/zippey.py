"""A zip as the text that the git filter Zippey stores.

Each member is a line "length|unpacked length|A or B|name", its bytes (in base64 for B), and a line end.
"""

import base64
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping

from partrev.base.errors import BadFileError

_HEADING = re.compile(rb"(\d{1,12})\|(\d{1,12})\|([AB])\|([^\r\n]+)\r?\n")


def is_zippey(data: bytes) -> bool:
    """Tell whether a file is such text. A clone without the filter checks it out in the place of the zip."""
    return bool(_HEADING.match(data))


def from_zippey(text: bytes, damaged: Callable[[str], BadFileError]) -> Iterator[tuple[str, bytes]]:
    """Yield each member's name and bytes. `damaged` makes the error for a cause."""
    at = 0
    while at < len(text):
        heading = _HEADING.match(text, at)
        if heading is None:
            raise damaged(f"no member starts at byte {at}")
        name, end = heading[4].decode(errors="replace").rstrip(), heading.end() + int(heading[1])
        data = text[heading.end() : end]
        try:
            data = base64.b64decode(data) if heading[3] == b"B" else data
        except ValueError:
            raise damaged(f"{name} is not base64") from None
        if len(data) != int(heading[2]) or text[end : end + 1] not in (b"\n", b""):
            raise damaged(f"{name} is not as long as it says")
        yield name, data
        at = end + 1


def to_zippey(members: Mapping[str, bytes]) -> bytes:
    """Write members as Zippey would."""
    records = []
    for name, content in members.items():
        form, body = ("A", content) if content.isascii() else ("B", base64.b64encode(content))
        records.append(f"{len(body)}|{len(content)}|{form}|{name}\n".encode() + body + b"\n")
    return b"".join(records)


def zipped(text: bytes, path: str) -> bytes:
    """Make the zip that git's stored text stands for. The same text always gives the same bytes."""

    def damaged(cause: str) -> BadFileError:
        hint = "A merge or a change of line endings may have altered it. Take an earlier version."
        return BadFileError(f"the text that Zippey stored for it is damaged ({cause})", hint, path=path)

    if text.partition(b"\n")[0].endswith(b"\r"):  # checked out as text on Windows
        text = text.replace(b"\r\n", b"\n")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in from_zippey(text, damaged):
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
