"""`partrev bom`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.cli.options import Density, ForceOutput
from partrev.cli.output import JsonFlag, print_json, say, say_lines, say_written, warn_of
from partrev.cli.progress import progress_line

if TYPE_CHECKING:
    from partrev.lifecycle.bill import Bill, BillRow


def command(
    assembly: Annotated[str, typer.Argument(help="A file, PATH@LETTER or PATH@REV.")],
    newer: Annotated[str | None, typer.Argument(help="A later version, to list what differs.")] = None,
    flat: Annotated[bool, typer.Option("--flat", help="Each part once, with its quantity in the whole.")] = False,
    at: Annotated[
        str | None, typer.Option(metavar="DATE", help="The release that was in force then, as 2027-03-01.")
    ] = None,
    density: Density = None,
    outputs: Annotated[
        list[Path] | None, typer.Option("--output", "-o", metavar="OUT", help="Write it: .csv, .xlsx or .html.")
    ] = None,
    as_json: JsonFlag = False,
    force: ForceOutput = False,
) -> None:
    """List an assembly's bill of materials, or how two of them differ.

    With two versions, --at is the date of the first.
    """
    from partrev.reports.bill.files import bill_file, require_bill_file
    from partrev.reports.bill.table import table_between, table_of

    project, files = partrev.Project(), [require_bill_file(each, force=force) for each in dict.fromkeys(outputs or ())]
    weigh = bool(files or density or as_json)
    old = project.bill(assembly, flat=flat or bool(newer), at=at, density=density, weigh=weigh)
    new = project.bill(newer, flat=True, density=density, weigh=weigh) if newer else None
    warn_of(line for bill in (old, new) if bill for line in bill.warnings)
    table = table_between(old, new) if new else table_of(old)
    with progress_line("drawing") as progress:
        for output in files:
            output.write(bill_file(table, output.file.suffix, progress))
    if files and not as_json:
        say_lines([table.title, *table.totals])
        say_written(*outputs or ())
    elif new:
        _print_differences(old, new, as_json)
    elif as_json:
        print_json({"items": [row.to_json() | ({} if flat else {"level": row.level}) for row in old.rows]})
    else:
        for row in old.rows:
            say(f"{row.item.quantity:>6,}  {'  ' * row.level}{_named(row)}", "red" if row.item.problem else None)
        say_lines(table.totals if density else ())


def _print_differences(old: Bill, new: Bill, as_json: bool) -> None:
    from partrev.lifecycle.bill_diff import compare_bills
    from partrev.lifecycle.bom import BomChange

    changes = compare_bills(old, new)
    recounted = [each for each in changes if each.quantities[0] != each.quantities[1]]
    if as_json:
        items = [BomChange(each.row.item, *each.quantities).to_json() for each in recounted]
        print_json({"changed": bool(items), "items": items, "differences": [each.to_json() for each in changes]})
        return
    if not recounted:
        say("The two hold the same parts, in the same quantities.")
    for change in changes:
        was, now = change.quantities
        others = "; ".join(what for what in change.what if was and now and not what.startswith("quantity "))
        figures = f"{was:>6,} → {now:<6,}" if was != now else f"{now:>6,}{'':9}"
        say(
            f"{figures} {_named(change.row)}{f': {others}' if others else ''}",
            "green" if now > was else "red" if now < was else None,
        )


def _named(row: BillRow) -> str:
    name = " ".join(filter(None, dict.fromkeys(row.properties[:2])))
    return f"{name}  ({row.item.path}{f'@{row.letter}' if row.letter else ''})" + (
        f": {row.item.problem}" if row.item.problem else ""
    )
