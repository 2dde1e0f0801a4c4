"""`partrev branch`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.words import columns
from partrev.cli.history import short, subject
from partrev.cli.output import JsonFlag, print_json, say

if TYPE_CHECKING:
    from partrev.repo.branches import Branch


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME [REV]]", help="A branch, and where it starts.")
    ] = None,
    delete: Annotated[bool, typer.Option("--delete", "-d", help="Delete NAME, if it is merged.")] = False,
    force: Annotated[bool, typer.Option("--force", "-D", help="Delete NAME, merged or not.")] = False,
    move: Annotated[bool, typer.Option("--move", "-m", help="Rename: [OLD] NEW.")] = False,
    everything: Annotated[bool, typer.Option("--all", "-a", help="List the remotes' branches too.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the branches, or make NAME at REV or HEAD. `partrev switch` goes to one."""
    repository, names, delete = partrev.Repository(), names or [], delete or force
    if (delete and (move or len(names) != 1)) or (move and not names) or len(names) > 2:
        raise typer.BadParameter("give NAME [REV], or -d NAME, or -m [OLD] NEW.")
    done = None
    if delete:
        done = f"Deleted {names[0]}, which was at {short(repository.delete_branch(names[0], force=force))}"
    elif move:
        old = names[0] if len(names) == 2 else next(branch.name for branch in repository.branches() if branch.current)
        repository.rename_branch(old, names[-1])
        done = f"Renamed {old} to {names[-1]}"
    elif names:
        made = repository.create_branch(*names)
        done = f"Made {made.name} at {short(made.revision or '')}"
    branches = repository.branches(remote=everything)
    if as_json:
        print_json({"branches": [asdict(branch) for branch in branches]})
    elif done:
        say(done)
    else:
        for branch, line in zip(branches, columns([(branch.name, _tip(branch)) for branch in branches]), strict=True):
            colour = "green" if branch.current else "red" if branch.remote else None
            say(f"{'*' if branch.current else ' '} {line}", colour)


def _tip(branch: "Branch") -> str:
    return f"{short(branch.revision)}  {subject(branch.message)}" if branch.revision else "no revision yet"
