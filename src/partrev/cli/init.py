"""`partrev init`."""

from pathlib import Path
from typing import Annotated

import typer

import partrev
from partrev.cli.output import JsonFlag, print_json, say


def command(
    folder: Annotated[str, typer.Argument(help="Where; it is made if need be. With --bare, also a URL.")] = ".",
    bare: Annotated[bool, typer.Option("--bare", help="No working copy: a repository for a team to push to.")] = False,
    readers: Annotated[
        list[str] | None, typer.Option("--reader", metavar="ROLE", help="Let this PostgreSQL role clone and pull.")
    ] = None,
    writers: Annotated[
        list[str] | None, typer.Option("--writer", metavar="ROLE", help="Let it also push, lock and release.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a repository. It keeps all of its data in .partrev, or in a PostgreSQL database."""
    from partrev.base.root import FOLDER
    from partrev.storage.addresses import is_url

    if bare:
        from partrev.repo.hosting import init_bare

        hosted = init_bare(folder, readers=readers or (), writers=writers or ())
        root, created = hosted.root, hosted.created
    elif readers or writers or is_url(folder):
        raise typer.BadParameter("A URL, --reader and --writer go with --bare.")
    else:
        created = not Path(folder, FOLDER).is_dir()
        root = str(partrev.Repository.init(folder).root)
    if as_json:
        print_json({"root": root, "created": created})
        return
    kind = "bare repository" if bare else "repository"
    say(f"Made an empty {kind} in {root}" if created else f"{root} is a repository already.")
    for roles, rights in ((readers, "read"), (writers, "read and write")):
        if roles:
            say(f"{', '.join(roles)} may {rights}.")
