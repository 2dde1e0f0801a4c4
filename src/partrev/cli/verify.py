"""`partrev verify`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.base.root import is_git
from partrev.base.words import counted
from partrev.cli.options import Scheduler, Workers
from partrev.cli.output import JsonFlag, print_json, say, say_lines, warn_of
from partrev.cli.progress import progress_line


def command(
    repair: Annotated[bool, typer.Option("--repair", help="First make the snapshots and indexes again.")] = False,
    replay: Annotated[bool, typer.Option("--replay", help="Also rebuild each part, cached and uncached.")] = False,
    revision: Annotated[str | None, typer.Option("--at", metavar="REV", help="Replay only this revision.")] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    remote: Annotated[str | None, typer.Option(metavar="NAME|URL", help="Check a remote instead.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Check every stored file, event and revision against its hash. The exit status is 1 if any fails."""
    if (revision or scheduler or workers) and not replay:
        raise typer.BadParameter("--at, --scheduler and --workers go with --replay.")
    if remote and (repair or replay):
        raise typer.BadParameter("--remote only checks. Repair a folder from inside it, and replay in a clone.")
    if repair:
        (repository := partrev.Repository()).repair()
        if is_git(repository.root):
            done = "The index of git's history is dropped, and the next command makes it again."
            return print_json({"ok": True}) if as_json else say(done)
    if remote:
        from partrev.repo.hosting import verify_at

        result = verify_at(remote)
    elif replay:
        with progress_line("replaying") as progress:
            result = partrev.Repository().replay(revision, progress=progress, scheduler=scheduler, workers=workers)
    else:
        result = partrev.Repository().verify()
    warn_of(result.warnings)
    if as_json:
        print_json({"ok": result.ok, **asdict(result)})
    elif result.ok:
        replayed = f", {counted(result.replayed, 'part')} replayed" if result.replayed else ""
        say(f"All is well: {counted(result.revisions, 'revision')}, {counted(result.objects, 'object')}{replayed}.")
    else:
        for problem in result.problems:
            say(problem.text, "red")
        say_lines(dict.fromkeys(problem.remedy for problem in result.problems))
    if not result.ok:
        raise typer.Exit(1)
