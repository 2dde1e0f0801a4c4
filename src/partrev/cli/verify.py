"""`partrev verify`."""

from dataclasses import asdict
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, counted, print_json, say, warn


def command(
    repair: Annotated[bool, typer.Option("--repair", help="First make the snapshots and the index again.")] = False,
    replay: Annotated[bool, typer.Option("--replay", help="Also rebuild each part, cached and uncached.")] = False,
    revision: Annotated[str | None, typer.Option("--at", metavar="REV", help="Replay only this revision.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Check every stored file, event and revision against its hash. The exit status is 1 if any fails."""
    from partrev.api.repository import Repository

    if revision and not replay:
        raise typer.BadParameter("--at goes with --replay.")
    repository = Repository()
    if repair:
        repository.repair()
    if replay:
        from partrev.cli.progress import progress_line

        with progress_line("replaying") as progress:
            result = repository.replay(revision, progress=progress)
    else:
        result = repository.verify()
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
