"""`partrev copy`."""

from typing import Annotated

import typer

import partrev
from partrev.cli.history import say_commit
from partrev.cli.options import Author, Message, NoVerify, paragraphs
from partrev.cli.output import JsonFlag


def command(
    assembly: Annotated[str, typer.Argument(help="The assembly, or any file that uses others.")],
    target: Annotated[str, typer.Argument(help="The path of the variant.")],
    parts: Annotated[
        list[str] | None, typer.Option("--with", metavar="PART", help="Give the variant its own copy. Repeatable.")
    ] = None,
    suffix: Annotated[str | None, typer.Option(help="What to add to the names of those copies.")] = None,
    message: Message = None,
    author: Author = None,
    no_verify: NoVerify = False,
    as_json: JsonFlag = False,
) -> None:
    """Make a variant of an assembly, with its own copies of the parts that you choose.

    Each subassembly that holds a chosen part is copied too, and the other parts are shared. It is one commit.
    """
    repository, text = partrev.Repository(), paragraphs(message)
    done = repository.copy(assembly, target, parts or (), text, suffix=suffix, author=author, checked=not no_verify)
    say_commit(done, as_json)
