"""The tree that an expression is parsed into, its limits, and the ways in which it can fail."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from partrev.base.errors import PartrevError
from partrev.base.words import nearest, shorten

MAX_LENGTH = 20_000  # characters in an expression
MAX_NESTING = 64  # brackets, signs and conditions inside one another
MAX_RANGE = 1_000_000  # cells in a range
MAX_SIZE = 100_000  # characters in a text, or items in a list, that an expression makes
MAX_POWER = 1_000  # the exponent of a placement or matrix, or of a unit


class ExpressionError(PartrevError):
    """The expression is wrong."""


class UnknowableError(PartrevError):
    """The expression may be right, but the model alone does not give its value."""


class Constant(NamedTuple):
    """A number, a quantity or a text."""

    value: Any


class Slice(NamedTuple):
    """`[start:stop:step]`, any of which may be left out."""

    bounds: tuple[Node | None, ...]


class Name(NamedTuple):
    """A name such as `Doc#<<Label>>.Placement.Base.x`. A step is an attribute, or the node between square brackets."""

    steps: tuple[str | Node, ...]
    document: str = ""
    label: bool = False  # the first step was written <<so>>
    local: bool = False  # a leading dot: the first step is a property of the owner


class Range(NamedTuple):
    """A range of cells: `A1:B4`."""

    first: str
    last: str


class Negation(NamedTuple):
    """A unary minus."""

    operand: Node


class Chain(NamedTuple):
    """Operators of one precedence, applied from the left. It is flat so that a long sum is not a deep tree."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


class Choice(NamedTuple):
    """`condition ? then : otherwise`."""

    condition: Node
    then: Node
    otherwise: Node


class Call(NamedTuple):
    """A call of a function. A list or a tuple is one too."""

    function: str
    arguments: tuple[Node, ...]


class Access(NamedTuple):
    """Steps into a value that has no name, as in `(a * b).Base`."""

    value: Node
    steps: tuple[str | Node, ...]


Node: TypeAlias = Constant | Slice | Name | Range | Negation | Chain | Choice | Call | Access
Path: TypeAlias = tuple[str | int, ...]  # a name, then attributes and indexes


def spell(path: Path) -> str:
    """Write a path as it is typed: `size[2]`, `Placement.Base.x`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).removeprefix(".")


def fixed_path(steps: tuple[str | Node, ...]) -> Path:
    """Give the steps up to the first index that has to be worked out."""
    path: list[str | int] = []
    for step in steps:
        if not isinstance(step, str) and not (isinstance(step, Constant) and type(step.value) is int):
            break
        path.append(step if isinstance(step, str) else step.value)
    return tuple(path)


def names_in(node: Any) -> Iterator[Name | Range]:
    """Give every name and range in a tree, from left to right."""
    if isinstance(node, Name | Range):
        yield node
    if isinstance(node, tuple) and not isinstance(node, Constant):
        for part in node:
            if isinstance(part, tuple):
                yield from names_in(part)


def did_you_mean(word: str, known: list[str], otherwise: str) -> str:
    """Make the hint for an unknown word: the nearest known one, or else `otherwise` with a list of them."""
    if hint := nearest(word, known):
        return hint
    return f"{otherwise}: {shorten(', '.join(known[:40]), 160)}." if known else f"{otherwise}: there are none yet."


_ESCAPED = {"n": "\n", "t": "\t", "r": "\r"}
_ESCAPES = str.maketrans({each: "\\" + each for each in "\\>'\""} | {raw: "\\" + n for n, raw in _ESCAPED.items()})


def bracketed(text: str) -> str:
    """Quote a label or a text for a formula: `<<so>>`."""
    return f"<<{text.translate(_ESCAPES)}>>"


def unbracketed(word: str) -> str:
    """Give the text that `<<word>>` stands for. A word without the brackets stays as it is."""
    if not word.startswith("<<"):
        return word
    return re.sub(r"\\(.)", lambda escape: _ESCAPED.get(escape[1], escape[1]), word[2:-2])
