"""`partrev revert`."""

from typing import Annotated

import typer

from partrev.cli import merging
from partrev.cli.history import NoVerify
from partrev.cli.output import JsonFlag


def command(
    revision: Annotated[str | None, typer.Argument(help="A revision, or PATH@REV.")] = None,
    paths: merging.OnlyPaths = None,
    feature: merging.Features = None,
    parent: merging.Parent = None,
    message: merging.Message = None,
    no_commit: merging.NoCommit = False,
    no_rebuild: merging.NoRebuild = False,
    no_verify: NoVerify = False,
    go_on: merging.Continue = False,
    abort: merging.Abort = False,
    force: merging.Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Undo a revision, or its change to one feature, and keep all that was done since.

    It is a merge, so the result is rebuilt, and the exit status is 1 if there are conflicts.
    """
    from partrev.api.repository import Repository

    if not merging.ended(revision, go_on, abort, force, as_json, message, no_verify):
        options = {"parent": parent, "message": message, "commit": not no_commit, "rebuild": not no_rebuild}
        merging.replay(
            Repository.revert,
            revision or "",
            paths or [],
            as_json,
            features=feature or (),
            checked=not no_verify,
            **options,
        )
