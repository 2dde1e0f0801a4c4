"""A bill's table as CSV, as a workbook or as a page. The last two have a picture of each part."""

import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.words import decimal
from partrev.lifecycle.bill import Bill, BillRow
from partrev.repo.outputs import Output
from partrev.reports.bill.table import BillTable
from partrev.reports.pages import render
from partrev.reports.sheets import Cell, csv_of, write_row

Progress = Callable[[str], None] | None

MOST_PICTURES = 1000
_SIZE = (96, 72)  # pixels
_ON_A_PAGE = {"Mass": "Mass, kg", "Total mass": "Total mass, kg"}


def require_bill_file(target: Path, *, force: bool = False) -> Output:
    """Check a bill's file before the work is done, and give the output to write."""
    if target.is_dir() or target.suffix.lower() not in (".csv", ".xlsx", ".html", ".htm"):
        raise PartrevError(
            f"{target}: not a kind of bill that partrev writes", "Name a file that ends in .csv, .xlsx or .html."
        )
    return Output(target, force=force)


def bill_file(table: BillTable, ending: str, progress: Progress = None) -> bytes:
    """Write the table in the form that a file's ending names."""
    if ending.lower() == ".csv":
        return csv_of([table.columns, *table.rows])
    pictures = _pictures(table, progress)
    return _workbook(table, pictures) if ending.lower() == ".xlsx" else _page(table, pictures).encode()


def _pictures(table: BillTable, progress: Progress) -> list[bytes | None]:
    drawn: dict[object, bytes | None] = {}
    for bill, row in table.parts:
        if row.item.key not in drawn and not row.item.items and len(drawn) < MOST_PICTURES:
            if progress:
                progress(f"a picture of {row.properties.description}")
            drawn[row.item.key] = _thumbnail(bill, row)
    return [drawn.get(row.item.key) for _, row in table.parts]


def _thumbnail(bill: Bill, row: BillRow) -> bytes | None:
    """None for a mirror image, whose file would show the other hand."""
    from partrev.base.cache import user_cache
    from partrev.geometry.facets import pieces_of
    from partrev.reports.pictures import Figure, Panel, picture

    with suppress(PartrevError):
        if bodies := [] if row.item.mirrored else bill.solids.bodies(row.item):
            return picture([Panel("", list(map(Figure, pieces_of(bodies, user_cache()))))], size=_SIZE).png()
    return None


def _workbook(table: BillTable, pictures: list[bytes | None]) -> bytes:
    from xlsxwriter import Workbook

    stream, last = io.BytesIO(), len(table.columns)
    with Workbook(stream, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("Bill"), book.add_format({"bold": True})
        middle = book.add_format({"valign": "vcenter"})
        write_row(sheet, 0, [*table.columns, "Picture"], bold)
        for at, (row, picture) in enumerate(zip(table.rows, pictures, strict=True), 1):
            write_row(sheet, at, row, middle)
            if picture:
                sheet.set_row_pixels(at, _SIZE[1] + 2)
                sheet.insert_image(at, last, "part.png", {"image_data": io.BytesIO(picture), "object_position": 1})
        sheet.autofilter(0, 0, len(table.rows), last - 1)
        sheet.freeze_panes(1, 0)
        sheet.autofit(360)
        sheet.set_column_pixels(last, last, _SIZE[0] + 4)
        about = book.add_worksheet("Totals")
        for at, line in enumerate((table.title, *table.totals)):
            write_row(about, at, [line], None if at else bold)
    return stream.getvalue()


def _page(table: BillTable, pictures: list[bytes | None]) -> str:
    used = [
        at
        for at, name in enumerate(table.columns)
        if name != "Mass unit" and any(row[at] not in ("", None) for row in table.rows)
    ]
    columns = [_ON_A_PAGE.get(table.columns[at], table.columns[at]) for at in used]
    rows = [
        (picture, part.level, [(_shown(table.columns[at], row[at]), not isinstance(row[at], str)) for at in used])
        for row, picture, (_, part) in zip(table.rows, pictures, table.parts, strict=True)
    ]
    return render("bill.html", title=table.title, totals=table.totals, columns=columns, rows=rows)


def _shown(column: str, cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return f"{cell:,.2f}" if column.endswith("cost") and round(cell, 2) == cell else decimal(cell, 6, ",")
