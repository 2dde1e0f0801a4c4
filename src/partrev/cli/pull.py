"""`partrev pull`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.base.words import counted
from partrev.cli.history import short
from partrev.cli.output import JsonFlag, print_json, say, warn_of
from partrev.cli.progress import progress_line


def command(
    remote: Annotated[str | None, typer.Argument(help="A remote's name, a folder or a URL. [default: origin]")] = None,
    branch: Annotated[str | None, typer.Argument(help="Its branch to merge. [default: the current one's name]")] = None,
    ff_only: Annotated[bool, typer.Option("--ff-only", help="Refuse if both sides have new revisions.")] = False,
    unrelated: Annotated[bool, typer.Option("--unrelated", help="Join histories that share no revision.")] = False,
    no_merge: Annotated[bool, typer.Option("--no-merge", help="Only fetch: change no file or branch.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Take the remote's new revisions, releases and locks, and merge its branch into yours.

    The exit status is 1 if there are conflicts. If it is interrupted, run it again: it goes on.
    """
    from partrev.cli.merging import report

    if not no_merge:
        with progress_line("pulling") as progress:
            result = partrev.Repository().pull(remote, branch, ff_only=ff_only, unrelated=unrelated, progress=progress)
        return report(result, as_json)
    with progress_line("fetching") as progress:
        fetched = partrev.Repository().fetch(remote, progress=progress)
    warn_of(fetched.warnings)
    if as_json:
        print_json(asdict(fetched))
    else:
        say(f"Fetched {counted(fetched.revisions, 'revision')} from {fetched.remote}")
        for name, revision in fetched.branches.items():
            say(f"  {short(revision)}  {name}")
