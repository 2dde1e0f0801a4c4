"""The report for a spreadsheet. Users' text is never a formula."""

import io
from collections.abc import Iterator, Sequence

from partrev.impact.results import Impact
from partrev.reports.impact.content import VERDICTS, headline, summary, tables
from partrev.reports.sheets import Cell, csv_of, write_row

_OF_FILE = ("File", "Kind", "Why", "Through", "Result", "Details", "Out of date", "Mass before (kg)", "Mass after (kg)")
_OF_BATCH = (
    "Made to",
    "In stock",
    "Unit cost",
    "Value",
    "Decision",
    "Reason",
    "Cost each",
    "Cost",
    "Owner of the batch",
)
COLUMNS = (*_OF_FILE, "Release", "Needs a new letter", "Owner", *_OF_BATCH)


def impact_csv(impact: Impact) -> bytes:
    """Write the report as CSV."""
    faults = [(problem.path, "broken reference", problem.text) for problem in impact.broken]
    faults += [(clash.assembly, clash.kind, clash.text) for clash in impact.clashes]
    faults += [
        (part.path, each.topic, "; ".join((each.verdict, *each.lines))) for part in impact.parts for each in part.advice
    ]
    faults += [("", "not checked", text) for text in impact.not_checked]
    others = ([path, kind, text, *[None] * (len(COLUMNS) - 3)] for path, kind, text in faults)
    return csv_of([COLUMNS, *_rows(impact), *others])


def impact_xlsx(impact: Impact) -> bytes:
    """Write the report as a workbook: one sheet to read, and one of files to filter."""
    from xlsxwriter import Workbook

    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        report, files = book.add_worksheet("Report"), book.add_worksheet("Files")
        lines: list[tuple[Sequence[Cell], object]] = [([headline(impact)[1]], bold), ([impact.title], None)]
        if heading := impact.heading:
            lines += [([heading.project, heading.change, ", ".join(heading.authors), heading.date], None)]
        lines += [([line], None) for line in summary(impact)]
        for table in tables(impact):
            lines += [([], None), ([table.title], bold), (table.columns, bold), *((row, wrapped) for row in table.rows)]
            lines += [([table.note], None)] if table.note else []
        for at, (row, style) in enumerate(lines):
            write_row(report, at, row, style)
        report.set_column(0, 7, 36)
        rows = list(_rows(impact))
        write_row(files, 0, COLUMNS, bold)
        for at, row in enumerate(rows, 1):
            write_row(files, at, row)
        files.autofilter(0, 0, len(rows), len(COLUMNS) - 1)
        files.freeze_panes(1, 1)
        files.autofit(360)
    return stream.getvalue()


def _rows(impact: Impact) -> Iterator[list[Cell]]:
    """One for each file, or for each batch of it."""
    batches: dict[str, list[list[Cell]]] = {}
    for each in impact.stock:
        made: list[Cell] = [each.revision, each.quantity, each.unit_cost, each.value]
        batches.setdefault(each.path, []).append(
            [*made, each.disposition.action, each.disposition.reason, each.cost_each, each.cost, each.owner]
        )
    for part in impact.parts:
        why, verdict = "; ".join(part.changes) or part.reason, VERDICTS.get(part.verdict or "", "")
        stale, needs_letter = ("yes" if flag else "" for flag in (part.stale, part.needs_letter))
        row: list[Cell] = [part.path, part.kind, why, " → ".join(part.via), verdict, part.detail, stale]
        row += [*(part.mass or (None, None)), part.release, needs_letter, part.owner]
        decision = (part.disposition.action, part.disposition.reason) if part.disposition else ("", "")
        yield from (
            [*row, *batch] for batch in batches.pop(part.path, [["", None, None, None, *decision, None, None, ""]])
        )
    yield from (
        [path, *[None] * (len(COLUMNS) - len(_OF_BATCH) - 1), *batch]
        for path, older in batches.items()
        for batch in older
    )
