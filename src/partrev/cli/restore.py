"""`partrev restore`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import partrev
from partrev.cli.history import short, warn_to_reload
from partrev.cli.output import JsonFlag, print_json, say


def command(
    part: Annotated[str, typer.Argument(metavar="PATH[@REV]", help="A file or folder; HEAD if there is no @REV.")],
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="Write here instead; - is stdout.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", "-f", help="Overwrite work that is not committed.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a committed file back, byte for byte. PATH@REV:N is the part after that revision's Nth operation."""
    from partrev.repo.part_arguments import split_revision
    from partrev.repo.revspec import split_operation

    path, named = split_revision(part)
    path = os.path.abspath(path)
    repository = partrev.Repository(path if os.path.isdir(path) and not os.path.islink(path) else os.path.dirname(path))
    named = "HEAD" if named is None else named
    whole, number = split_operation(named)
    revision = repository.resolve(whole, path)
    if output == "-":
        if as_json:
            raise typer.BadParameter("--json and -o - both need stdout.")
        sys.stdout.buffer.write(repository.read(path, named))
        return
    written = repository.restore(path, named, output and os.path.abspath(output), force=force)
    shown = [str(file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file) for file in written]
    if output is None:
        warn_to_reload(shown)
    if as_json:
        print_json({"revision": revision, "files": [str(file) for file in written]})
    else:
        for file in shown:
            say(f"Restored {file} from {short(revision)}" + (f", as it was after operation {number}" if number else ""))
