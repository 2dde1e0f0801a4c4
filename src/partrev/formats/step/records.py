"""The records of a STEP file, and a hash of each that does not depend on how the file numbers or orders them."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

_STRING, _COMMENT = r"'[^']*+'(?:'[^']*+')*+", r"/\*.*?\*/"
_RECORD = re.compile(rf"#(\d++)\s*+=\s*+((?:[^;'/]++|{_STRING}|{_COMMENT}|/)*+);|{_STRING}|{_COMMENT}", re.DOTALL)
_STRING_OR_COMMENT = re.compile(f"({_STRING})|{_COMMENT}", re.DOTALL)
_FIRST_TYPE = re.compile(r"[\w!]++")
_PARTIAL_TYPE = re.compile(r"(?:^\(|\))\s*+(\w++)\s*+(?=\()")
_TOKEN = re.compile(rf"{_STRING}|#\d++|[-+]?\d++\.?\d*+(?:[Ee][-+]?\d++)?|\w++|\S")
# The names of types are passed over: the lists that follow them say all.
_PARAMETER = re.compile(rf"{_STRING}|#\d++|\.\w++\.|(?<![\w.])[-+]?\d++\.?\d*+(?:[Ee][-+]?\d++)?|[()$*]")
_REFERENCES = re.compile(r"\((#\w+(?:,#\w+)+)\)")
# The types whose lists are sets. In any other, such as a polyline or a system of datums, the order means something.
_UNORDERED = re.compile(r"(REPRESENTATION|_MODEL|_SET|_SHELL|_FACE|_ASSIGNMENT|_CALLOUT|_PLANE|INVISIBILITY)$")
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)|\\\\")
_ZERO = 1e-10


class Reference(int):
    """A parameter that is the number of another record."""


class Text(str):
    """A parameter that is a text. A plain `str` is an enumeration, with its dots."""


class StepRecord(NamedTuple):
    """One `#n = TYPE(...)` of a STEP file, without its number."""

    types: tuple[str, ...]  # several for a complex one
    text: str

    @property
    def references(self) -> list[int]:
        """The numbers of the records that it refers to."""
        return [int(number) for number in re.findall(r"#(\d+)", _STRING_OR_COMMENT.sub("", self.text))]

    @property
    def strings(self) -> list[str]:
        """Its texts, unquoted."""
        return [string[1:-1].replace("''", "'") for string in re.findall(_STRING, self.text)]

    @property
    def texts(self) -> list[str]:
        """Its texts as people read them, with the escapes for letters beyond ASCII worked out."""
        return [_ESCAPE.sub(_unescaped, string).strip() for string in self.strings]

    def parameters(self) -> dict[str, list[Any]]:
        """Parse it into the parameters of each of its types. An unset one is None, and a typed one is a list."""
        stack: list[list[Any]] = [[]]
        for token in _PARAMETER.findall(self.text):
            if token == "(":
                stack[-1].append(inner := list[Any]())
                stack.append(inner)
            elif token == ")":
                stack.pop()
            else:
                stack[-1].append(_parameter(token))
        (lists,) = stack
        return dict(zip(self.types, lists[0] if self.text.startswith("(") else lists, strict=True))

    @property
    def name(self) -> str:
        """Its first text."""
        return next(iter(self.strings), "")


def records_of(data: bytes) -> dict[int, StepRecord]:
    """Split a STEP file into its records, by number."""
    return {number: record_from(body) for number, body in bodies_of_records(data).items()}


def bodies_of_records(data: bytes) -> dict[int, str]:
    """Give the text of each record, without comments. A line may break anywhere, also in a string."""
    text = data.replace(b"\r", b"").replace(b"\n", b"").decode(errors="replace")
    bodies = {int(found[1]): found[2] for found in _RECORD.finditer(text) if found[1]}
    for number in [number for number, body in bodies.items() if "/*" in body]:
        bodies[number] = _STRING_OR_COMMENT.sub(lambda found: found[1] or "", bodies[number]).strip()
    return bodies


def record_from(body: str) -> StepRecord:
    """Make a record of its text."""
    if first := _FIRST_TYPE.match(body):
        return StepRecord((first[0].upper(),), body)
    return StepRecord(
        tuple(map(str.upper, _PARTIAL_TYPE.findall(_STRING_OR_COMMENT.sub("", body)))) or ("UNKNOWN",), body
    )


def records_typed(data: bytes, types: Iterable[str]) -> dict[int, StepRecord]:
    """Give only the simple records of these types, which is far quicker than to split all."""
    wanted = rf"#\d++\s*+=\s*+(?:{'|'.join(types)})\s*+\((?:[^;']++|{_STRING})*+;"
    return records_of(b"".join(re.findall(wanted.encode(), data.replace(b"\r", b"").replace(b"\n", b""))))


def _parameter(token: str) -> Any:
    match token[0]:
        case "'":
            return Text(_ESCAPE.sub(_unescaped, token[1:-1].replace("''", "'")))
        case "#":
            return Reference(token[1:])
        case "$" | "*":
            return None
        case ".":
            return token.upper()
    return float(token)


def _unescaped(found: re.Match[str]) -> str:
    wide, narrow, shifted = found.groups()
    if wide:
        return bytes.fromhex(wide).decode("utf-16-be", errors="replace")
    return chr(int(narrow, 16)) if narrow else chr(ord(shifted) + 128) if shifted else "\\"


class Hashes:
    """A hash for each record, which covers all that it refers to. `fixed` gives texts that stand for records."""

    def __init__(self, records: Mapping[int, StepRecord], fixed: Mapping[int, str]) -> None:
        self._records = records
        self._hashes = {number: hash_of(text) for number, text in fixed.items()}

    def __getitem__(self, number: int) -> str:
        stack, opened = [number], set()
        while stack:
            top = stack[-1]
            if top in self._hashes or top not in self._records:
                stack.pop()
            elif top in opened:
                self._hashes[top] = hash_of(self._canonical(self._records[top]))
            else:
                opened.add(top)
                stack += [each for each in self._records[top].references if each not in opened]
        return self._hashes.get(number, "")

    def _canonical(self, record: StepRecord) -> str:
        text = "".join(self._tokens(record))
        if any(_UNORDERED.search(kind) for kind in record.types):
            return _REFERENCES.sub(lambda found: f"({','.join(sorted(found[1].split(',')))})", text)
        return text

    def _tokens(self, record: StepRecord) -> Iterator[str]:
        for token in _TOKEN.findall(record.text):
            if token[0] == "#" and len(token) > 1:
                yield "#" + self._hashes.get(int(token[1:]), "0")  # it has none where it is missing, or in a cycle
            elif token[0] in "+-0123456789" and "." in token:
                yield rounded(float(token))
            else:
                yield token


def rounded(number: float) -> str:
    """Write a number without its last digits, which differ from one export to the next."""
    return f"{number:.10g}" if abs(number) > _ZERO else "0"


def hash_of(text: str) -> str:
    """Give a short hash of a text."""
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=12).hexdigest()
