"""`partrev addon`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say

app = typer.Typer(
    help="Put partrev into FreeCAD's window, where it records each operation.",
    add_completion=False,
    rich_markup_mode=None,
    no_args_is_help=True,
)


@app.command()
def install(
    mod: Annotated[Path | None, typer.Option(metavar="DIR", help="Instead of FreeCAD's own Mod folder.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Install the add-on, or bring it up to date. FreeCAD loads it at its next start."""
    from partrev.panel.installing import install

    folder = install(mod)
    if as_json:
        print_json({"folder": str(folder)})
    else:
        say(f"Installed the add-on in {folder}. Start FreeCAD again to load it.")


@app.command(hidden=True)
def answer() -> None:
    """Answer the add-on's questions."""
    from partrev.panel.serving import serve

    serve(sys.stdin, sys.stdout)
