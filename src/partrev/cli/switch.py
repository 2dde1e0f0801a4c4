"""`partrev switch`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.cli import merging
from partrev.cli.history import say_changes, short
from partrev.cli.output import JsonFlag, print_json, say


def command(
    branch: Annotated[str | None, typer.Argument(help="The branch to go to.")] = None,
    start: Annotated[
        str | None, typer.Argument(metavar="REV", help="With -c: the revision to start at, instead of HEAD.")
    ] = None,
    create: Annotated[bool, typer.Option("--create", "-c", help="Make the branch first.")] = False,
    go_on: merging.Continue = False,
    abort: merging.Abort = False,
    force: merging.Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Go to another branch. It refuses where that would overwrite work that is not committed."""
    if merging.continue_or_abort(branch, go_on, abort, force, as_json):
        return
    done = partrev.Repository().switch(branch or "", create=create, start=start)
    merging.say_reload(done.changes)
    if as_json:
        print_json(asdict(done))
        return
    name = f"a new branch {done.branch}" if create else done.branch
    say(f"Switched to {name}, at {short(done.revision)}" if done.revision else f"Switched to {name}")
    say_changes(done.changes, merging.from_here)
