"""A zip as the text that the git filter Zippey stores."""

import base64
import binascii
import re
from collections.abc import Mapping

from partrev.base.errors import BadFileError

_HEAD = re.compile(rb"(\d{1,12})\|(\d{1,12})\|([AB])\|([^\n]+)\n")


def is_zippey(data: bytes) -> bool:
    """A clone without the filter checks out such text in the place of the document."""
    return _HEAD.match(data) is not None


def from_zippey(data: bytes, path: str) -> dict[str, bytes]:
    """Each member is a line "length|unpacked length|A or B|name", its bytes (in base64 for B), and a line end."""
    members, at = {}, 0
    while at < len(data):
        head = _HEAD.match(data, at)
        if head is None:
            raise _damaged(path)
        at = head.end() + int(head[1])
        try:
            content = base64.b64decode(data[head.end() : at]) if head[3] == b"B" else data[head.end() : at]
        except binascii.Error as error:
            raise _damaged(path) from error
        if len(content) != int(head[2]) or data[at : at + 1] not in (b"\n", b""):
            raise _damaged(path)
        members[head[4].decode(errors="replace")] = content
        at += 1
    return members


def to_zippey(members: Mapping[str, bytes]) -> bytes:
    records = []
    for name, content in members.items():
        form, body = ("A", content) if content.isascii() else ("B", base64.b64encode(content))
        records.append(f"{len(body)}|{len(content)}|{form}|{name}\n".encode() + body + b"\n")
    return b"".join(records)


def _damaged(path: str) -> BadFileError:
    hint = "If git changed its line ends, mark it `-text` in .gitattributes and check it out again."
    return BadFileError("text from the git filter Zippey, but damaged", hint, path=path)
