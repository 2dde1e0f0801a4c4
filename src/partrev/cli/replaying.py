"""`revert` and `cherry-pick` are one command, in two directions."""

from collections.abc import Callable
from typing import Annotated, Literal

import typer

from partrev.cli import merging
from partrev.cli.options import Message, NoVerify, paragraphs
from partrev.cli.output import JsonFlag
from partrev.cli.progress import progress_line


def command_for(method: Literal["revert", "cherry_pick"], summary: str) -> Callable[..., None]:
    """Make the command that calls this method of a repository."""

    def command(
        revision: Annotated[
            str | None, typer.Argument(metavar="REV", help="A revision, PATH@REV, or one operation: PATH@REV:N.")
        ] = None,
        paths: merging.OnlyPaths = None,
        feature: merging.Features = None,
        parent: merging.Parent = None,
        message: Message = None,
        no_commit: merging.NoCommit = False,
        no_rebuild: merging.NoRebuild = False,
        no_verify: NoVerify = False,
        go_on: merging.Continue = False,
        abort: merging.Abort = False,
        force: merging.Force = False,
        as_json: JsonFlag = False,
    ) -> None:
        from partrev.api.repository import Repository
        from partrev.repo.part_arguments import split_revision
        from partrev.repo.revspec import split_operation

        if merging.continue_or_abort(revision, go_on, abort, force, as_json, paragraphs(message), no_verify):
            return
        repository, chosen = Repository(), paths or []
        path, named = split_revision(revision or "")
        if named is not None:
            named, number = split_operation(named)
            revision, chosen = (
                repository.resolve(named, path) + ("" if number is None else f":{number}"),
                [path, *chosen],
            )
        with progress_line("merging") as progress:
            result = (repository.revert if method == "revert" else repository.cherry_pick)(
                revision or "",
                chosen,
                features=feature or (),
                parent=parent,
                message=paragraphs(message),
                commit=not no_commit,
                rebuild=not no_rebuild,
                checked=not no_verify,
                progress=progress,
            )
        merging.report(result, as_json)

    command.__doc__ = f"{summary}\n\nIt is a merge: the result is rebuilt, and the exit status is 1 on conflicts."
    return command
