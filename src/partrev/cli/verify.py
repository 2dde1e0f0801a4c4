"""`partrev verify`."""

from dataclasses import asdict
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, counted, print_json, say, warn


def command(
    repair: Annotated[bool, typer.Option("--repair", help="First make the snapshots and the index again.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Check every stored file, event and revision against its hash. The exit status is 1 if any fails."""
    from partrev.api.repository import Repository

    result = Repository().verify(repair=repair)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json({"ok": result.ok, **asdict(result)})
    elif result.ok:
        replayed = f", {counted(result.replayed, 'part')} replayed" if result.replayed else ""
        say(f"All is well: {counted(result.revisions, 'revision')}, {counted(result.objects, 'object')}{replayed}.")
    else:
        for problem in result.problems:
            say(problem.text, "red")
        for remedy in dict.fromkeys(problem.remedy for problem in result.problems):
            say(remedy)
    if not result.ok:
        raise typer.Exit(1)
