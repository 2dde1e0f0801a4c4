"""`partrev push`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import partrev
from partrev.base.words import counted
from partrev.cli.history import short
from partrev.cli.locks import say_lock
from partrev.cli.output import JsonFlag, print_json, say, warn_of
from partrev.cli.progress import progress_line

if TYPE_CHECKING:
    from partrev.repo.push import Pushed

_REFUSALS = {
    "behind": "{remote} has revisions on it that you lack. Run `partrev pull`, then push again.",
    "locked": "it changes files that others have locked. Wait for them, or undo those changes.",
    "checked out": "it is the current branch of the working copy in {remote}. Pull from there, or use `init --bare`.",
    "refused": "the gate blocks it. Mend what is listed, commit, and push again.",
}


def command(
    remote: Annotated[str | None, typer.Argument(help="A remote's name, a folder or a URL. [default: origin]")] = None,
    branch: Annotated[str | None, typer.Argument(help="[default: the current one]")] = None,
    every: Annotated[bool, typer.Option("--all", help="Push every branch and tag.")] = False,
    only_revisions: Annotated[
        bool, typer.Option("--only-revisions", help="To a team server: leave out what was recorded without it.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Send your revisions, and move the remote's branch forward to yours.

    It never overwrites another's work. The exit status is 1 if someone else has pushed first, a changed file is locked,
    or the gate refuses.
    """
    if every and branch:
        raise typer.BadParameter("Give a branch or --all, not both.")
    repository = partrev.Repository()
    branches = sorted(repository.branches(), key=lambda each: not each.current) if every else []
    names: list[str | None] = [each.name for each in branches] or [branch]
    with progress_line("pushing") as progress:
        results: list[Pushed] = []
        for name in names:  # the tags last, so that they bring along nothing that was refused
            all_tags = every and name == names[-1] and all(result.ok for result in results)
            results.append(
                repository.push(remote, name, all_tags=all_tags, only_revisions=only_revisions, progress=progress)
            )
    warn_of(dict.fromkeys(warning for result in results for warning in result.warnings))
    if as_json:
        print_json({"branches": [result.to_json() for result in results]} if every else results[0].to_json())
    else:
        for result in results:
            _say(result)
    if not all(result.ok for result in results):
        raise typer.Exit(1)


def _say(result: Pushed) -> None:
    if (verdict := cast("Any", result.verdict)) and (verdict.paths or verdict.rulings):
        from partrev.cli.check import say_verdict

        say_verdict(verdict)
    if result.state == "pushed":
        moved = f"{short(result.old)} → {short(result.new)}" if result.old else f"new, at {short(result.new)}"
        sent = f"{counted(result.revisions, 'revision')}, {result.bytes / 1000:,.0f} kB"
        say(f"Pushed {result.branch} to {result.remote}: {moved} ({sent})")
    elif result.ok:
        more = "" if result.old == result.new else " It has newer revisions: `partrev pull` takes them."
        say(f"Nothing to push: {result.remote} has all of {result.branch}.{more}")
    else:
        say(f"{result.branch} was not pushed: {_REFUSALS[result.state].format(remote=result.remote)}", "red")
        for lock in result.locks:
            say_lock(lock, "  ")
    if result.tags:
        say(f"Pushed {counted(len(result.tags), 'tag')} to {result.remote}")
