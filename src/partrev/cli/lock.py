"""`partrev lock`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.cli.locks import say_lock
from partrev.cli.options import Reason, paragraphs
from partrev.cli.output import JsonFlag, print_json, say, warn_of


def command(
    paths: Annotated[list[str], typer.Argument(help="The files.")],
    reason: Reason = None,
    as_json: JsonFlag = False,
) -> None:
    """Keep others from pushing changes to files that cannot be merged.

    The remote gives a lock to one person. The exit status is 1 if a file is locked already, and then none is taken.
    """
    result = partrev.Repository().lock(paths, paragraphs(reason) or "")
    warn_of(result.warnings)
    if as_json:
        print_json({"ok": result.ok, **asdict(result)})
    else:
        for lock in result.done:
            say(f"Locked {lock.path}")
        for lock in result.refused:
            say_lock(lock, "Refused: ")
    if not result.ok:
        raise typer.Exit(1)
