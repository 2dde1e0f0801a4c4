"""Options that several commands take, so that each means the same in all of them."""

from pathlib import Path
from typing import Annotated, Any

import typer

Message = Annotated[
    list[str] | None,
    typer.Option("--message", "-m", metavar="TEXT", help="What changed and why. Repeat for paragraphs."),
]
Waive = Annotated[
    str | None, typer.Option(metavar="REASON", help="Release it despite its faults. The supplier will read why.")
]
Stock = Annotated[Path | None, typer.Option(metavar="CSV", help="A list of parts, stock, unit cost and owner.")]
Tolerance = Annotated[str, typer.Option(metavar="LENGTH", help="Made parts this near the new shape are used as is.")]
Clearance = Annotated[str, typer.Option(metavar="LENGTH", help="Report gaps that shrink below this.")]
Density = Annotated[str | None, typer.Option(metavar="DENSITY", help="For parts whose density is not given.")]
Reports = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", "--html", metavar="OUT", help="Write the report: .html, .md, .xlsx, .csv or .json."),
]
Reason = Annotated[
    list[str] | None,
    typer.Option("--message", "--reason", "-m", metavar="TEXT", help="Why. It is recorded for good, beside your name."),
]
Author = Annotated[str | None, typer.Option(metavar="NAME", help="Instead of the author in the settings.")]
NoVerify = Annotated[bool, typer.Option("--no-verify", help="Skip the gate and the pre- hooks.")]
ForceOutput = Annotated[
    bool, typer.Option("--force", "-f", help="Let the output replace an input, or work that is not committed.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Build on this Dask scheduler's workers.")]
Workers = Annotated[int | None, typer.Option(min=1, metavar="N", help="Parts to build at once. [default: the cores]")]


def paragraphs(message: list[str] | None) -> str | None:
    """Join the texts of several -m options into one message."""
    return None if message is None else "\n\n".join(message)


def is_alone(context: typer.Context, as_json: bool) -> bool:
    """Tell whether a group was given no subcommand. If it was given one, the group's --json is passed on to it."""
    if context.invoked_subcommand:
        context.default_map = {context.invoked_subcommand: {"as_json": as_json}}
    return context.invoked_subcommand is None


def name_values(command: Any) -> Any:
    """Make a command's help write values as the manual does: PART and --letter LETTER, not part and <str>."""
    for each in command.params:
        if each.metavar is None and not getattr(each, "is_flag", False):
            word = max(each.opts, key=len).lstrip("-").upper()
            word = word if each.nargs == 1 else f"{word.removesuffix('S')}..."
            each.metavar = "|".join(getattr(each.type, "choices", ())) or word
    for each in getattr(command, "commands", {}).values():
        each.short_help = (each.help or "").partition("\n\n")[0]  # typer would cut it off
        name_values(each)
    return command
