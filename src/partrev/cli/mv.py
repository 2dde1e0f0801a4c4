"""`partrev mv`."""

from typing import Annotated

import typer

import partrev
from partrev.cli.history import say_commit
from partrev.cli.options import Author, Message, NoVerify, paragraphs
from partrev.cli.output import JsonFlag


def command(
    paths: Annotated[
        list[str], typer.Argument(metavar="SOURCE... TARGET", help="Files or folders, and their new place.")
    ],
    message: Message = None,
    author: Author = None,
    no_verify: NoVerify = False,
    as_json: JsonFlag = False,
) -> None:
    """Move or rename files and folders, and keep every link, expression and export.

    It is one commit, or nothing is changed. Close the files in FreeCAD first.
    """
    if len(paths) < 2:
        raise typer.BadParameter("Name what to move, and then where it goes.")
    done = partrev.Repository().move(paths[:-1], paths[-1], paragraphs(message), author=author, checked=not no_verify)
    say_commit(done, as_json)
