"""`partrev recognize`."""

from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say_lines
from partrev.reports.terminal import warn


def command(
    part: Annotated[str, typer.Argument(metavar="PART", help="A file in any format, or PATH@REV.")],
    solid: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one of its solids.")] = None,
    faces: Annotated[bool, typer.Option("--faces", help="Show the numbers of each feature's faces.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Find a solid's features, symmetry and patterns.

    It goes by the shape alone, and also proposes ways to build it.
    """
    from partrev.api.recognizing import recognize
    from partrev.reports.recognition import recognition_lines

    found = recognize(part, solid=solid)
    if as_json:
        print_json(found.to_json())
    else:
        say_lines(recognition_lines(found, faces=faces))
    for note in found.notes:
        warn(f"{found.path}: {note}")
