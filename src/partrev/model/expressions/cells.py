"""Spreadsheet cells: their addresses, and their content as FreeCAD saves it."""

from __future__ import annotations

import re
from collections.abc import Collection

from partrev.base.errors import PartrevError
from partrev.model.expressions.parser import FREECAD_UNITS, parse
from partrev.model.expressions.syntax import MAX_RANGE, Chain, Constant, ExpressionError, Name, Node
from partrev.model.expressions.values import is_number, store
from partrev.model.feature import Value

_ADDRESS = re.compile(r"\$?([A-Z]{1,2})\$?([1-9]\d{0,4})")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*")


def position(address: str) -> tuple[int, int] | None:
    """Give the row and column of an address, each from 1. None where the text is no address."""
    found = _ADDRESS.fullmatch(address)
    if not found:
        return None
    return int(found[2]), sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(found[1])))


def address(row: int, column: int) -> str:
    """Write a row and a column, each from 1, as "B3"."""
    high, low = divmod(column - 1, 26)
    return f"{chr(64 + high) if high else ''}{chr(65 + low)}{row}"


def between(first: str, last: str, filled: Collection[str]) -> list[str]:
    """List the filled cells of a range, down each column in turn."""
    rows, columns = _extent(first, last)
    if len(rows) * len(columns) <= 4 * len(filled):
        return [cell for cell in every_cell(first, last) if cell in filled]
    inside = [at for cell in filled if (at := position(cell)) and at[0] in rows and at[1] in columns]
    return [address(row, column) for row, column in sorted(inside, key=lambda at: (at[1], at[0]))]


def every_cell(first: str, last: str) -> list[str]:
    """List all the cells of a range, down each column in turn."""
    rows, columns = _extent(first, last)
    return [address(row, column) for column in columns for row in rows]


def is_backwards(first: str, last: str) -> bool:
    """Whether a range ends above its start, or to the left of it."""
    start, end = _corners(first, last)
    return end[0] < start[0] or end[1] < start[1]


def _corners(first: str, last: str) -> tuple[tuple[int, int], tuple[int, int]]:
    start, end = position(first), position(last)
    if not start or not end:
        raise ExpressionError(f"{first}:{last} is not a range of cells", "Write it as A1:B4.")
    return start, end


def _extent(first: str, last: str) -> tuple[range, range]:
    """The rows and columns. FreeCAD never walks up or left, so A4:A1 is A4 alone, and so is A2:B1 just A2."""
    (top, left), (bottom, right) = _corners(first, last)
    rows = range(top, max(top, bottom) + 1)
    columns = range(left, (left if top == bottom + 1 else max(left, right)) + 1)
    if len(rows) * len(columns) > MAX_RANGE:
        raise ExpressionError(f"{first}:{last} is beyond the limit of {MAX_RANGE:,} cells", "Use a smaller range.")
    return rows, columns


def read_cell(content: str) -> tuple[Value, str, str | None]:
    """Read a cell's content into its value, unit and formula. A formula has no value yet; "=5 mm" is no formula."""
    if content.startswith("'"):
        return content[1:], "", None
    is_formula = content.startswith("=") and len(content) > 1
    plain = None if is_formula else _NUMBER.fullmatch(content[:400])
    if not is_formula and not plain and not re.match(r"\s*\.?\d", content):
        return content, "", None
    text = content[1:] if is_formula else plain[1].replace(",", ".") if plain and plain[0] == content else content
    try:
        node = parse(text)
        if isinstance(node, Constant) and (is_formula or is_number(node.value)):
            return *store(node.value), None
    except (PartrevError, ArithmeticError):
        return (None, "", text) if is_formula else (content, "", None)
    # Files before 0.21 leave the quote off text. FreeCAD takes a lone quotient, such as 1/2, as a formula.
    if is_formula or (isinstance(node, Chain) and node.operators == ("/",) and all(map(_is_amount, node.operands))):
        return None, "", text
    return content, "", None


def _is_amount(node: Node) -> bool:
    if isinstance(node, Name):
        return len(node.steps) == 1 and node.steps[0] in FREECAD_UNITS
    return isinstance(node, Constant) and is_number(node.value)
