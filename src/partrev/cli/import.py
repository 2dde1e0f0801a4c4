"""`partrev import`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.base.words import counted
from partrev.cli.output import JsonFlag, print_json, say, warn_of

app = typer.Typer(add_completion=False, rich_markup_mode=None)


@app.callback()
def _import() -> None:
    """Bring in the history of another system."""


@app.command()
def git(
    path: Annotated[Path, typer.Argument(help="A git repository on this machine.")], as_json: JsonFlag = False
) -> None:
    """Bring in every branch and tag, with authors, dates, renames and merges.

    Run it in a partrev repository, an empty folder, or git's own work tree. A second run takes only what is new.
    """
    from partrev.base.root import find_root, is_git
    from partrev.cli.progress import progress_line
    from partrev.parts.consent import withheld
    from partrev.repo.git.program import Git
    from partrev.repo.layout import open_store
    from partrev.vaults.git.importing import Importer

    if not path.is_dir():
        raise PartrevError(
            "no such folder", "Give a git repository on this machine; `git clone` a URL first.", path=path
        )
    here = Path.cwd().resolve()
    with Git(path) as source:
        around = find_root(here)
        fresh = (around is None or is_git(around)) and (
            not any(here.iterdir()) or (source.top and source.top.resolve() == here)
        )
        root = (partrev.Repository.init() if fresh else partrev.Repository()).root
        if is_git(root):
            hint = "Import into an empty folder, or at the top of that clone itself."
            raise PartrevError("this is a git clone, whose history git keeps", hint, path=root)
        with open_store(root) as store, progress_line("importing") as progress, withheld("it was imported"):
            done = Importer(root, store, source).run(progress)
    warn_of(done.warnings)
    if as_json:
        print_json(asdict(done))
        return
    say(f"Imported {counted(done.revisions, 'revision')}." if done.revisions else "Nothing new to import.")
    for name, revision in done.branches.items():
        say(f"  {name} is at {revision[:12]}")
