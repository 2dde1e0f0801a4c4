"""`partrev hooks`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import partrev
from partrev.cli import hook_jobs, merge_file
from partrev.cli.check import PolicyOption
from partrev.cli.hook_jobs import RepositoryOption
from partrev.cli.output import JsonFlag, print_json, say_lines

app = typer.Typer(add_completion=False, rich_markup_mode=None)
app.add_typer(hook_jobs.app, name="run", hidden=True)


class VaultKind(StrEnum):
    """The systems that `hooks install` sets up."""

    git = "git"
    git_server = "git-server"
    svn = "svn"


Which = Annotated[VaultKind, typer.Argument(help="The kind of vault.")]
Where = Annotated[Path, typer.Argument(help="The git or Subversion repository.")]


@app.callback()
def _hooks() -> None:
    """Give git or Subversion the diff, the merge and the gate."""


@app.command()
def install(
    vault: Which,
    folder: Where = Path(),
    repository: RepositoryOption = None,
    policy: PolicyOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Set up the drivers and hooks. Hooks that are there stay, and run first.

    In a bare git repository, or with git-server, it sets up pre-receive.
    """
    options = ["--repository", str(partrev.Repository(repository).root)] if repository else []
    if policy:
        policy.read_bytes()  # a wrong path would refuse every check-in
        options += ["--policy", os.path.abspath(policy)]
    if vault == VaultKind.svn:
        from partrev.vaults.svn import hooks as subversion

        done = subversion.install(folder, options)
    else:
        from partrev.parts.consent import as_a_server
        from partrev.repo.git.program import Git
        from partrev.vaults.git import setup
        from partrev.vaults.git.checks import read_ahead

        with Git(folder) as git:
            done = setup.install(git, options, server=vault == VaultKind.git_server)
            if vault == VaultKind.git_server or not git.top:
                as_a_server()
            read_ahead(git)
    _say(done, as_json)


@app.command("resolve")
def resolve_in_git(
    part: Annotated[Path, typer.Argument(help="A part at which `git merge` stopped.")],
    resolve: merge_file.Answers = None,
    ours: merge_file.Ours = False,
    theirs: merge_file.Theirs = False,
    as_json: JsonFlag = False,
) -> None:
    """List a part's conflicts in git's merge; with answers to all, write it and stage it."""
    from partrev.repo.git.program import Git
    from partrev.vaults.git.drivers import sides_of_conflict

    with Git() as git, sides_of_conflict(git, part) as (base, mine, other):
        # `sides_of_conflict` has made sure that the file is as git left it.
        merge_file.command(base, mine, other, part, str(part), resolve, ours, theirs, as_json=as_json, force=True)
        git.run("add", "--", str(part))


@app.command()
def uninstall(vault: Which, folder: Where = Path(), as_json: JsonFlag = False) -> None:
    """Undo `hooks install`."""
    if vault == VaultKind.svn:
        from partrev.vaults.svn import hooks as subversion

        done = subversion.uninstall(folder)
    else:
        from partrev.repo.git.program import Git
        from partrev.vaults.git import setup

        with Git(folder) as git:
            done = setup.uninstall(git)
    _say(done, as_json)


def _say(done: list[str], as_json: bool) -> None:
    if as_json:
        return print_json({"done": done})
    say_lines(done or ["Nothing of partrev's was there."])
