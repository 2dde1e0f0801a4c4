"""`partrev bundle`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.words import counted
from partrev.cli.output import JsonFlag, print_json, say
from partrev.cli.progress import progress_line

if TYPE_CHECKING:
    from partrev.repo.bundle.writing import Bundle

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    help="Write or read a backup: all of history in one zip of plain files.",
)

File = Annotated[Path, typer.Argument(help="The bundle.")]


@app.command()
def create(
    file: File,
    remote: Annotated[str | None, typer.Option(metavar="NAME|URL", help="Back up a remote instead.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write every branch, release and lock, with all their files."""
    from partrev.base.files import require_place
    from partrev.repo.hosting import bundle_at

    require_place(file)
    with progress_line("writing") as progress:
        done = (
            bundle_at(remote, file, progress=progress)
            if remote
            else partrev.Repository().bundle(file, progress=progress)
        )
    _say(f"Wrote {file}", done, as_json)


@app.command()
def restore(
    file: File,
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")],
    bare: Annotated[bool, typer.Option("--bare", help="Make no working copy.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Make a repository of it, as `clone FILE FOLDER` does."""
    from partrev.repo.bundle.reading import restore

    with progress_line("restoring") as progress:
        done = restore(file, folder, bare=bare, progress=progress)
    _say(f"Restored into {folder}", done, as_json)


@app.command()
def verify(file: File, as_json: JsonFlag = False) -> None:
    """Check all of it against its hashes. The exit status is 1 if it is damaged."""
    from partrev.repo.bundle.reading import check
    from partrev.storage.errors import DamageError

    try:
        with progress_line("checking") as progress:
            done = check(file, progress)
    except DamageError as error:
        if as_json:
            print_json({"ok": False, "problem": error.message})
        else:
            say(error.message, "red")
        raise typer.Exit(1) from None
    _say("All is well", done, as_json)


def _say(what: str, bundle: Bundle, as_json: bool) -> None:
    if as_json:
        print_json({"ok": True, **asdict(bundle)})
    else:
        sizes = f"{counted(bundle.revisions, 'revision')}, {counted(bundle.objects, 'object')}"
        say(f"{what}: {sizes}; branches: {', '.join(bundle.branches) or 'none'}")
