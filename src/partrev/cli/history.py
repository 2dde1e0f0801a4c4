"""How the repository's commands print files and revisions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from partrev.cli.output import counted, say

if TYPE_CHECKING:
    from partrev.repo.fields import Field
    from partrev.repo.log import LogEntry
    from partrev.repo.status import FileChange

Line = tuple[str, str | None]  # with its colour
NoVerify = Annotated[bool, typer.Option("--no-verify", help="Skip the gate and the pre- hooks.")]
_COLOURS = {"added": "green", "modified": "yellow", "removed": "red", "renamed": "cyan"}


def short(revision: str) -> str:
    return revision[:12]


def name_of(author: str) -> str:
    return author.partition(" <")[0]


def subject(message: str) -> str:
    return message.partition("\n")[0].rstrip()


def field_text(field: Field) -> str:
    return f"{field.text} = {field.expression}" if field.expression else field.text


def change_lines(changes: Iterable[FileChange], shown: Callable[[str], str] = str) -> Iterator[Line]:
    for change in changes:
        paths = " → ".join(shown(path) for path in (change.old_path, change.path) if path)
        yield f"  {change.state:<9}{paths}", _COLOURS[change.state]


def say_changes(changes: Iterable[FileChange], shown: Callable[[str], str] = str) -> None:
    for line in change_lines(changes, shown):
        say(*line)


def revision_lines(entry: LogEntry, names: str = "") -> Iterator[Line]:
    when = entry.time.strftime("%Y-%m-%d %H:%M %z")
    yield f"{short(entry.id)}{names}  {when}  {entry.author}  ({counted(entry.events, 'event')})", "yellow"
    for line in entry.message.expandtabs().splitlines():
        yield f"    {line}".rstrip(), None


def say_revision(entry: LogEntry) -> None:
    for line in revision_lines(entry):
        say(*line)


def revision_json(entry: LogEntry) -> dict[str, Any]:
    return asdict(entry) | {"time": entry.time.isoformat()}
