"""`partrev relink`."""

from typing import Annotated

import typer

import partrev
from partrev.base.words import counted
from partrev.cli.output import JsonFlag, print_json, say


def command(
    old: Annotated[str | None, typer.Argument(help="Where a file or folder was, if partrev cannot tell.")] = None,
    new: Annotated[str | None, typer.Argument(help="Where it is now.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would be mended, and write nothing.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Mend the references to files that were moved or renamed outside partrev.

    Nothing is committed. The exit status is 1 if a reference is still broken.
    """
    if old and not new:
        raise typer.BadParameter("Give both the old path and the new one, or neither.")
    done = partrev.Repository().relink({old: new} if old and new else None, write=not dry_run)
    if as_json:
        print_json({"mended": done.mended, "left": [problem._asdict() for problem in done.left]})
    else:
        for path, targets in done.mended.items():
            for was, now in targets.items():
                say(f"{path}: {was} → {now}")
        for problem in done.left:
            say(f"{problem.path}: {problem.text}", "red")
        ending = "would be mended" if dry_run else "mended, and not committed"
        say(f"{counted(len(done.mended), 'file')} {ending}." if done.mended else "Nothing was mended.")
        if done.left:
            say("Say where a missing file went with `partrev relink OLD NEW`.")
    if done.left:
        raise typer.Exit(1)
