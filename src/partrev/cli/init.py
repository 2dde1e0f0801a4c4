"""`partrev init`."""

from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say


def command(
    folder: Annotated[Path, typer.Argument(help="Where; it is made if need be.")] = Path(), as_json: JsonFlag = False
) -> None:
    """Make a repository. It keeps all of its data in .partrev."""
    from partrev.api.repository import Repository
    from partrev.repo.layout import FOLDER

    created = not (folder / FOLDER).is_dir()
    root = Repository.init(folder).root
    if as_json:
        print_json({"root": str(root), "created": created})
    else:
        say(f"Made an empty repository in {root}" if created else f"{root} is a repository already.")
