from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import say


def command(
    part: Annotated[Path, typer.Argument(help="A *.part.toml file.")],
    settings: Annotated[
        list[str], typer.Argument(metavar="NAME.FIELD=VALUE...", help="Such as bore.radius=4 or t=12.")
    ],
) -> None:
    """Change values in a native part's file, and keep its comments and layout.

    A value may have a unit or be an expression: 'plate.size[2]=1/4 in', 'bore.radius=t / 2'. NAME=VALUE sets a
    variable, and no value deletes the field. Nothing is written unless the whole part still reads.
    """
    from partrev.api.part_file import set_in_file

    for line in set_in_file(part, settings) or ["Nothing changed: the part has those values already."]:
        say(line)
