"""`partrev clone`."""

from dataclasses import asdict
from typing import Annotated

import typer

from partrev.base.words import counted
from partrev.cli.history import short
from partrev.cli.output import JsonFlag, print_json, say, warn_of
from partrev.cli.progress import progress_line


def command(
    url: Annotated[str, typer.Argument(help="A folder, https://host, postgresql://user@host/database, or a bundle.")],
    folder: Annotated[str | None, typer.Argument(help="A new or empty folder.")] = None,
    branch: Annotated[str | None, typer.Option("--branch", "-b", help="Start on this branch.")] = None,
    bare: Annotated[bool, typer.Option("--bare", help="Take every branch, and make no working copy.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Copy a repository with all of its history. If it is interrupted, run it again: it goes on."""
    from partrev.repo.hosting import clone

    with progress_line("cloning") as progress:
        done = clone(url, folder, branch=branch, bare=bare, progress=progress)
    warn_of(done.warnings)
    if as_json:
        print_json(asdict(done))
    elif done.head:
        say(f"Cloned {counted(done.revisions, 'revision')} into {done.root}; {done.branch} is at {short(done.head)}")
    else:
        say(f"Cloned into {done.root}; nothing is committed on {done.branch} yet")
