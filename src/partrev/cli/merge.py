"""`partrev merge`."""

from typing import Annotated

import typer

import partrev
from partrev.cli import merging
from partrev.cli.options import Message, NoVerify, paragraphs
from partrev.cli.output import JsonFlag
from partrev.cli.progress import progress_line


def command(
    branch: Annotated[str | None, typer.Argument(help="A branch, or any revision.")] = None,
    message: Message = None,
    no_ff: Annotated[bool, typer.Option("--no-ff", help="Make a merge revision even for a fast-forward.")] = False,
    ff_only: Annotated[bool, typer.Option("--ff-only", help="Refuse anything but a fast-forward.")] = False,
    no_commit: merging.NoCommit = False,
    no_rebuild: merging.NoRebuild = False,
    unrelated: Annotated[bool, typer.Option("--unrelated", help="Allow a history with nothing in common.")] = False,
    no_verify: NoVerify = False,
    go_on: merging.Continue = False,
    abort: merging.Abort = False,
    force: merging.Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Merge a branch into this one, feature by feature, and rebuild the result.

    The exit status is 1 if there are conflicts: answer them with `partrev resolve`, then --continue.
    """
    if no_ff and ff_only:
        raise typer.BadParameter("--no-ff and --ff-only exclude each other.")
    if merging.continue_or_abort(branch, go_on, abort, force, as_json, paragraphs(message), no_verify):
        return
    with progress_line("merging") as progress:
        result = partrev.Repository().merge(
            branch or "",
            message=paragraphs(message),
            fast_forward="only" if ff_only else not no_ff,
            commit=not no_commit,
            rebuild=not no_rebuild,
            checked=not no_verify,
            unrelated=unrelated,
            progress=progress,
        )
    merging.report(result, as_json)
