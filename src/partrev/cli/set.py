"""`partrev set`."""

from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say_lines
from partrev.reports.terminal import warn


def command(
    part: Annotated[Path, typer.Argument(help="An .FCStd, .scad, .part.toml, .asm.toml or .vars.toml file.")],
    settings: Annotated[
        list[str], typer.Argument(metavar="NAME.FIELD=VALUE...", help="Such as Pad.Length=12, bore.radius=4 or t=12.")
    ],
    no_rebuild: Annotated[bool, typer.Option("--no-rebuild", help="Write even a value that breaks the part.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Change values in a part's file, and keep all else: comments and layout, or colours and views.

    A value may have a unit or be an expression: 'plate.size[2]=1/4 in', 'bore.radius=t / 2'. In a native file,
    NAME=VALUE sets a variable, and no value deletes the field. Nothing is written unless the whole part still reads.
    """
    from partrev.api.setting import set_in_file

    lines = set_in_file(part, settings, verify=not no_rebuild, warn=lambda text: warn(f"{part}: {text}"))
    if as_json:
        return print_json({"path": str(part), "changed": bool(lines), "changes": lines})
    say_lines(lines or ["Nothing changed: the part has those values already."])
