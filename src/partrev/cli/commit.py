"""`partrev commit`."""

import shutil
import sys
from dataclasses import asdict
from typing import Annotated

import typer

from partrev.cli.history import NoVerify, say_changes, short
from partrev.cli.output import JsonFlag, counted, print_json, printable, say, warn


def command(
    message: Annotated[list[str], typer.Option("--message", "-m", help="What changed and why. Repeat for paragraphs.")],
    paths: Annotated[list[str] | None, typer.Argument(help="Only these files or folders.")] = None,
    as_blob: Annotated[bool, typer.Option("--as-blob", help="Store damaged parts anyway, without events.")] = False,
    author: Annotated[str | None, typer.Option(help="Instead of the author in the settings.")] = None,
    no_verify: NoVerify = False,
    as_json: JsonFlag = False,
) -> None:
    """Record every change in the folder as a new revision.

    Each part is stored byte for byte, with the events that lead to it. Files named in .partrevignore and FreeCAD's
    backups are skipped. The exit status is 1 if there is nothing to commit.
    """
    from partrev.api.repository import Repository

    progress = _show_progress if sys.stderr.isatty() else None
    try:
        done = Repository().commit(
            "\n\n".join(message), paths or (), as_blob=as_blob, author=author, progress=progress, checked=not no_verify
        )
    finally:
        if progress:
            _overwrite("")
    for warning in done.warnings if done else ():
        warn(warning)
    if as_json:
        print_json(asdict(done) if done else {"id": None, "changes": [], "events": 0, "warnings": []})
    elif done:
        sizes = f"{counted(len(done.changes), 'file')}, {counted(done.events, 'event')}"
        say(f"Committed {short(done.id)} on {done.branch}: {sizes}")
        say_changes(done.changes)
    else:
        say("Nothing to commit.")
    if done is None:
        raise typer.Exit(1)


def _show_progress(done: int, total: int, path: str) -> None:
    _overwrite(f"{done + 1}/{total} {printable(path)}")


def _overwrite(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"{text[:width]:<{width}}", end="\r", file=sys.stderr, flush=True)
