"""A stock list, as spreadsheets save it: any separator, encoding or decimal mark, with a title and empty rows."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from partrev.base.errors import PartrevError
from partrev.base.text import decoded

MAX_BYTES = 20 << 20

_HEADINGS = {
    "part": "part, parts, path, file, file name, part name, part number, part no, item, name, teil, piece",
    "quantity": "stock, quantity, qty, in stock, on hand, pieces, count, bestand, menge, anzahl, quantite",
    "unit cost": "unit cost, cost, unit price, price, cost each, cost per unit, stuckkosten, preis, prix",
    "rework cost": "rework cost, rework, nacharbeit, cout de reprise",
    "owner": "owner, responsible, engineer, verantwortlich, responsable",
    "revision": "revision, rev, made to, letter, release, stand, indice",
    "density": "density, dichte, densite",
}
_COLUMNS = {heading.replace(" ", ""): column for column, words in _HEADINGS.items() for heading in words.split(", ")}
_NUMBERS = ("quantity", "unit cost", "rework cost")
_TOTALS = frozenset({"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt"})
_CURRENCY = re.compile(r"[$€£¥₹]|\b[A-Z]{3}\b|(?<=\d)[A-Z]{3}$")
_PIECES = re.compile(r"(pcs?|pieces?|ea|stk)\.?$", re.IGNORECASE)
_NARROW = str.maketrans("０１２３４５６７８９．，", "0123456789.,")
_HINT = "Its header row needs a column `part`, and may have `stock`, `unit cost`, `rework cost`, `owner`, `revision`."


@dataclass(frozen=True)
class StockRow:
    """One line of a stock list."""

    line: int
    part: str
    quantity: float
    unit_cost: float | None = None
    rework_cost: float | None = None
    owner: str = ""
    revision: str = ""
    density: str = ""  # as typed


@dataclass(frozen=True)
class Stock:
    """A stock list, with what could not be read of it."""

    name: str
    rows: tuple[StockRow, ...]
    currency: str = ""
    ignored: tuple[str, ...] = ()  # the headings that mean nothing here
    nameless: tuple[int, ...] = ()  # the lines that count pieces of no part


def read_stock(data: bytes, name: str) -> Stock:
    """Read a stock list from the bytes of a CSV file. `name` is for messages."""
    if len(data) > MAX_BYTES:
        raise PartrevError(f"{name}: larger than the limit of 20 MiB", "Keep only the parts that are in stock.")
    if data.startswith((b"PK", b"\xd0\xcf")) and b"\0" in data:
        raise PartrevError(f"{name}: a workbook, not a CSV file", "Save it from the spreadsheet as CSV.")
    text = decoded(data)
    if "\0" in text:
        raise PartrevError(f"{name}: not a text file", "Save it as CSV, in UTF-8.")
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fences of a list that was copied from a page
    separator, headings, lines = _table(text, name)
    columns = [_column(heading) for heading in headings]
    # "Part" before "Name", where a list has both.
    ranked = sorted(
        range(len(columns)), key=lambda at: list(_COLUMNS).index(_plain(headings[at])) if columns[at] else 0
    )
    places = {columns[at]: at for at in reversed(ranked) if columns[at]}
    records, nameless = [], []
    for line, cells in lines:
        if any(cells[len(headings) :]):
            hint = "If a number has a comma in it, put it in quotes, or save the file with semicolons."
            raise PartrevError(f"{name}: line {line} has more cells than the header row", hint)
        record = {column: cells[at] if at < len(cells) else "" for column, at in places.items()}
        if not record["part"]:  # as under a merged cell
            if record.get("quantity") and _TOTALS.isdisjoint(map(_plain, cells)):
                nameless.append(line)
        elif cells != headings and _plain(record["part"]) not in _TOTALS:
            records.append((line, record))
    if not records:
        raise PartrevError(f"{name}: no row names a part", f"Fill in its column `{headings[places['part']]}`.")
    figures = [record.get(column, "") for _, record in records for column in _NUMBERS]
    mark = _decimal_mark(figures) or {",": ".", ";": ","}.get(separator, "")
    currencies = _currencies((*figures, *(headings[places[c]] for c in _NUMBERS[1:] if c in places)))
    if len(currencies) > 1:
        raise PartrevError(f"{name}: its costs are in {' and '.join(sorted(currencies))}", "Give them in one currency.")
    rows = []
    for line, record in records:
        quantity, cost, rework = (_number(record.get(c, ""), mark, f"{name}: line {line}: {c}") for c in _NUMBERS)
        words = (" ".join(record.get(column, "").split()) for column in ("owner", "revision", "density"))
        rows.append(StockRow(line, record["part"], quantity or 0, cost, rework, *words))
    ignored = tuple(heading for at, heading in enumerate(headings) if heading and at not in places.values())
    return Stock(name, tuple(rows), "".join(currencies), ignored, tuple(nameless))


def read_cost(text: str, where: str) -> tuple[float | None, str]:
    """Read one sum of money as it is typed, into its value and its currency. `where` is for messages."""
    return _number(text, "", where), "".join(_currencies([text]))


def _currencies(cells: Iterable[str]) -> set[str]:
    found = {each for cell in cells for each in _CURRENCY.findall(cell)}
    return {{"EUR": "€", "GBP": "£", "USD": "$"}.get(each, each) for each in found} - {"PCS", "STK"}


def _table(text: str, name: str) -> tuple[str, list[str], list[tuple[int, list[str]]]]:
    """The separator is that under which a row near the top has the most known headings."""
    best: tuple[int, str, int] = (0, ",", 0)
    for separator in ",;\t|":
        for line, cells in _rows(text, separator, name, 30):
            known = {_column(cell) for cell in cells} - {""}
            if "part" in known and len(known) > max(best[0], 1):
                best = len(known), separator, line
    if not best[0]:
        raise PartrevError(f"{name}: it has no header row that names a part and its stock, cost or owner", _HINT)
    (_, headings), *lines = (row for row in _rows(text, best[1], name) if row[0] >= best[2])
    return best[1], headings, lines


def _rows(text: str, separator: str, name: str, most: int | None = None) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=not most)
    try:
        for count, cells in enumerate(cells for cells in reader if any(map(str.strip, cells))):
            if count == most:
                return
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        if not most:
            hint = "Look for a quote that is not closed, or for text after a closing one."
            raise PartrevError(f"{name}: line {reader.line_num}: {error}", hint) from None


def _column(heading: str) -> str:
    return _COLUMNS.get(_plain(heading), "")


def _plain(heading: str) -> str:
    """Without case, accents, punctuation, or a unit after it."""
    bare = re.sub(r"[(\[].*|(?<=.)[ _](in )?(eur|usd|gbp|chf)$", "", heading[:80].casefold())
    return "".join(letter for letter in unicodedata.normalize("NFKD", bare) if letter.isalnum())


def _digits(cell: str) -> str:
    return re.sub(r"[\s'’]|[.,]-+$", "", _PIECES.sub("", _CURRENCY.sub("", cell[:60].translate(_NARROW))))


def _decimal_mark(cells: list[str]) -> str:
    """The one that the figures themselves show, if they agree."""
    marks = set(filter(None, (_evident_mark(_digits(cell)) for cell in cells)))
    return marks.pop() if len(marks) == 1 else ""


def _evident_mark(digits: str) -> str:
    marks = re.findall("[.,]", digits)
    if not marks or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return ""
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _number(cell: str, mark: str, where: str) -> float | None:
    digits = _digits(cell)
    if digits.casefold() in ("", "-", "–", "n/a") and (digits or not re.search("[A-Z]", cell)):
        return None
    mark = _evident_mark(digits) or mark or ("" if re.search("[.,]", digits) else ".")
    if not mark:
        raise PartrevError(
            f"{where}: {cell} may mean decimals or thousands", "Write it with no mark between thousands."
        )
    group = "[,]" if mark == "." else "[.]"
    if not re.fullmatch(rf"\+?(\d+|\d{{1,3}}({group}\d{{3}})+|(?=.\d))([{mark}]\d*)?([eE][-+]?\d\d?)?", digits):
        raise PartrevError(f"{where}: {cell[:40]} is not a number of 0 or more", "Write it as 1250.50 or 1250,50.")
    return float(re.sub(group, "", digits).replace(",", "."))
