"""A bill, or the difference between two, as one table."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from partrev.base.words import counted, some
from partrev.lifecycle.bill import Bill, BillRow
from partrev.lifecycle.bill_diff import compare_bills
from partrev.reports.sheets import Cell

_OF_A_PART = ("Part number", "Description", "Revision")
_COST = "Cost of the parts"
_FOR_BUYERS = ("Make or buy", "Supplier", "Unit cost", "Total cost", "Currency")
_COLUMNS = (
    *_OF_A_PART,
    "Quantity",
    "Material",
    "Mass",
    "Total mass",
    "Mass unit",
    *_FOR_BUYERS,
    "State",
    "File",
    "Notes",
)


class BillTable(NamedTuple):
    """What every form of a bill shows."""

    title: str
    columns: Sequence[str]
    rows: list[list[Cell]]
    parts: list[tuple[Bill, BillRow]]  # of each row, for its picture
    totals: list[str]


def table_of(bill: Bill) -> BillTable:
    """Make a bill's table. An indented one starts with each row's level, and counts each row within the one above."""
    rows = [_cells(row) if bill.is_flat else [row.level, *_cells(row)] for row in bill.rows]
    columns = _COLUMNS if bill.is_flat else ("Level", *_COLUMNS)
    return BillTable(
        f"Bill of materials: {bill.title}", columns, rows, [(bill, row) for row in bill.rows], list(totals(bill))
    )


def for_suppliers(table: BillTable) -> BillTable:
    """Leave out what a part costs and who supplies it, which is nobody else's business."""
    kept = [at for at, name in enumerate(table.columns) if name not in _FOR_BUYERS[1:]]
    rows, sums = (
        [[row[at] for at in kept] for row in table.rows],
        [line for line in table.totals if not line.startswith(_COST)],
    )
    return table._replace(columns=[table.columns[at] for at in kept], rows=rows, totals=sums)


def table_between(old: Bill, new: Bill) -> BillTable:
    """Make the table of the parts that differ between two bills."""
    changes, rows = compare_bills(old, new), []
    for change in changes:
        row = change.row
        rows.append([*_cells(row)[: len(_OF_A_PART)], *change.quantities, "; ".join(change.what), row.item.path])
    columns = (*_OF_A_PART, "Quantity before", "Quantity after", "Difference", "File")
    sums = [f"{side}: {' '.join(totals(bill))}" for side, bill in (("Before", old), ("After", new))]
    parts = [(new if change.new else old, change.row) for change in changes]
    return BillTable(f"From {old.title} to {new.title}", columns, rows, parts, sums if rows else ["Nothing differs."])


def totals(bill: Bill) -> Iterator[str]:
    """Sum up the pieces, the mass and the cost, and say beside each sum what it leaves out."""
    parts = bill.parts
    yield f"{counted(sum(row.item.quantity for row in parts), 'piece')} of {counted(len(parts), 'part')}."
    if weighed := [row for row in parts if row.mass is not None]:
        mass = sum((row.mass or 0) * row.item.quantity for row in weighed)
        yield f"Mass {mass:,.3f} kg{_without(parts, lambda row: row.mass, 'mass')}."
    costs: dict[str, float] = defaultdict(float)
    for row in (row for row in parts if row.cost is not None):
        costs[row.currency] += (row.cost or 0) * row.item.quantity
    if costs:
        sums = " and ".join(f"{cost:,.2f} {currency}".strip() for currency, cost in sorted(costs.items()))
        yield f"{_COST} {sums}{_without(parts, lambda row: row.cost, 'unit cost')}."
    if unknown := [row.properties.description for row in parts if row.item.problem]:
        yield f"It is incomplete: nothing is known of {some(unknown)}."


def _without(parts: Sequence[BillRow], value: Callable[[BillRow], float | None], word: str) -> str:
    lacking = sum(value(row) is None for row in parts)
    return f", without {counted(lacking, 'part')} whose {word} is not known" if lacking else ""


def _cells(row: BillRow) -> list[Cell]:
    own, count = row.properties, row.item.quantity
    mass, total = (None, None) if row.mass is None else (float(f"{row.mass:.6g}"), float(f"{row.mass * count:.6g}"))
    cells: list[Cell] = [own.number, own.description, row.letter, count, own.material, mass, total]
    cells += ["" if mass is None else "kg", own.make_or_buy, own.supplier]
    cells += [row.cost, None if row.cost is None else round(row.cost * count, 6), row.currency]
    return [*cells, row.state, row.item.path, "; ".join(row.notes)]
