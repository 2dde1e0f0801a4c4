"""`partrev resolve`."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.cli import merging
from partrev.cli.output import JsonFlag, explain, say
from partrev.cli.progress import progress_line
from partrev.repo.layout import require_own_history

if TYPE_CHECKING:
    from partrev.api.repository import Repository
    from partrev.repo.merging.outcomes import FileConflict, MergeResult


def command(
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[PATH]... [CONFLICT]", help="Only these; else all.")
    ] = None,
    ours: Annotated[bool, typer.Option("--ours", help="Keep what this branch has.")] = False,
    theirs: Annotated[bool, typer.Option("--theirs", help="Take what the other side has.")] = False,
    value: Annotated[str | None, typer.Option(help='A value for one conflict, such as "55 mm".')] = None,
    accept: Annotated[bool, typer.Option("--accept", help="Keep the merge, though its rebuild found a fault.")] = False,
    edited: Annotated[bool, typer.Option("--edited", help="Take the file as you have saved it.")] = False,
    everything: Annotated[bool, typer.Option("--all", help="Every open conflict; the same as naming none.")] = False,
    prompt: Annotated[bool, typer.Option("--prompt", "-i", help="Ask, even where the input is no terminal.")] = False,
    listing: Annotated[bool, typer.Option("--list", help="Only list them.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Answer the conflicts of a merge, revert or cherry-pick: one, those of some files, or all.

    Without an answer it asks about each on a terminal, and else lists them. All that is not in conflict is merged
    whichever side you take. Name a conflict to answer it anew. The exit status is 1 while a conflict is open.
    """
    given = {"ours": ours, "theirs": theirs, "accept": accept, "edited": edited}
    choices: list[Any] = [choice for choice, chosen in given.items() if chosen]
    if len(choices) + (value is not None) + prompt + listing > 1 or (prompt and as_json):
        raise typer.BadParameter("give one of --ours, --theirs, --value, --accept, --edited, --prompt and --list.")
    if everything and arguments:
        raise typer.BadParameter("--all takes no path or conflict.")
    repository = partrev.Repository()
    require_own_history(repository.root, "partrev hooks resolve")
    result = repository.merge_in_progress()
    if result is None:
        raise PartrevError("no merge is in progress", "`partrev status` says where things stand.")
    paths, conflict = arguments or [], None
    files = {merging.from_here(each.path) for each in result.conflicts}
    if paths and not edited and not os.path.lexists(paths[-1]) and os.path.normpath(paths[-1]) not in files:
        *paths, conflict = paths
    if choices or value is not None:
        with progress_line("merging") as progress:
            choice = choices[0] if choices else None
            result = repository.resolve_conflicts(choice, paths, conflict=conflict, value=value, progress=progress)
    elif prompt or (sys.stdin.isatty() and sys.stdout.isatty() and not (as_json or listing)):
        result = _ask_each(repository, result, paths, conflict)
    merging.report(result, as_json, listing=not (choices or value is not None or prompt))


def _ask_each(repository: Repository, result: MergeResult, paths: list[str], wanted: str | None) -> MergeResult:
    """Ask about each conflict in turn. Every answer is kept at once, so leaving halfway loses none."""
    from partrev.base.paths import is_under
    from partrev.base.root import inside

    selection = [inside(repository.root, path) for path in paths] or [""]
    skipped: list[FileConflict] = []

    def is_next(each: FileConflict) -> bool:
        named = wanted in (None, each.conflict.id, each.conflict.feature)
        return named and each not in skipped and is_under(each.path, selection)

    while each := next(filter(is_next, result.conflicts), None):
        conflict, path = each.conflict, merging.from_here(each.path)
        say(f"{path}: {conflict.text}", "red")
        words = [choice for choice in (*conflict.choices, "skip", "quit") if choice != "value"]
        offered = ", ".join(f"[{word[0]}]{word[1:]}" for word in words)
        print(f"  {offered}, or a value? " if "value" in conflict.choices else f"  {offered}? ", end="", flush=True)
        line = sys.stdin.readline()
        typed = line.lstrip("\ufeff").strip()
        word: Any = next((word for word in words if typed.lower() in (word, word[0])), None)
        if not sys.stdin.isatty() or not line:
            say(typed)
        if not line or word == "quit":
            break
        if word == "skip":
            skipped.append(each)
        elif word or (typed and "value" in conflict.choices):
            try:
                result = repository.resolve_conflicts(word, path, conflict=conflict.id, value=None if word else typed)
            except PartrevError as error:
                explain(error)
    return result
