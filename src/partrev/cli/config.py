"""`partrev config`."""

from pathlib import Path
from typing import Annotated

import typer

from partrev.cli.output import JsonFlag, print_json, say


def command(
    key: Annotated[str | None, typer.Argument(help="Such as user.name; all, if there is none.")] = None,
    value: Annotated[str | None, typer.Argument(help="Its new value.")] = None,
    for_user: Annotated[bool, typer.Option("--global", help="Your own settings, for every repository.")] = False,
    unset: Annotated[bool, typer.Option("--unset", help="Remove the setting.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Show or change a setting. The exit status is 1 if the one asked for is not set."""
    from partrev.base import config
    from partrev.base.errors import PartrevError
    from partrev.base.root import find_root

    root = None if for_user else find_root(Path())
    if unset and (key is None or value is not None):
        raise typer.BadParameter("--unset takes a key and no value.")
    changing = unset or value is not None
    if key and changing:
        if root is None and not for_user:
            raise PartrevError(f"{Path.cwd()}: not in a partrev repository", "Add --global to set it for yourself.")
        config.change(root, key, value)
    found = config.settings(root)
    if key is not None:
        wanted = config.known(key)
        found = {wanted: found[wanted]} if wanted in found else {}
    if as_json:
        print_json(found)
    elif not changing:
        for name, setting in found.items():
            say(setting if key else f"{name} = {setting}")
    if key and not changing and not found:
        raise typer.Exit(1)
