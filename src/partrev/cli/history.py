"""How the repository's commands print files and revisions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from partrev.base.words import counted
from partrev.cli.output import Line, print_json, say, say_lines, warn_of
from partrev.reports.terminal import warn

if TYPE_CHECKING:
    from partrev.repo.blame_fields import Field
    from partrev.repo.commit import Commit
    from partrev.repo.contents import FileChange
    from partrev.repo.log import LogEntry

CUT = "The history of this shallow clone ends here"

_COLOURS = {"added": "green", "modified": "yellow", "removed": "red", "renamed": "cyan"}


def short(revision: str) -> str:
    """Abbreviate a revision's id."""
    return revision[:12]


def subject(message: str) -> str:
    """Give the first line of a message."""
    return message.partition("\n")[0].rstrip()


def field_text(field: Field) -> str:
    """Write a field's value, and its formula if it has one."""
    return f"{field.text} = {field.expression}" if field.expression else field.text


def change_lines(changes: Iterable[FileChange], shown: Callable[[str], str] = str) -> Iterator[Line]:
    """Yield a line for each changed file. `shown` spells its path."""
    for change in changes:
        paths = " → ".join(shown(path) for path in (change.old_path, change.path) if path)
        yield f"  {change.state:<9}{paths}", _COLOURS[change.state]


def say_changes(changes: Iterable[FileChange], shown: Callable[[str], str] = str) -> None:
    """Print a line for each changed file."""
    say_lines(change_lines(changes, shown))


def warn_to_reload(paths: Iterable[str]) -> None:
    """Warn of replaced files whose program would not notice, and would undo the change with its next save."""
    from partrev.parts import formats

    by_hint: dict[str, list[str]] = {}
    for path in paths:
        if hint := formats.of(path).reload_hint:
            by_hint.setdefault(hint, []).append(path)
    for hint, (first, *rest) in by_hint.items():
        warn(f"{first} and {len(rest):,} more: {hint}" if rest else f"{first}: {hint}")


def revision_lines(entry: LogEntry, names: str = "") -> Iterator[Line]:
    """Yield a revision's heading and message. `names` follows its id."""
    when = entry.time.strftime("%Y-%m-%d %H:%M %z")
    later = f", {counted(entry.uncounted, 'file')} not read yet" if entry.uncounted else ""
    events = "" if entry.events is None else f"  ({counted(entry.events, 'event')}{later})"
    yield f"{short(entry.id)}{names}  {when}  {entry.author}{events}", "yellow"
    for line in entry.message.expandtabs().splitlines():
        yield f"    {line}".rstrip(), None
    if entry.is_cut:
        yield f"  {CUT}, so what this revision changed cannot be told.", "magenta"


def say_revision(entry: LogEntry) -> None:
    """Print a revision's heading and message."""
    say_lines(revision_lines(entry))


def revision_json(entry: LogEntry) -> dict[str, Any]:
    """Give a revision as plain JSON."""
    return asdict(entry) | {"time": entry.time.isoformat()}


def say_commit(done: Commit, as_json: bool) -> None:
    """Tell of a revision that was just recorded."""
    warn_of(done.warnings)
    if as_json:
        print_json(asdict(done))
    else:
        sizes = counted(len(done.changes), "file") + (
            "" if done.events is None else f", {counted(done.events, 'event')}"
        )
        say(f"Committed {short(done.id)} on {done.branch}: {sizes}")
        say_changes(done.changes)
