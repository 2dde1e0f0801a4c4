from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import say, warn


def command(
    part: Annotated[Path, typer.Argument(help="An .FCStd, .part.toml, .asm.toml or .vars.toml file.")],
    settings: Annotated[
        list[str], typer.Argument(metavar="NAME.FIELD=VALUE...", help="Such as Pad.Length=12, bore.radius=4 or t=12.")
    ],
    verify: Annotated[bool, typer.Option(help="Rebuild a FreeCAD document, and refuse a value that breaks it.")] = True,
) -> None:
    """Change values in a part's file, and keep all else: comments and layout, or colours and views.

    A value may have a unit or be an expression: 'plate.size[2]=1/4 in', 'bore.radius=t / 2'. In a native file,
    NAME=VALUE sets a variable, and no value deletes the field. Nothing is written unless the whole part still reads.
    """
    from partrev.api.part_file import set_in_file

    lines = set_in_file(part, settings, verify=verify, warn=lambda text: warn(f"{part}: {text}"))
    for line in lines or ["Nothing changed: the part has those values already."]:
        say(line)
