"""`partrev propagate`."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.base.words import counted, elided
from partrev.cli.history import short
from partrev.cli.link import say_links
from partrev.cli.options import Author, Message, paragraphs
from partrev.cli.output import JsonFlag, print_json, say, warn_of
from partrev.cli.progress import progress_line

if TYPE_CHECKING:
    from partrev.links.results import Propagation

_SHOWN = 40


def command(
    paths: Annotated[list[str] | None, typer.Argument(help="Only the links of these assemblies or parts.")] = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only show what would change.")] = False,
    message: Message = None,
    no_commit: Annotated[bool, typer.Option("--no-commit", help="Write the files, and record no revision.")] = False,
    author: Author = None,
    as_json: JsonFlag = False,
    force: Annotated[bool, typer.Option("--force", "-f", help="Give up edits to what a link no longer makes.")] = False,
) -> None:
    """Bring the targets of stale links up to date: show what would change, ask, then write it all or nothing.

    In a repository the result is one revision, with the uncommitted changes that caused it. The exit status is 1 if
    a link fails or you decline. With no terminal to ask on and no --yes, it only shows the preview.
    """
    from partrev.geometry.worker.process import warm_up

    warm_up()
    from partrev.api.links import propagate

    asks = not (yes or dry_run or as_json) and sys.stdin is not None and sys.stdin.isatty()
    with ExitStack() as working:

        def approve(plan: Propagation) -> bool:
            working.close()
            _preview(plan)
            return typer.confirm(f"Write {counted(len(plan.edits), 'file')}?")

        progress = working.enter_context(progress_line("working on"))
        answer = approve if asks else yes and not dry_run
        plan = propagate(
            paths or (),
            approve=answer,
            commit=not no_commit,
            message=paragraphs(message),
            author=author,
            force=force,
            progress=progress,
        )
    if as_json:
        print_json(plan.to_json())
    elif plan.failed:
        say_links(plan.failed)
        say(f"Nothing was written: {counted(len(plan.failed), 'link')} failed.")
    else:
        if not (asks and plan.edits):
            _preview(plan)
        say(_ending(plan, asks))
    if plan.failed or (asks and plan.edits and not plan.written):
        raise typer.Exit(1)


def _preview(plan: Propagation) -> None:
    shown = [*plan.stale[:_SHOWN], *(link for link in plan.stale[_SHOWN:] if link.warnings)]
    say_links([*shown, *(link for link in plan.links if link.warnings and link.state != "stale")])
    if len(shown) < len(plan.stale):
        say(f"  ... and {len(plan.stale) - len(shown):,} more: `partrev link list --stale` shows them all")
    for edit in plan.edits:
        names = ", ".join(elided(list(edit.causes), 6))
        say(f"{edit.state:<9}{edit.path}{f'  ({names})' if names else ''}")
    warn_of(plan.warnings)


def _ending(plan: Propagation, asked: bool) -> str:
    if not plan.edits:
        links = sum(link.state == "current" for link in plan.links)
        return f"Nothing to do: {counted(links, 'link')} up to date." if plan.links else "No links."
    if not plan.written:
        return "Nothing was written." + ("" if asked else " Run `partrev propagate --yes` to write it.")
    done = f"Wrote {counted(len(plan.edits), 'file')} for {counted(len(plan.stale), 'stale link')}"
    return f"{done}, as revision {short(plan.revision)}." if plan.revision else f"{done}."
