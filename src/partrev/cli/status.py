"""`partrev status`."""

import os
from dataclasses import asdict
from typing import Annotated

import typer

from partrev.cli.history import say_changes, short
from partrev.cli.output import JsonFlag, print_json, say


def command(
    paths: Annotated[list[str] | None, typer.Argument(help="Only these files or folders.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the files that differ from the last commit."""
    from partrev.api.repository import Repository
    from partrev.repo.layout import on_disk

    repository = Repository()
    status = repository.status(paths or ())
    if as_json:
        print_json({"clean": status.clean, **asdict(status)})
        return
    say(f"On branch {status.branch}, " + (f"at {short(status.head)}" if status.head else "before the first commit"))
    say_changes(status.changes, lambda path: os.path.relpath(on_disk(repository.root, path)))
    if status.clean:
        say("Nothing to commit.")
