"""The words of a .scad, and the other files that it names. Neither needs OpenSCAD."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from partrev.base.text import Text, tidied

_TOKEN = re.compile(
    r"""(?P<comment>//[^\n]*+|/\*.*?(?:\*/|\Z))
    | (?P<directive>(?:use|include)\s*+<[^<>\n]*+>)
    | (?P<string>"(?:[^"\\]|\\.)*+"?)
    | (?P<number>(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?(?![\w$]))
    | (?P<name>[\w$]++)
    | (?P<sign>[<>=!]=|&&|\|\||\S)""",
    re.VERBOSE | re.DOTALL,
)
_DATA = re.compile(r'"([^"\n]{1,300}\.(?:stl|off|obj|amf|3mf|dxf|svg|dat|png|json|ttf|otf))"', re.IGNORECASE)
_FILE = re.compile(r"[^\n]{1,300}\.\w+")
_NAMING = re.compile(r"\b(?:use|include)\s*<|\b(?:import|surface)\s*\(")


class Token(NamedTuple):
    """One word, sign, string, comment or directive, with its place in the text."""

    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def file(self) -> str:
        """The file that a `use` or an `include` names."""
        return self.text.partition("<")[2][:-1].replace("\\", "/")


def text_of(data: bytes, path: str) -> str:
    """Decode a file, and tidy its text."""
    return tidied(Text.decode(data, path).text)


def tokens_of(text: str) -> Iterator[Token]:
    """Split a text into tokens."""
    return (Token(match.lastgroup or "", match[0], match.start()) for match in _TOKEN.finditer(text))


def spelt(words: Sequence[str]) -> str:
    """Join words into a text, which is the same however they were spaced."""
    pieces, before, earlier = [], "(", "("
    for word in words:
        is_call = word in ("(", "[") and _ends_value(before)
        is_sign = before in ("-", "+", "!") and not _ends_value(earlier)
        tight = is_call or is_sign or word in (")", "]", ",", ";", ".") or before in ("(", "[", ".")
        pieces.append(word if tight else " " + word)
        earlier, before = before, word
    return "".join(pieces)


def _ends_value(word: str) -> bool:
    return word[-1].isalnum() or word[-1] in '_)]"'


def files_named(text: str) -> dict[str, str]:
    """Each as written → "library" (`use`, `include`), "import", or "mention" for any other text like a file's name."""
    found: dict[str, str] = {}
    recent = ["", "", "", ""]
    for token in tokens_of(text) if _NAMING.search(text) or _DATA.search(text) else ():
        if token.kind == "directive":
            found[token.file] = "library"
        elif token.kind == "string":
            call = recent[0] if recent[1:] == ["(", "file", "="] else recent[2] if recent[3] == "(" else ""
            name = token.text[1:-1].replace("\\\\", "/")
            if call in ("import", "surface") and _FILE.fullmatch(name):
                found[name] = "import"
            elif _DATA.fullmatch(token.text):
                found.setdefault(name, "mention")
        recent = [*recent[1:], token.text]
    return found
