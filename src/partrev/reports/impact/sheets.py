"""The report for a spreadsheet. Users' text is never a formula."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

from partrev.impact.results import Impact
from partrev.reports.impact.content import VERDICTS, headline, summary, tables
from partrev.reports.pages import legible

Cell = str | float | None

_OF_FILE = ("File", "Kind", "Why", "Through", "Result", "Details", "Out of date", "Mass before (kg)", "Mass after (kg)")
_OF_BATCH = ("Made to", "In stock", "Unit cost", "Value", "Decision", "Reason")
COLUMNS = (*_OF_FILE, "Release", "Needs a new letter", "Owner", *_OF_BATCH)


def impact_csv(impact: Impact) -> bytes:
    """Write the report as CSV, with the byte order mark without which Excel mistakes accents."""
    faults = [(problem.path, "broken reference", problem.text) for problem in impact.broken]
    faults += [(clash.assembly, clash.kind, clash.text) for clash in impact.clashes]
    faults += [
        (part.path, each.topic, "; ".join((each.verdict, *each.lines))) for part in impact.parts for each in part.advice
    ]
    faults += [("", "not checked", text) for text in impact.not_checked]
    others = ([path, kind, text, *[None] * (len(COLUMNS) - 3)] for path, kind, text in faults)
    stream = io.StringIO()
    csv.writer(stream).writerows([map(_inert, row) for row in (COLUMNS, *_rows(impact), *others)])
    return stream.getvalue().encode("utf-8-sig")


def impact_xlsx(impact: Impact) -> bytes:
    """Write the report as a workbook: one sheet to read, and one of files to filter."""
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})

        def write(sheet: Any, at: int, row: Sequence[Cell], style: object) -> None:
            for column, cell in enumerate(row):
                if isinstance(cell, str) and cell:
                    sheet.write_string(at, column, _not_rich(legible(cell)[:32_000]), style)
                elif isinstance(cell, int | float):
                    sheet.write_number(at, column, cell, style)

        report, files = book.add_worksheet("Report"), book.add_worksheet("Files")
        lines: list[tuple[Sequence[Cell], object]] = [([headline(impact)[1]], bold), ([impact.title], None)]
        lines += [([line], None) for line in summary(impact)]
        for table in tables(impact):
            lines += [([], None), ([table.title], bold), (table.columns, bold), *((row, wrapped) for row in table.rows)]
            lines += [([table.note], None)] if table.note else []
        for at, (row, style) in enumerate(lines):
            write(report, at, row, style)
        report.set_column(0, 4, 44)
        rows = list(_rows(impact))
        write(files, 0, COLUMNS, bold)
        for at, row in enumerate(rows, 1):
            write(files, at, row, None)
        files.autofilter(0, 0, len(rows), len(COLUMNS) - 1)
        files.freeze_panes(1, 1)
        files.autofit(360)
    return stream.getvalue()


def _rows(impact: Impact) -> Iterator[list[Cell]]:
    """One for each file, or for each batch of it."""
    batches: dict[str, list[list[Cell]]] = {}
    for each in impact.stock:
        made: list[Cell] = [each.revision, each.quantity, each.unit_cost, each.value]
        batches.setdefault(each.path, []).append([*made, each.disposition.action, each.disposition.reason])
    for part in impact.parts:
        why, verdict = "; ".join(part.changes) or part.reason, VERDICTS.get(part.verdict or "", "")
        stale, needs_letter = ("yes" if flag else "" for flag in (part.stale, part.needs_letter))
        row: list[Cell] = [part.path, part.kind, why, " → ".join(part.via), verdict, part.detail, stale]
        row += [*(part.mass or (None, None)), part.release, needs_letter, part.owner]
        decision = (part.disposition.action, part.disposition.reason) if part.disposition else ("", "")
        yield from ([*row, *batch] for batch in batches.pop(part.path, [["", None, None, None, *decision]]))
    yield from (
        [path, *[None] * (len(COLUMNS) - len(_OF_BATCH) - 1), *batch]
        for path, older in batches.items()
        for batch in older
    )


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
