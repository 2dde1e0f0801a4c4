"""Text to tree, for FreeCAD's language and for the gentler dialect of native parts."""

from __future__ import annotations

import math
import re
from functools import lru_cache

from partrev.base.words import shorten
from partrev.model import units
from partrev.model.expressions.operators import power
from partrev.model.expressions.syntax import (
    MAX_LENGTH,
    MAX_NESTING,
    Access,
    Call,
    Chain,
    Choice,
    Constant,
    ExpressionError,
    Name,
    Negation,
    Node,
    Range,
    Slice,
    unbracketed,
)
from partrev.model.expressions.values import as_quantity, whole
from partrev.model.units import Quantity

_TOKEN = (
    r"\s*(?:(?P<number>{number})|(?P<text><<(?:\\.|[^\\>\n]|>(?!>))*>>)"
    r"|(?P<word>(?:[^\W\d]|\$)[\w@$]*|[\"'°′″])|(?P<sign>[=!<>]=|\*\*|\S))"
)
_POINT, _COMMA = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", r"\d+,\d+(?:[eE][-+]?\d+)?"
_FREECAD = re.compile(_TOKEN.format(number=f"{_COMMA}|{_POINT}"))
_NATIVE = re.compile(_TOKEN.format(number=_POINT))
_FRACTION = re.compile(r"(?<![\w.,/^])(?<![/^] )(?:(\d{1,9}) +)?(\d{1,9})/([1-9]\d{0,8})(?= *(?:[^\W\d]|[\"'°′″]))")
CONSTANTS = {"pi": math.pi, "e": math.e, "None": None, "True": True, "true": True, "False": False, "false": False}
_LEVELS = (("==", "!=", "<", ">", "<=", ">="), ("+", "-"), ("*", "/", "%"), ("^",))
# FreeCAD works these out from the inch, and their last digit shows in floor(1 ft / 1 in).
_FOOT = 12 * 25.4
_FROM_INCHES = {"ft": _FOOT, "'": _FOOT, "yd": 3 * _FOOT, "mi": 1760 * (3 * _FOOT)}
FREECAD_UNITS = units.UNITS | {name: Quantity(size, units.LENGTH) for name, size in _FROM_INCHES.items()}
PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}


def parse(text: str, native: bool = False) -> Node:
    """Parse an expression into its tree. Raises ExpressionError where it cannot be read."""
    if len(text) > MAX_LENGTH:
        raise ExpressionError(f"longer than the limit of {MAX_LENGTH:,} characters", "Split it into several values.")
    try:
        return _parse(text, native)
    except ArithmeticError:
        raise ExpressionError("a unit's power is too large", "Check its exponents.") from None


@lru_cache(maxsize=16_384)
def _parse(text: str, native: bool) -> Node:
    if native:
        if (typed := units.find_quantity(text)) is not None:
            return Constant(typed if typed.unit else whole(typed.value))
        text = _FRACTION.sub(_decimal, _decimal_points(units.tidy(text).removeprefix("=")))
    parser = _Parser(text, native)
    node = parser.expression()
    parser.expect("")
    return node


def _decimal(fraction: re.Match[str]) -> str:
    return repr(int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]))


def _decimal_points(text: str) -> str:
    """A comma between digits marks decimals, except in a function's brackets where nothing else parts arguments."""
    in_call = [False]

    def visit(found: re.Match[str]) -> str:
        if found[0].endswith("("):
            in_call.append(len(found[0]) > 1 or in_call[-1])
        elif found[0] == ")":
            if len(in_call) > 1:
                in_call.pop()
        elif not in_call[-1] or ";" in text:
            return repr(units.read_number(found[0]))
        elif ", " in text:
            raise ExpressionError(
                f"{found[0]} is ambiguous: the comma could mark decimals or part two arguments",
                f"Write {found[0].replace(',', '.')} or {found[0].replace(',', ', ')}.",
            )
        return found[0]

    return re.sub(r"(?:\w ?)?\(|\)|(?<![\w.])\d+,\d+(?![\d.])", visit, text)


def tokens_of(text: str, native: bool = False) -> list[tuple[str, str]]:
    """Split a text into tokens, each with its kind: number, text, word or sign."""
    found = (_NATIVE if native else _FREECAD).finditer(text.replace("−", "-").rstrip())
    return [(kind, match[kind]) for match in found if (kind := match.lastgroup)]


