"""`partrev find`."""

from __future__ import annotations

from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.words import counted, some
from partrev.cli.history import short
from partrev.cli.output import JsonFlag, print_json, say
from partrev.cli.progress import progress_line
from partrev.reports.terminal import warn

if TYPE_CHECKING:
    from partrev.repo.find import Match


def command(
    kind: Annotated[str | None, typer.Argument(help="Such as hole, fillet, sketch or PartDesign::Pad.")] = None,
    parameter: Annotated[str | None, typer.Argument(help="A parameter, a sketch dimension or a cell's alias.")] = None,
    low: Annotated[
        str | None, typer.Option("--min", metavar="VALUE", help='At least this: 5, "5 mm", "1/4 in".')
    ] = None,
    high: Annotated[str | None, typer.Option("--max", metavar="VALUE", help="At most this.")] = None,
    value: Annotated[str | None, typer.Option(help="Exactly this.")] = None,
    like: Annotated[
        tuple[str, str] | None, typer.Option(metavar="PART FEATURE", help="Find the same subtree as this feature's.")
    ] = None,
    revision: Annotated[str | None, typer.Option("--at", metavar="REV", help="Only in this revision.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the parts and revisions that hold a feature.

    A hole, slot, step, boss or passage is also recognised in the shape, however it was modelled.

    \b
    partrev find hole diameter --min 5 --max "1/4 in"
    partrev find any radius --value 2 --at HEAD
    partrev find --like bracket.FCStd "Base plate"
    """
    if bool(like) == any((kind, low, high, value)):
        raise typer.BadParameter("give a kind of feature or a range, or else --like.")
    if value and (low or high):
        raise typer.BadParameter("give --value, or else --min and --max.")
    repository = partrev.Repository()
    if like:
        found = repository.find_like(*like, revision=revision)
    else:
        kind = None if kind == "any" else kind
        with progress_line("recognising") as progress:
            found = repository.find(
                kind, parameter, low=value or low, high=value or high, revision=revision, progress=progress
            )
    if as_json:
        print_json(asdict(found))
        return
    for path, matches in groupby(found.matches, lambda match: match.path):
        say(path, "cyan")
        for match in matches:
            say(f"  {_words(match)}")
    if not found.matches:
        say("Nothing matches.")
    for reason in dict.fromkeys(found.reasons.values()):
        warn(f"not searched: {some([name for name, why in found.reasons.items() if why == reason])} ({reason})")
    if found.other_versions:
        others = counted(found.other_versions, "other version")
        warn(f"only HEAD's shapes were searched. In {others}, only the operations were; --at REV searches their shapes")


def _words(match: Match) -> str:
    from partrev.diff.words import in_usual_unit

    title = match.label if match.name in ("", match.label) else f"{match.label} ({match.name})"
    times = f"{match.recognised} × " if match.recognised > 1 else ""
    value, unit = in_usual_unit(match.value or 0, match.unit)
    number = f", {match.parameter} {value:.10g} {unit}".rstrip() if match.parameter else ""
    ids = list(map(short, match.revisions))
    revisions = some(["HEAD", *ids] if match.current else ids)
    return f"{title}: {times}{match.kind}{number}  in {revisions}"
