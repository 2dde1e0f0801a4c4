"""`partrev impact`."""

import shutil
import sys
import time
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.cli.options import Clearance, Density, ForceOutput, Reports, Scheduler, Stock, Tolerance, Workers
from partrev.cli.output import JsonFlag, print_json, say_lines, say_written
from partrev.cli.progress import progress_line
from partrev.reports.terminal import tell

if TYPE_CHECKING:
    from partrev.impact.results import Affected, Clash, Told

_QUIET = 10  # seconds, within which the whole report is soon enough for a log; on a terminal, a fifth of that

Option = typer.Option


class ReportFormat(StrEnum):
    """The ways to print an impact report."""

    text = "text"
    markdown = "markdown"
    json = "json"


def command(
    what: Annotated[
        list[str] | None, typer.Argument(metavar="[PATH | REV [REV] [PATH] | PATH@REV PATH[@REV]]", help="As above.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME.FIELD=VALUE", help="Suppose this edit to PATH. No file changes."),
    ] = None,
    no_rebuild: Annotated[
        bool, Option("--no-rebuild", help="Only follow the references: no verdicts, collisions or stock.")
    ] = False,
    stock: Stock = None,
    tolerance: Tolerance = "0.01 mm",
    clearance: Clearance = "0.5 mm",
    density: Density = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For one feature, or one comparison.")] = 60,
    outputs: Reports = None,
    form: Annotated[
        ReportFormat, Option("--format", case_sensitive=False, help="How to print the report.")
    ] = ReportFormat.text,
    exit_code: Annotated[
        bool, Option("--exit-code", help="Exit with 1 if anything breaks, fails or collides.")
    ] = False,
    scheduler: Scheduler = None,
    workers: Workers = None,
    as_json: JsonFlag = False,
    force: ForceOutput = False,
) -> None:
    """Say what a change touches, and what it costs.

    \b
    impact PATH                  what depends on a file
    impact PATH --set width=50   what that edit would do
    impact                       what the uncommitted changes do
    impact REV [REV] [PATH]      from a revision to another, or to the working copy
    impact PATH@C PATH@D         between two releases of a part or an assembly
    """
    from partrev.impact.limits import Limits
    from partrev.reports.impact.files import require_report_files, write_report
    from partrev.reports.impact.text import impact_lines, impact_markdown

    reports = require_report_files(outputs or (), stock, force=force)
    limits = replace(Limits.read(tolerance, clearance, density, timeout), scheduler=scheduler, workers=workers)
    with progress_line("building") as progress:
        impact = partrev.Project().impact(
            *what or (),
            settings=settings or (),
            rebuild=not no_rebuild,
            stock=stock,
            limits=limits,
            progress=progress,
            told=_as_they_come(on_a_terminal=progress is not None),
        )
        for report in reports:
            write_report(impact, report, progress)
    if as_json or form == ReportFormat.json:
        print_json(impact.to_json())
    elif form == ReportFormat.markdown:
        say_lines(impact_markdown(impact).splitlines())
    else:
        say_lines(impact_lines(impact))
        say_written(*outputs or ())
    if exit_code and not impact.ok:
        raise typer.Exit(1)


def _as_they_come(*, on_a_terminal: bool) -> "Told":
    """Tell of each verdict on stderr while a long impact is still at work. The report on stdout stays whole."""
    due, waiting = time.monotonic() + _QUIET / (5 if on_a_terminal else 1), []

    def told(part: "Affected", clashes: "list[Clash]") -> None:
        if part.verdict:
            stock = f" ({part.disposition.action})" if part.disposition and part.verdict == "changes" else ""
            waiting.extend([f"{part.path}: {part.verdict}{stock}", *(f"{part.path}: {each.text}" for each in clashes)])
        if time.monotonic() >= due:
            if on_a_terminal:  # over the line of progress
                print(f"\r{'':{shutil.get_terminal_size().columns - 1}}\r", end="", file=sys.stderr)
            while waiting:
                tell(waiting.pop(0))

    return told