class _Parser:
    def __init__(self, text: str, native: bool) -> None:
        self.native = native
        self.tokens = tokens_of(text, native) + [("end", "")] * 3
        self.at = 0
        self.depth = 0

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][1]

    def kind(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead][0]

    def take(self) -> str:
        self.at += 1
        return self.peek(-1)

    def accept(self, *signs: str) -> bool:
        if found := self.peek() in signs:
            self.at += 1
        return found

    def expect(self, sign: str) -> None:
        if not self.accept(sign):
            raise self.unexpected(repr(sign) if sign else "an operator")

    def unexpected(self, wanted: str) -> ExpressionError:
        if self.kind() == "word" and self.kind(-1) == "number":
            word = shorten(self.peek())
            return ExpressionError(f"{word!r} is not a unit", f"Use one such as mm, in or deg, or write * {word}.")
        found = "it ends" if self.kind() == "end" else f"{shorten(self.peek())!r} stands"
        return ExpressionError(f"{found} where {wanted} should be", "Check its brackets and operators.")

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise ExpressionError(f"nested deeper than the limit of {MAX_NESTING}", "Split it into several values.")

    def expression(self) -> Node:
        self.deeper()
        node = self.binary(0)
        if self.accept("?"):
            then = self.expression()
            self.expect(":")
            node = Choice(node, then, self.expression())
        self.depth -= 1
        return node

    def binary(self, lowest: int) -> Node:
        node = self.signed()
        while (level := PRECEDENCE.get(self.peek(), -1)) >= lowest:
            operands: list[Node] = [node]
            operators: list[str] = []
            if isinstance(node, Chain) and PRECEDENCE[node.operators[0]] == level:  # (a + b) + c is a + b + c
                operands, operators = list(node.operands), list(node.operators)
            while PRECEDENCE.get(self.peek()) == level:
                operators.append(self.take())
                operands.append(self.binary(level + 1))
            node = Chain(tuple(operands), tuple(operators))
        return node

    def signed(self) -> Node:
        """FreeCAD has -2^2 = 4 and 2^3^2 = 64. Native parts follow the schoolbook: -4 and 512."""
        negative = False
        while self.peek() in ("+", "-"):
            negative ^= self.take() == "-"
        node = self.primary()
        if self.native and self.accept("^", "**"):
            self.deeper()
            node = Chain((node, self.signed()), ("^",))
            self.depth -= 1
        if not negative:
            return node
        if isinstance(node, Constant) and isinstance(node.value, Quantity):
            return Constant(Quantity(-node.value.value, node.value.dimension))
        return (
            Constant(-node.value) if isinstance(node, Constant) and type(node.value) in (int, float) else Negation(node)
        )

    def primary(self) -> Node:
        kind, token, following = self.kind(), self.peek(), self.peek(1)
        node: Node
        if kind == "number":
            return self.with_unit(self.number())
        if kind == "word" and following == "(":
            self.at += 2
            node = Call(token.lower() if self.native else token, self.arguments())
        elif token in CONSTANTS and following not in (".", "#") and not (self.native and token == "e"):
            value = CONSTANTS[self.take()]
            return self.with_unit(value) if isinstance(value, float) else Constant(value)
        elif kind == "word" or token == "." or (kind == "text" and following in (".", "#")):
            return self.name()
        elif kind == "text":
            node = Constant(self.word())
        elif self.accept("("):
            items = self.arguments()
            node = items[0] if len(items) == 1 and self.peek(-2) not in (",", ";") else Call("tuple", items)
        elif self.accept("["):
            node = Call("list", self.arguments("]"))
        else:
            raise self.unexpected("a value")
        steps = self.steps()
        return Access(node, steps) if steps else node

    def number(self) -> float:
        value = float(self.take().replace(",", "."))
        if not math.isfinite(value):
            raise ExpressionError(f"{shorten(self.peek(-1), 20)} is too large a number", "Check its exponent.")
        return value

    def unit(self, ahead: int = 0) -> Quantity | None:
        if self.native and self.peek(ahead) in ("t", "h", "l", "s"):
            return None  # "2 t" is far likelier a slip for 2 * t than two tonnes
        return (units.typed_unit if self.native else FREECAD_UNITS.get)(self.peek(ahead))

    def with_unit(self, number: float) -> Constant:
        bracketed = self.peek() == "(" and self.unit(1) is not None and self.accept("(")
        if self.unit() is None:
            return Constant(whole(number))
        feet = self.peek() in ("'", "ft")
        unit = self.raised(self.take_unit())
        while bracketed and self.peek() in ("*", "/"):
            sign = 1 if self.take() == "*" else -1
            unit = unit.times(self.raised(self.take_unit()), sign)
        if bracketed:
            self.expect(")")
            unit = self.raised(unit)
        value = number * unit.value
        if feet and self.kind() == "number" and self.peek(1) in ('"', "in"):
            value += self.number() * units.UNITS[self.take()].value
        return Constant(Quantity(value, unit.dimension))

    def take_unit(self) -> Quantity:
        unit = self.unit()
        if unit is None:
            raise self.unexpected("a unit")
        self.at += 1
        return unit

    def raised(self, unit: Quantity) -> Quantity:
        """A power after a unit is that unit's alone."""
        while self.peek() == "^" and self.peek(2 if self.peek(1) == "-" else 1).isdecimal():
            self.take()
            unit = as_quantity(power(unit, -self.number() if self.accept("-") else self.number()))
        return unit

    def arguments(self, closing: str = ")") -> tuple[Node, ...]:
        items: list[Node] = []
        while not self.accept(closing):
            if self.kind() == "word" and self.peek(1) == ":" and self.kind(2) == "word":
                items.append(Range(self.peek(), self.peek(2)))
                self.at += 3
            else:
                items.append(self.expression())
            if not self.accept(";", ",") and self.peek() != closing:
                raise self.unexpected(repr(closing))
        return tuple(items)

    def word(self) -> str:
        if self.kind() == "text":
            return unbracketed(self.take())
        if self.kind() != "word":
            raise self.unexpected("a name")
        return self.take()

    def name(self) -> Name:
        document = ""
        if self.peek(1) == "#":
            document = self.word()
            self.at += 1
        local = self.accept(".")
        label = self.kind() == "text" and not local
        return Name((self.word(), *self.steps()), document, label, local)

    def steps(self) -> tuple[str | Node, ...]:
        steps: list[str | Node] = []
        while self.peek() in (".", "["):
            if self.take() == ".":
                steps.append(self.word())
                continue
            bounds = [self.bound()]
            while len(bounds) < 3 and self.accept(":"):
                bounds.append(self.bound())
            steps.append(bounds[0] if len(bounds) == 1 and bounds[0] else Slice(tuple(bounds)))
            self.expect("]")
        return tuple(steps)

    def bound(self) -> Node | None:
        return None if self.peek() in (":", "]") else self.expression()
