"""`partrev change`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.words import columns
from partrev.cli.options import Clearance, Density, ForceOutput, Reason, Reports, Stock, Tolerance, Waive, paragraphs
from partrev.cli.output import JsonFlag, print_json, say, say_lines, say_written, warn_of
from partrev.cli.progress import progress_line

if TYPE_CHECKING:
    from partrev.api.change_orders import ChangeOrders
    from partrev.lifecycle.orders.order import ChangeOrder

app = typer.Typer(
    help="Carry a change through all its files: open → in review → approved → released.\n\n"
    "A step that is refused ends with status 1, and records nothing.",
    add_completion=False,
    rich_markup_mode=None,
)

Id = Annotated[str, typer.Argument(metavar="ID", help="The change order, such as ECO-12.")]
Why = Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why the change is made.")]
Effective = Annotated[str | None, typer.Option(metavar="DATE", help="The day from which it holds, as 2027-03-01.")]
Serial = Annotated[str | None, typer.Option(metavar="NUMBER", help="Or the first serial number that gets it.")]
Since = Annotated[str | None, typer.Option(metavar="REV", help="The old state of files that were never released.")]


@app.command("open")
def open_(
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="The committed files that change.")],
    title: Annotated[str, typer.Option("--message", "--title", "-m", metavar="TITLE", help="One line.")],
    reason: Why = None,
    effective: Effective = None,
    from_serial: Serial = None,
    since: Since = None,
    as_json: JsonFlag = False,
) -> None:
    """Open an order, before or after the edit, and propose its items."""
    terms = {"reason": reason, "effective": effective, "from_serial": from_serial, "since": since}
    _show(_orders().open(title, paths, **{name: text or "" for name, text in terms.items()}), as_json)


@app.command()
def edit(
    number: Id,
    add: Annotated[list[str] | None, typer.Option(metavar="PATH", help="Add this file. Repeatable.")] = None,
    drop: Annotated[list[str] | None, typer.Option(metavar="PATH", help="Leave this file out. Repeatable.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Another title.")] = None,
    reason: Why = None,
    effective: Effective = None,
    from_serial: Serial = None,
    since: Since = None,
    as_json: JsonFlag = False,
) -> None:
    """Change an order's files or terms, and propose its items again. That ends its review."""
    terms = {"title": title, "reason": reason, "effective": effective, "from_serial": from_serial, "since": since}
    _show(_orders().edit(number, add=add or (), drop=drop or (), **terms), as_json)


@app.command()
def impact(
    number: Id, stock: Stock = None, outputs: Reports = None, as_json: JsonFlag = False, force: ForceOutput = False
) -> None:
    """Say what the order touches and costs. In review, that is the report which it holds."""
    from partrev.reports.impact.files import require_report_files, write_report
    from partrev.reports.impact.text import impact_lines

    reports = require_report_files(outputs or (), stock, force=force)
    with progress_line("building") as progress:
        found = _orders().impact(number, stock=stock, progress=progress)
        for report in reports:
            write_report(found, report, progress)
    if as_json:
        print_json(found.to_json())
    else:
        say_lines(impact_lines(found))
        say_written(*outputs or ())


@app.command()
def submit(
    number: Id,
    stock: Stock = None,
    tolerance: Tolerance = "0.01 mm",
    clearance: Clearance = "0.5 mm",
    density: Density = None,
    message: Reason = None,
    as_json: JsonFlag = False,
) -> None:
    """Put the order's files in review, with their impact and each batch's disposition."""
    limits = partrev.Limits.read(tolerance, clearance, density)
    with progress_line("building") as progress:
        order = _orders().submit(
            number, stock=stock, limits=limits, message=paragraphs(message) or "", progress=progress
        )
    _show(order, as_json)


@app.command()
def approve(
    number: Id,
    role: Annotated[str, typer.Option(metavar="NAME", help="Which of your roles, if you have several.")] = "",
    message: Reason = None,
    as_json: JsonFlag = False,
) -> None:
    """Approve the exact bytes that are in review."""
    _report(_orders().approve(number, role=role, message=paragraphs(message) or ""), as_json)


@app.command()
def overrule(
    number: Id,
    part: Annotated[str, typer.Argument(metavar="PART", help="A file of the order's report.")],
    action: Annotated[str, typer.Argument(metavar="use-as-is|rework|scrap", help="What becomes of its stock.")],
    reason: Reason = None,
    batch: Annotated[int | None, typer.Option(metavar="N", help="Only its Nth batch in the stock list.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """As an approver, decide otherwise on a part's stock, with a reason."""
    _report(_orders().overrule(number, part, action, paragraphs(reason) or "", batch=batch), as_json)


@app.command()
def reject(number: Id, reason: Reason = None, as_json: JsonFlag = False) -> None:
    """End the review: the order is open again."""
    _report(_orders().reject(number, paragraphs(reason) or ""), as_json)


@app.command()
def comment(number: Id, text: Reason = None, as_json: JsonFlag = False) -> None:
    """Add a comment."""
    _report(_orders().comment(number, paragraphs(text) or ""), as_json)


@app.command()
def release(number: Id, waive: Waive = None, as_json: JsonFlag = False) -> None:
    """Check an approved order, and give every item its letter at once, or none."""
    with progress_line("building") as progress:
        order, done = _orders().release(number, waive=waive, progress=progress)
    warn_of(done.warnings)
    _show(order, as_json)


@app.command()
def cancel(number: Id, reason: Reason = None, as_json: JsonFlag = False) -> None:
    """Close an order without a release."""
    _report(_orders().cancel(number, paragraphs(reason) or ""), as_json)


@app.command()
def show(number: Id, as_json: JsonFlag = False) -> None:
    """Show an order: its items, what it costs, who has approved it, and its history."""
    _show(_orders().get(number), as_json, with_history=True)


@app.command("list")
def list_(as_json: JsonFlag = False) -> None:
    """List the orders, the newest first."""
    from partrev.reports.orders import standing

    orders = _orders().all()[::-1]
    if as_json:
        print_json({"orders": [order.to_json() for order in orders]})
    else:
        say_lines(
            columns([(each.id, standing(each), each.terms.title) for each in orders]) or ["There is no change order."]
        )


def _orders() -> ChangeOrders:
    return partrev.Repository().change_orders()


def _show(order: ChangeOrder, as_json: bool, *, with_history: bool = False) -> None:
    from partrev.lifecycle.orders.report import held_impact
    from partrev.reports.orders import history_lines, order_lines

    held = held_impact(partrev.Repository().root, order) if order.submission and not order.changed_since else None
    if as_json:
        print_json(order.to_json() | {"impact": held and held.to_json()})
    else:
        say_lines([*order_lines(order, held), *(history_lines(order) if with_history else ())])


def _report(order: ChangeOrder, as_json: bool) -> None:
    from partrev.reports.orders import standing

    if as_json:
        _show(order, as_json)
    else:
        say(f"{order.id} is {standing(order)}.")
