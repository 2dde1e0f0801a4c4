"""`partrev switch`."""

from dataclasses import asdict
from typing import Annotated

import typer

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
    from partrev.api.repository import Repository

    if merging.ended(branch, go_on, abort, force, as_json):
        return
    done = Repository().switch(branch or "", create=create, start=start)
    merging.say_reload(done.changes)
    if as_json:
        print_json(asdict(done))
        return
    say(
        f"Switched to {'a new branch ' * create}{done.branch}"
        + (f", at {short(done.revision)}" if done.revision else "")
    )
    say_changes(done.changes, merging.shown)
