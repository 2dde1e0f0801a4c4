"""`partrev gc`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.base.words import counted
from partrev.cli.history import short
from partrev.cli.output import JsonFlag, print_json, say

_LISTED = 20


def command(
    dry_run: Annotated[bool, typer.Option("--dry-run", "-n", help="Only say what would go.")] = False,
    remote: Annotated[str | None, typer.Option(metavar="NAME|URL", help="Clean a remote instead.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Delete what nothing needs: the revisions of deleted branches, and what interrupted commands left.

    All that a branch, an autosave, a release, an import or a merge in progress leads to stays.
    """
    from partrev.repo.hosting import gc_at

    done = gc_at(remote, dry_run=dry_run) if remote else partrev.Repository().gc(dry_run=dry_run)
    if as_json:
        return print_json(asdict(done))
    what = f"{counted(len(done.revisions), 'revision')} and {counted(done.objects, 'object')}"
    say(f"Would delete {what}" if dry_run else f"Deleted {what}; {done.bytes / 1000:,.0f} kB freed")
    for revision in done.revisions[: None if dry_run else _LISTED]:
        say(f"  {short(revision)}")
