"""Tables for a spreadsheet. Users' text is never a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from partrev.reports.pages import legible

Cell = str | float | None


def csv_of(rows: Iterable[Sequence[Cell]]) -> bytes:
    """Write rows as CSV, with the byte order mark without which Excel mistakes accents."""
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_inert, row) for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def write_row(sheet: Any, at: int, row: Sequence[Cell], style: object = None) -> None:
    """Write a row into one of XlsxWriter's worksheets."""
    for column, cell in enumerate(row):
        if isinstance(cell, str) and cell:
            sheet.write_string(at, column, _not_rich(legible(cell)[:32_000]), style)
        elif isinstance(cell, int | float):
            sheet.write_number(at, column, cell, style)


def _inert(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return None if cell is None else float(f"{cell:.10g}") if cell % 1 else int(cell)
    # Where the list separator is ";", a spreadsheet starts a new cell there, even within quotes.
    text = " ".join(legible(cell).split())
    return ";".join(
        f"'{piece}" if piece.lstrip(' "').startswith(("=", "+", "-", "@")) else piece for piece in text.split(";")
    )


def _not_rich(text: str) -> str:
    """XlsxWriter takes a string between these tags for XML of its own making."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
