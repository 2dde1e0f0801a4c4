"""What the Zippey filter stores for a zip: for each member "size|raw size|A or B|name", then its data."""

import base64
import io
import re
import zipfile

from partrev.base.errors import BadFileError

_HEADING = re.compile(rb"(\d{1,12})\|(\d{1,12})\|([AB])\|([^\r\n]+)\r?\n")


def is_zippey(data: bytes) -> bool:
    return bool(_HEADING.match(data))


def zipped(text: bytes, path: str) -> bytes:
    """The same text always gives the same bytes."""
    if text.partition(b"\n")[0].endswith(b"\r"):  # checked out as text on Windows
        text = text.replace(b"\r\n", b"\n")
    stream, at = io.BytesIO(), 0
    with zipfile.ZipFile(stream, "w") as archive:
        while at < len(text):
            heading = _HEADING.match(text, at)
            if heading is None:
                raise _damaged(path, f"no member starts at byte {at}")
            name, end = heading[4].decode(errors="replace").rstrip(), heading.end() + int(heading[1])
            data = text[heading.end() : end]
            try:
                data = base64.b64decode(data) if heading[3] == b"B" else data
            except ValueError:
                raise _damaged(path, f"{name} is not base64") from None
            if len(data) != int(heading[2]) or text[end : end + 1] not in (b"\n", b""):
                raise _damaged(path, f"{name} is not as long as it says")
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
            at = end + 1
    return stream.getvalue()


def _damaged(path: str, cause: str) -> BadFileError:
    hint = "A merge or a change of line endings may have altered it. Take an earlier version."
    return BadFileError(f"the text that Zippey stored for it is damaged ({cause})", hint, path=path)
