"""`partrev cache`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from partrev.base.words import counted
from partrev.cli.options import is_alone
from partrev.cli.output import JsonFlag, print_json, say

app = typer.Typer(add_completion=False, rich_markup_mode=None)


@app.callback(invoke_without_command=True)
def _cache(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Show or shrink the cache of built shapes.

    It is the repository's, or outside one your own. Deleting it changes no result.
    """
    if is_alone(context, as_json):
        info(as_json)


@app.command()
def info(as_json: JsonFlag = False) -> None:
    """Show where the cache is, and its size."""
    from partrev.base.cache import cache_for

    cache = cache_for(Path.cwd())
    held = cache.info()
    if as_json:
        print_json({**asdict(held), "folder": str(held.folder), "limit": cache.limit})
    else:
        say(f"{held.folder}: {_amount(held.entries, held.size)} of {cache.limit / 1e6:,.0f} MB")


@app.command()
def clear(as_json: JsonFlag = False) -> None:
    """Drop every entry."""
    prune(0, as_json)


@app.command()
def prune(
    size: Annotated[
        float | None, typer.Option(min=0, max=1e9, metavar="MB", help="The size to keep. [default: the cache's limit]")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Drop the entries used longest ago."""
    from partrev.base.cache import cache_for

    cache = cache_for(Path.cwd())
    dropped = cache.prune(cache.limit if size is None else int(size * 1e6))
    if as_json:
        print_json({"folder": str(dropped.folder), "dropped": dropped.entries, "freed": dropped.size})
    else:
        say(f"Dropped {_amount(dropped.entries, dropped.size)}, from {dropped.folder}")


def _amount(entries: int, size: int) -> str:
    return f"{counted(entries, 'entry')}, {size / 1e6:,.1f} MB"
