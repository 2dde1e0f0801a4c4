"""`partrev remote`."""

from typing import Annotated

import typer

import partrev
from partrev.base.root import is_git
from partrev.base.words import columns
from partrev.cli.options import is_alone
from partrev.cli.output import JsonFlag, print_json, say, say_lines
from partrev.reports.terminal import warn

app = typer.Typer(add_completion=False, rich_markup_mode=None)

Name = Annotated[str, typer.Argument(help="Such as origin.")]
Url = Annotated[str, typer.Argument(help="A folder, https://host, or postgresql://user@host/database.")]


@app.callback(invoke_without_command=True)
def _remote(
    ctx: typer.Context, as_json: JsonFlag = False, _: Annotated[bool, typer.Option("-v", hidden=True)] = False
) -> None:
    """List, add or remove the repositories that you push to and pull from."""
    if is_alone(ctx, as_json):
        show(as_json)


@app.command("list")
def show(as_json: JsonFlag = False) -> None:
    """List them."""
    remotes = (repository := partrev.Repository()).remotes()
    if as_json:
        print_json({"remotes": [{"name": name, "url": url} for name, url in remotes.items()]})
        return
    say_lines(columns(list(remotes.items())))
    if is_git(repository.root):
        say("This is a git clone, whose remotes git keeps: `git remote -v` lists them.")
    elif not remotes:
        say("No remote. Add one: partrev remote add origin URL")


@app.command()
def add(name: Name, url: Url, as_json: JsonFlag = False) -> None:
    """Give a repository a name. Its password is not saved."""
    _save(name, url, False, as_json)


@app.command("set-url")
def set_url(name: Name, url: Url, as_json: JsonFlag = False) -> None:
    """Say where it has moved."""
    _save(name, url, True, as_json)


@app.command()
def remove(name: Name, as_json: JsonFlag = False) -> None:
    """Forget one. The repository there is untouched."""
    partrev.Repository().remove_remote(name)
    show(as_json)


def _save(name: str, url: str, replace: bool, as_json: bool) -> None:
    from partrev.repo.hosting import UNSAVED
    from partrev.storage.addresses import parse

    partrev.Repository().add_remote(name, url, replace=replace)
    if parse(url).secrets:
        warn(UNSAVED)
    show(as_json)
