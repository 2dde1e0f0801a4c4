"""`partrev log`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.words import counted
from partrev.cli import history
from partrev.cli.graph import Lanes
from partrev.cli.history import short, subject
from partrev.cli.output import JsonFlag, Line, print_json, say, say_lines

if TYPE_CHECKING:
    from partrev.repo.blame import FeatureRevision
    from partrev.repo.log import LogEntry

_LISTED = 10


def command(
    path: Annotated[
        str | None,
        typer.Argument(
            metavar="[PATH | REV | PATH@REV]", help="A file, followed through renames; a folder; or a revision."
        ),
    ] = None,
    limit: Annotated[int | None, typer.Option("--limit", "-n", min=0, metavar="N", help="At most this many.")] = None,
    oneline: Annotated[bool, typer.Option("--oneline", help="Only the id and the message's first line.")] = False,
    graph: Annotated[bool, typer.Option("--graph", help="Draw the branches and merges.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Of every branch.")] = False,
    feature: Annotated[
        str | None, typer.Option(metavar="NAME", help="The values of one feature, variable or Pad.Length.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the revisions, newest first. PATH@REV starts from that revision."""
    from partrev.repo.part_arguments import split_revision

    repository = partrev.Repository()
    revision = None
    if path and not os.path.lexists(path):
        path, revision = (None, path) if repository.has_revision(path) else split_revision(path)
    if feature is not None:
        if not path or graph or everything:
            raise typer.BadParameter("--feature takes a part, and neither --graph nor --all.")
        found = repository.feature_log(path, feature, revision="HEAD" if revision is None else revision, limit=limit)
        _say_feature(found, oneline, as_json)
        return
    entries = repository.log(path, revision=revision, limit=limit, all_branches=everything)
    if as_json:
        print_json({"revisions": [history.revision_json(entry) for entry in entries]})
    elif not entries and limit != 0:
        say("Nothing is committed yet.")
    elif graph:
        lanes, parents = Lanes(), repository.graph(entries) if path else {}
        for entry in entries:
            texts = [text for text, _ in _lines(entry, oneline, named=True)] + ([] if oneline else [""])
            say_lines(lanes.draw(entry.id, parents.get(entry.id, entry.parents), texts))
    else:
        for number, entry in enumerate(entries):
            if number and not oneline:
                say()
            say_lines(_lines(entry, oneline, named=everything))


def _lines(entry: LogEntry, oneline: bool, *, named: bool) -> list[Line]:
    names = f" ({', '.join(entry.branches)})" if named and entry.branches else ""
    if oneline:
        return [(f"{short(entry.id)}{names} {subject(entry.message)}", None)]
    lines = [*history.revision_lines(entry, names), *history.change_lines(entry.changes[:_LISTED])]
    more = len(entry.changes) - _LISTED
    return [*lines, (f"  and {counted(more, 'more file')}", None)] if more > 0 else lines


def _say_feature(found: list[FeatureRevision], oneline: bool, as_json: bool) -> None:
    if as_json:
        print_json({"revisions": [each.to_json() for each in found]})
        return
    for each in found:
        origin = each.origin
        values = [f"{f.title} {history.field_text(f)}" for f in each.fields if f.telling or len(each.fields) == 1]
        said = [f"{edit.text} (follows another edit)" if edit.derived else edit.text for edit in each.changes]
        said = said or [f"{each.state}: {', '.join(values)}" if values else each.state]
        said += [f"because of {origin.cause}"] if origin.cause else []
        if oneline:
            say(f"{short(origin.id)} {each.label}: {'; '.join(said)}")
            continue
        when = f"{origin.time:%Y-%m-%d %H:%M %z}"
        say(f"{short(origin.id)}  {when}  {origin.author}  {subject(origin.message)}", "yellow")
        say_lines(f"  {each.label}: {text}" for text in said)
