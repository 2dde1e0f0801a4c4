"""How the repository's commands print files and revisions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from partrev.cli.output import counted, say

if TYPE_CHECKING:
    from partrev.repo.log import LogEntry
    from partrev.repo.status import FileChange

_COLOURS = {"added": "green", "modified": "yellow", "removed": "red", "renamed": "cyan"}


def short(revision: str) -> str:
    return revision[:12]


def say_changes(changes: Iterable[FileChange], shown: Callable[[str], str] = str) -> None:
    for change in changes:
        paths = " → ".join(shown(path) for path in (change.old_path, change.path) if path)
        say(f"  {change.state:<9}{paths}", _COLOURS[change.state])


def say_revision(entry: LogEntry) -> None:
    when = entry.time.strftime("%Y-%m-%d %H:%M %z")
    say(f"{short(entry.id)}  {when}  {entry.author}  ({counted(entry.events, 'event')})", "yellow")
    for line in entry.message.expandtabs().splitlines():
        say(f"    {line}".rstrip())


def revision_json(entry: LogEntry) -> dict[str, Any]:
    return asdict(entry) | {"time": entry.time.isoformat()}
