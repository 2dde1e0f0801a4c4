"""`partrev status`."""

from dataclasses import asdict
from typing import Annotated

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.base.root import data_folder, spelt_from_here
from partrev.base.words import counted
from partrev.cli.history import say_changes, short
from partrev.cli.output import JsonFlag, print_json, say
from partrev.reports.terminal import warn


def command(
    paths: Annotated[list[str] | None, typer.Argument(help="Only these files or folders.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the files that differ from the last commit, a merge in progress, locks, and files left stale."""
    from partrev.base.root import on_disk

    def shown(path: str) -> str:
        return spelt_from_here(on_disk(repository.root, path))

    repository = partrev.Repository()
    try:
        status = repository.status(paths or (), stale=True)
    except PartrevError as error:  # such as a new file that cannot be read
        status = repository.status(paths or ())
        warn(f"stale files were not looked for: {error.message}")
    if as_json:
        print_json({"clean": status.clean, **asdict(status)})
        return
    say(f"On branch {status.branch}, " + (f"at {short(status.head)}" if status.head else "before the first commit"))
    if (far := status.upstream) and far.behind:
        ours = f", and lacks {far.ahead:,} of yours" if far.ahead else ""
        say(f"{far.name} has {counted(far.behind, 'newer revision')}{ours}: run `partrev pull`.")
    elif far and far.ahead:
        say(f"{far.name} lacks {counted(far.ahead, 'revision')}: run `partrev push`.")
    if going := status.in_progress:
        say(f"The {going.operation} of {going.name} {'was cut short' if going.interrupted else 'is in progress'}.")
        for path, _, text in going.conflicts:
            say(f"  conflict {shown(path)}: {text}", "red")
    say_changes(status.changes, shown)
    for lock in status.locks:
        say(f"  locked   {shown(lock.path)}  by {lock.owner}" + (f": {lock.reason}" if lock.reason else ""), "magenta")
    for each in status.stale:
        say(f"  stale    {shown(each.path)}: {each.text}", "magenta")
    if (data_folder(repository.root, of_work_tree=True) / "journal").is_dir():
        from partrev.repo.operations.journals import left_open

        if left_open(repository.root):
            say("FreeCAD ended with a document open. `partrev rescue` lists any work that was not saved.", "red")
    if going:
        say(going.hint)
    elif status.clean:
        say("Nothing to commit.")
