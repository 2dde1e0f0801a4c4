"""`partrev recover`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from partrev.base.words import counted
from partrev.cli.output import JsonFlag, print_json, say
from partrev.reports.terminal import warn


def command(
    part: Annotated[str, typer.Argument(metavar="PART", help="A file in any format, or PATH@REV.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The *.part.toml file to write.")],
    solid: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one of its solids.")] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Stop looking for an exact part.")] = 120,
    force: Annotated[bool, typer.Option("--force", "-f", help="Replace files that are there already.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write an editable native part for a plain solid.

    What is written has been replayed, and gives the solid back. The exit status is 1 unless features alone make it:
    then they stand on a residual body, in a BREP file beside the part, or nothing is written.
    """
    from partrev.api.recognizing import recover

    found = recover(part, output, solid=solid, timeout=timeout, force=force)
    if as_json:
        print_json(found.to_json())
    else:
        verdict = "recovered exactly" if found.exact else "recovered in part" if found.written else "not recovered"
        say(f"{found.path}: {verdict}: {found.cause}" if found.cause else f"{found.path}: {verdict}")
        if found.written:
            kinds = ", ".join(f"{n} {kind}" for kind, n in Counter(kind for _, kind in found.features).items())
            say(f"Wrote {found.written[0]}: {counted(len(found.features), 'feature')} ({kinds}).")
        for path in found.written[1:]:
            say(f"Wrote {path}: the residual body, with {found.residual_faces:,} of the {found.faces:,} faces.")
        say(f"Its replay gives all {counted(found.faces, 'face')} back." if found.written else "Nothing was written.")
    for note in found.notes:
        warn(f"{found.path}: {note}")
    if not found.exact:
        raise typer.Exit(1)
