"""`partrev unlock`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.cli.locks import say_lock
from partrev.cli.options import Reason, paragraphs
from partrev.cli.output import JsonFlag, print_json, say, warn_of


def command(
    paths: Annotated[list[str], typer.Argument(help="The files.")],
    force: Annotated[bool, typer.Option("--force", "-f", help="Break another's lock. Needs --reason.")] = False,
    reason: Reason = None,
    as_json: JsonFlag = False,
) -> None:
    """Give locks back. The exit status is 1 if one is another's."""
    result = partrev.Repository().unlock(paths, paragraphs(reason) or "", force=force)
    warn_of(result.warnings)
    if as_json:
        print_json({"ok": result.ok, **asdict(result)})
    else:
        for lock in result.done:
            say(f"Unlocked {lock.path}" + (f", which {lock.owner} held" if force else ""))
        for lock in result.refused:
            say_lock(lock, "Refused: ")
        if result.refused:
            say('Ask them, or break it: partrev unlock PATH --force --reason "why"')
    if not result.ok:
        raise typer.Exit(1)
