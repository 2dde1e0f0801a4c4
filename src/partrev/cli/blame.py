"""`partrev blame`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.people import name_of
from partrev.base.words import columns
from partrev.cli.history import field_text, short, subject
from partrev.cli.output import JsonFlag, print_json, say_lines
from partrev.reports.terminal import warn

if TYPE_CHECKING:
    from partrev.repo.blame import Origin


def command(
    part: Annotated[
        str, typer.Argument(metavar="PART[@REV]", help="A committed file; as in HEAD if there is no @REV.")
    ],
    feature: Annotated[str | None, typer.Argument(help="A feature's name or label, a variable, or Pad.Length.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Also the switches that nobody has changed.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Say who last set each parameter, when and why.

    A value that follows a formula belongs to whoever typed the formula. A merge is never the author of what it took
    from one side.
    """
    from partrev.repo.layout import is_bare
    from partrev.repo.part_arguments import split_revision
    from partrev.repo.revspec import UNSHALLOW

    path, revision = split_revision(part)
    repository = partrev.Repository()
    found = repository.blame(path, feature, revision="HEAD" if revision is None else revision)
    for unread in found.unread:
        warn(f"{short(unread)} holds the part only as a blob, so its edits count for the next revision")
    origins = (origin for each in found.features for origin in (each.added, *(origin for _, origin in each.fields)))
    if any(origin.or_earlier for origin in origins):
        warn(f"this clone is shallow, so who set some of these cannot be told. {UNSHALLOW}")
    edits = () if revision is not None or is_bare(repository.root) else repository.status().changes
    if any(change.path == found.path for change in edits):
        warn(f"{path} has changes that are not committed; this is the part in HEAD")
    if as_json:
        print_json(found.to_json())
        return
    rows: list[tuple[str, Origin, str | None]] = []  # with their colours
    for each in found.features:
        named = each.label if each.label == each.name else f"{each.label} ({each.name})"
        rows.append((f"{named}: added", each.added, "cyan"))
        for field, origin in each.fields:
            if everything or len(each.fields) == 1 or field.telling or origin != each.added:
                rows.append((f"  {field.title} {field_text(field)}", origin, None))
    lines = columns([(text, *_origin_cells(origin)) for text, origin, _ in rows], widest=60)
    say_lines(zip(lines, (colour for _, _, colour in rows), strict=True))


def _origin_cells(origin: Origin) -> tuple[str, ...]:
    author, why = name_of(origin.author), origin.cause or subject(origin.message)
    if step := origin.operation:
        return step.id, f"{step.time:%Y-%m-%d}", author, f"{why} ({step.name})"
    return short(origin.id), f"{origin.time:%Y-%m-%d}", author, why
