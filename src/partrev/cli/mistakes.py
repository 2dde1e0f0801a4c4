"""What to say of a command line that partrev cannot take."""

from collections.abc import Sequence
from difflib import get_close_matches

import typer

from partrev.base.errors import PartrevError

_FOUND = "`partrev commit` finds new, moved and removed files by itself."
_FROM_GIT = {
    "add": _FOUND,
    "mv": _FOUND,
    "rm": _FOUND,
    "checkout": "`partrev switch` goes to a branch, and `partrev restore` brings a file back.",
    "reset": "`partrev restore --force PATH` discards an edit, and `partrev revert` undoes a revision.",
    "fetch": "Run `partrev pull --no-merge`.",
    "tag": "`partrev release issue PART` gives a revision of a part a letter.",
    "stash": "Commit the work on a branch: `partrev switch -c NAME` takes it along.",
    "rebase": "History is never rewritten. Use `partrev merge` or `partrev cherry-pick`.",
    "help": "Run `partrev --help`, or `partrev COMMAND --help`.",
    "version": "Run `partrev --version`.",
}


def no_such_command(name: str, commands: Sequence[str]) -> PartrevError:
    """Make the error for an unknown command, with a hint for one of git's or a mistyped one."""
    close = [f"Did you mean {each!r}?" for each in get_close_matches(name, commands, n=1)]
    return PartrevError(f"{name}: no such command", _FROM_GIT.get(name) or " ".join([*close, "See `partrev --help`."]))


def in_our_words(error: typer.TyperException) -> tuple[str, str]:
    """Turn Typer's complaint into a cause and a hint."""
    context, cause = getattr(error, "ctx", None), error.format_message().removeprefix("Invalid value: ")
    if context and cause == "Missing command.":
        cause = f"give one of {', '.join(name for name, each in context.command.commands.items() if not each.hidden)}"
    cause = (cause[:1].lower() + cause[1:]).replace("a valid int range", "a whole number").removesuffix(".")
    return cause, f"See `{context.command_path if context else 'partrev'} --help`."
