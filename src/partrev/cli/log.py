"""`partrev log`."""

from __future__ import annotations

import os
from itertools import dropwhile
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.people import name_of
from partrev.base.words import columns, counted
from partrev.cli import history
from partrev.cli.graph import Lanes
from partrev.cli.history import short, subject
from partrev.cli.output import JsonFlag, Line, print_json, say, say_lines

if TYPE_CHECKING:
    from partrev.repo.blame import FeatureRevision
    from partrev.repo.log import LogEntry
    from partrev.repo.operations.recorded import Operation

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
    operations: Annotated[
        bool, typer.Option("--operations", help="What was done to one part in FreeCAD, oldest first.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the revisions, newest first. PATH@REV starts from that revision."""
    from partrev.repo.part_arguments import split_revision

    repository = partrev.Repository()
    revision = None
    if path and not os.path.lexists(path):
        path, revision = (None, path) if repository.has_revision(path) else split_revision(path)
    if operations:
        if not path or graph or everything or feature is not None:
            raise typer.BadParameter("--operations takes a part, and none of --feature, --graph and --all.")
        done = repository.operations(path, revision or "HEAD")
        _say_operations(done, repository.log(path, revision=revision)[::-1], limit, as_json)
        return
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


def _say_operations(operations: list[Operation], entries: list[LogEntry], limit: int | None, as_json: bool) -> None:
    """Print each revision with its operations. With a limit, from the revision of the first of the last so many."""
    recorded = {each.revision for each in operations}
    if limit is not None and limit < len(operations):
        operations = operations[len(operations) - limit :]
        kept = {each.revision for each in operations}
        entries = list(dropwhile(lambda entry: entry.id not in kept, entries))
    if as_json:
        unrecorded = [entry.id for entry in entries if entry.id not in recorded]
        print_json({"operations": [each.to_json() for each in operations], "unrecorded": unrecorded})
        return
    for entry in entries:
        say(f"{short(entry.id)}  {name_of(entry.author)}  {subject(entry.message)}", "yellow")
        own = [each for each in operations if each.revision == entry.id]
        rows = [(f"  {each.id}", f"{each.time:%Y-%m-%d %H:%M}", each.name, each.text) for each in own]
        say_lines(columns(rows, widest=40) if rows else [("  no operations were recorded", "bright_black")])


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
