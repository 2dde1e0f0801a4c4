"""`partrev hooks`."""

import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from partrev.cli import hook_jobs
from partrev.cli.check import PolicyOption
from partrev.cli.hook_jobs import RepositoryOption
from partrev.cli.output import say

app = typer.Typer(add_completion=False, rich_markup_mode=None, no_args_is_help=True)
app.add_typer(hook_jobs.app, name="run", hidden=True)


class Vault(StrEnum):
    git = "git"
    git_server = "git-server"
    svn = "svn"


Where = Annotated[Path, typer.Argument(help="The git or Subversion repository.")]


@app.callback()
def _hooks() -> None:
    """Give git or Subversion the diff, the merge and the gate."""


@app.command()
def install(
    vault: Vault, folder: Where = Path(), repository: RepositoryOption = None, policy: PolicyOption = None
) -> None:
    """Set up the drivers and hooks. Hooks that are there stay, and run first.

    In a bare git repository, or with git-server, it sets up pre-receive.
    """
    from partrev.api.repository import Repository

    options = ["--repository", str(Repository(repository).root)] if repository else []
    if policy:
        policy.read_bytes()  # a wrong path would refuse every check-in
        options += ["--policy", os.path.abspath(policy)]
    if vault == Vault.svn:
        from partrev.api.vaults import subversion

        done = subversion.install(folder, options)
    else:
        from partrev.formats import endings
        from partrev.hooks.git import objects, setup

        with objects.Git(folder) as git:
            done = setup.install(git, endings(), options, server=vault == Vault.git_server)
    for line in done:
        say(line)


@app.command()
def uninstall(vault: Vault, folder: Where = Path()) -> None:
    """Undo `hooks install`."""
    if vault == Vault.svn:
        from partrev.api.vaults import subversion

        done = subversion.uninstall(folder)
    else:
        from partrev.hooks.git import objects, setup

        with objects.Git(folder) as git:
            done = setup.uninstall(git)
    for line in done or ["Nothing of partrev's was there."]:
        say(line)
