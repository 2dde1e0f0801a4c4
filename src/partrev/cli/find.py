"""`partrev find`."""

from __future__ import annotations

from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.words import some
from partrev.cli.history import short
from partrev.cli.output import JsonFlag, print_json, say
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
        found = repository.find(kind, parameter, low=value or low, high=value or high, revision=revision)
    if as_json:
        print_json(asdict(found))
        return
    for path, matches in groupby(found.matches, lambda match: match.path):
        say(path, "cyan")
        for match in matches:
            say(f"  {_words(match)}")
    if not found.matches:
        say("Nothing matches.")
    if found.not_searched:
        warn(f"not searched, being stored only as blobs: {some(found.not_searched)}")


def _words(match: Match) -> str:
    from partrev.diff.words import in_usual_unit

    title = match.name if match.label == match.name else f"{match.label} ({match.name})"
    value, unit = in_usual_unit(match.value or 0, match.unit)
    number = f", {match.parameter} {value:.10g} {unit}".rstrip() if match.parameter else ""
    ids = list(map(short, match.revisions))
    revisions = some(["HEAD", *ids] if match.current else ids)
    return f"{title}: {match.kind}{number}  in {revisions}"
