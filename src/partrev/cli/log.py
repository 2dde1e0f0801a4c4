"""`partrev log`."""

import os
from typing import Annotated

import typer

from partrev.cli.history import revision_json, say_changes, say_revision, short
from partrev.cli.output import JsonFlag, counted, print_json, say

_LISTED = 10


def command(
    path: Annotated[
        str | None, typer.Argument(help="A file, followed through renames; a folder; or a revision.")
    ] = None,
    limit: Annotated[int | None, typer.Option("--limit", "-n", min=0, help="At most this many.")] = None,
    oneline: Annotated[bool, typer.Option("--oneline", help="Only the id and the message's first line.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the revisions, newest first. PATH@REV starts from that revision."""
    from partrev.api.parts import split_revision
    from partrev.api.repository import Repository

    repository = Repository()
    revision = None
    if path and not os.path.lexists(path):
        path, revision = (None, path) if repository.has_revision(path) else split_revision(path)
    entries = repository.log(path, revision=revision, limit=limit)
    if as_json:
        print_json({"revisions": [revision_json(entry) for entry in entries]})
        return
    for number, entry in enumerate(entries):
        if oneline:
            say(f"{short(entry.id)} {entry.message.splitlines()[0]}")
            continue
        if number:
            say()
        say_revision(entry)
        say_changes(entry.changes[:_LISTED])
        if len(entry.changes) > _LISTED:
            say(f"  and {counted(len(entry.changes) - _LISTED, 'more file')}")
    if not entries and limit != 0:
        say("Nothing is committed yet.")
