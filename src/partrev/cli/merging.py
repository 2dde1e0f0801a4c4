"""What merge, revert, cherry-pick, switch and resolve share: their options, and how they report."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.programs import typed_words
from partrev.base.root import spelt_from_here
from partrev.base.words import counted
from partrev.cli.history import say_changes, short, warn_to_reload
from partrev.cli.output import print_json, say, warn_of

if TYPE_CHECKING:
    from partrev.repo.contents import FileChange
    from partrev.repo.merging.outcomes import FileConflict, MergeResult

Continue = Annotated[bool, typer.Option("--continue", help="Finish the one in progress.")]
Abort = Annotated[bool, typer.Option("--abort", help="Put the files back as they were before it began.")]
Force = Annotated[bool, typer.Option("--force", "-f", help="With --abort: also discard your edits to those files.")]
NoCommit = Annotated[bool, typer.Option("--no-commit", help="Stop before the commit; --continue makes it.")]
NoRebuild = Annotated[bool, typer.Option("--no-rebuild", help="Skip the rebuild; merged parts are then unverified.")]
Features = Annotated[
    list[str] | None, typer.Option("--feature", metavar="NAME", help="Only this feature, variable or cell. Repeatable.")
]
Parent = Annotated[
    int | None, typer.Option("--parent", metavar="N", help="Of a merge: the parent to compare it with, from 1.")
]
OnlyPaths = Annotated[list[str] | None, typer.Argument(help="Only these files or folders.")]

_DONE = {"merge": "Merged", "revert": "Reverted", "cherry-pick": "Picked"}


def continue_or_abort(
    given: str | None,
    go_on: bool,
    abort: bool,
    force: bool,
    as_json: bool,
    message: str | None = None,
    no_verify: bool = False,
) -> bool:
    """Carry out --continue or --abort. False where there is something to start instead."""
    if (given is not None) + go_on + abort != 1:
        raise typer.BadParameter("give a branch or revision; or else --continue or --abort, alone.")
    if force and not abort:
        raise typer.BadParameter("--force goes with --abort.")
    if go_on:
        report(partrev.Repository().continue_merge(message, checked=not no_verify), as_json)
    elif abort:
        operation = partrev.Repository().abort_merge(force=force)
        if as_json:
            print_json({"state": "aborted", "operation": operation})
        else:
            say(f"Aborted the {operation}. Reload any of its files that are open.")
    return go_on or abort


def report(result: MergeResult, as_json: bool, *, listing: bool = False) -> None:
    """Print a merge's result, and exit with 1 while a conflict is open. A `listing` leaves out the changed files."""
    if not listing:
        warn_of(result.warnings)
        told = [warning for warning in result.warnings if "reload it" in warning]
        say_reload(each for each in result.changes if not any(text.startswith(f"{each.path}: ") for text in told))
    if as_json:
        print_json(result.to_json())
    else:
        _say(result, listing)
    if result.conflicts:
        raise typer.Exit(1)


def say_conflicts(conflicts: Iterable[FileConflict]) -> None:
    """Print conflicts under their files, each with its choices."""
    path = None
    for each in conflicts:
        if each.path != path:
            say(f"  {from_here(path := each.path)}", "red")
        say(f"    {typed_words(each.conflict.id)}: {each.conflict.text}  ({', '.join(each.conflict.choices)})")


def say_reload(changes: Iterable[FileChange]) -> None:
    """Warn of the replaced files that must be reloaded."""
    warn_to_reload(from_here(change.path) for change in changes if change.state != "added")


def from_here(path: str) -> str:
    """Spell a path of the repository from the current folder."""
    from partrev.base.root import on_disk

    return spelt_from_here(on_disk(partrev.Repository().root, path))


def _say(result: MergeResult, listing: bool) -> None:
    command = "merge" if result.operation == "fast-forward" else result.operation
    where = f"{result.branch}, at {short(result.revision or '')}"
    if result.state == "up to date":
        say("Already up to date." if command == "merge" else f"Nothing to {command}: no file would change.")
    elif result.state == "fast-forward":
        say(f"Switched to {where}" if command == "switch" else f"Fast-forwarded {where}")
    elif result.state == "committed":
        say(f"{_DONE[command]} {result.name}: committed {short(result.revision or '')} on {result.branch}")
    elif not listing:
        say(f"The {result.operation} of {result.name} is in progress.")
    if not listing:
        say_changes(result.changes, from_here)
    for path in result.verified:
        say(f"Rebuilt {from_here(path)}: it builds.")
    for path in result.unverified:
        say(f"Unverified: {from_here(path)}. Open it and recompute it to be sure.", "yellow")
    for each in result.resolved if result.state in ("conflicts", "ready") else ():
        answer = (each.answer or "").removeprefix("value:")
        say(f"Answered {from_here(each.path)} {typed_words(each.conflict.id)}: {answer}")
    if result.conflicts:
        say(f"{counted(len(result.conflicts), 'conflict')}:")
        say_conflicts(result.conflicts)
        say(f"Answer with `partrev resolve`, then run `partrev {command} --continue`; or `partrev {command} --abort`.")
    elif result.state == "ready":
        say(f"No conflict is open. Finish with `partrev {command} --continue`.")
