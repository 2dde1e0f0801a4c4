"""The text of a .csg ⇄ its tree. It holds only calls and plain values, so nothing in it is ever run."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from partrev.base.errors import BadFileError
from partrev.model.feature import Value

MAX_NODES = 200_000
MAX_DEPTH = 2_000
_DEEPEST_LIST = 20

_TOKEN = re.compile(
    r"""(?:[\s\ufeff\x1a]++|//[^\n]*+|/\*.*?\*/)*+
    ( "(?:[^"\\]|\\.)*+"(?!\s*+[^\s,)\]])
    | (?<=text\ =\ )".{0,2000}?"(?=,\ size\ =)  # OpenSCAD 2021 escapes nothing in a text
    | [-+]?[\w$.]++(?:(?<=[0-9.][eE])[-+]\d++)?
    | . | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_NAME = re.compile(r"[A-Za-z_$][\w$]*")
_WORDS: dict[str, Value] = {"true": True, "false": False, "undef": None}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", '"': '"', "\\": "\\"}
_EXPORT = "Export it again from OpenSCAD. A program with variables and modules must be named .scad."


@dataclass(slots=True)
class CsgNode:
    """One call in a CSG tree."""

    name: str
    arguments: dict[str, Value] = field(default_factory=dict)  # those without a name are "0", "1" ...
    children: list[CsgNode] = field(default_factory=list)
    modifiers: str = ""
    site: int | None = None  # the call in a .scad that made it


def parse(text: str, path: str) -> list[CsgNode]:
    """Parse a .csg into its top-level calls."""
    return _Parser(text, path).nodes()


def value_in(text: str) -> Value:
    """Parse a value as `echo` prints it. A range or a function stays text."""
    try:
        parser = _Parser(text, "")
        value = parser.value()
    except BadFileError:
        return text
    return text if parser.token else value


def written(node: CsgNode) -> Iterator[str]:
    """Write a node as text again, piece by piece."""
    stack: list[CsgNode | None] = [node]
    while stack:
        if (top := stack.pop()) is None:
            yield "}"
            continue
        pairs = (("" if key.isdigit() else f"{key}=") + literal(value) for key, value in top.arguments.items())
        yield f"{'%' if '%' in top.modifiers else ''}{top.name}({','.join(pairs)}){{"
        stack += [None, *reversed(top.children)]


def literal(value: Value) -> str:
    """Spell a value in OpenSCAD's language."""
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return "undef" if value is None else json.dumps(value, ensure_ascii=False)


class _Parser:
    def __init__(self, text: str, path: str) -> None:
        self._text, self._path = text, path
        self._matches = _TOKEN.finditer(text)
        self.token = ""
        self.take()

    def take(self) -> str:
        taken, match = self.token, next(self._matches, None)
        if match:
            self._match, self.token = match, match[1]
        return taken

    def nodes(self) -> list[CsgNode]:
        root, count = CsgNode("group"), 0
        stack = [(root, True)]  # the open nodes, and whether each has braces
        while self.token or len(stack) > 1:
            if self.token == "}" and len(stack) > 1 and stack[-1][1]:
                self.take()
                stack.pop()
            elif self.token == ";":
                self.take()
            else:
                node, count = self._call(), count + 1
                if "*" not in node.modifiers:
                    stack[-1][0].children.append(node)
                stack.append((node, self.token == "{" and bool(self.take())))
                if count > MAX_NODES or len(stack) > MAX_DEPTH + 1:
                    limit = (
                        f"has more than {MAX_NODES:,} nodes" if count > MAX_NODES else f"nests over {MAX_DEPTH:,} deep"
                    )
                    raise BadFileError(f"its CSG tree {limit}", "Split it into several parts.", path=self._path)
                continue
            while not stack[-1][1]:
                stack.pop()
        return root.children

    def _call(self) -> CsgNode:
        modifiers = set()
        while self.token in ("%", "#", "!", "*"):
            modifiers.add(self.take())
        if not _NAME.fullmatch(self.token):
            raise self._unexpected("the name of a shape or an operation")
        node = CsgNode(self.take(), modifiers="".join(sorted(modifiers)))
        self._expect("(")
        while self.token != ")":
            key = str(len(node.arguments))
            if _NAME.fullmatch(self.token) and self.token not in _WORDS:
                key = self.take()
                self._expect("=")
            node.arguments[key] = self.value()
            if self.token != ")":
                self._expect(",")
        self.take()
        return node

    def value(self, depth: int = 0) -> Value:
        if self.token == "[":
            if depth == _DEEPEST_LIST:
                raise BadFileError(f"{self._place()}: lists nest over {_DEEPEST_LIST} deep", _EXPORT)
            self.take()
            items = []
            while self.token != "]":
                items.append(self.value(depth + 1))
                if self.token != "]":
                    self._expect(",")
            self.take()
            return items
        if self.token in _WORDS:
            return _WORDS[self.take()]
        if len(self.token) > 1 and self.token[0] == '"':
            return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[0]), self.take()[1:-1])
        try:
            number = float(self.token)
        except ValueError:
            raise self._unexpected("a number, a text or a list") from None
        self.take()
        return number + 0.0 if math.isfinite(number) else str(number)  # a model holds finite numbers only

    def _expect(self, token: str) -> None:
        if self.token != token:
            raise self._unexpected(f"`{token}`")
        self.take()

    def _unexpected(self, wanted: str) -> BadFileError:
        if not self.token:
            return BadFileError("the file is cut short", "Copy it again, or export it again.", path=self._path)
        if self._text.startswith(("<<<<<<<", "=======", ">>>>>>>"), self._match.start(1)):
            return BadFileError(f"{self._place()}: it holds git's conflict markers", "Take one side's file whole.")
        return BadFileError(f"{self._place()}: not CSG: found {self.token[:30]!r} where {wanted} belongs", _EXPORT)

    def _place(self) -> str:
        line = self._text.count("\n", 0, self._match.start(1)) + 1
        return f"{self._path}: line {line}"
