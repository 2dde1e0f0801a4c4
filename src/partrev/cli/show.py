"""`partrev show`."""

import json
import os
from typing import Annotated

import typer

import partrev
from partrev.cli.history import revision_json, say_revision
from partrev.cli.output import JsonFlag, print_json, say


def command(
    revision: Annotated[
        str, typer.Argument(metavar="REV", help="A revision, or PATH@REV, or a path in HEAD.")
    ] = "HEAD",
    paths: Annotated[list[str] | None, typer.Argument(help="Only these files or folders.")] = None,
    events: Annotated[bool, typer.Option("--events", help="Its events instead of its diff.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Say what one revision changed."""
    from partrev.model.events import to_record
    from partrev.parts.formats import format_of
    from partrev.repo.part_arguments import split_revision

    repository = partrev.Repository()
    chosen = paths or []
    if not repository.has_revision(revision):
        path, named = split_revision(revision)
        if named is not None or os.path.lexists(path) or format_of(path):
            revision, chosen = "HEAD" if named is None else named, [path, *chosen]
    (entry,) = repository.log(revision=repository.resolve(revision, next(iter(chosen), None)), limit=1)
    if events:
        records = {path: list(map(to_record, found)) for path, found in repository.events(entry.id, chosen).items()}
        if as_json:
            parts = [{"path": path, "events": found} for path, found in records.items()]
            print_json({"revision": revision_json(entry), "parts": parts})
            return
        say_revision(entry)
        for path, found in records.items():
            say()
            say(path, "cyan")
            for record in found:
                fields = {key: value for key, value in record.items() if key not in ("event", "version")}
                say(f"  {record['event']}: {json.dumps(fields, ensure_ascii=False)}")
        return
    diff = repository.show(entry.id, chosen)
    if as_json:
        print_json({"revision": revision_json(entry), **diff.to_json()})
    else:
        from partrev.cli.diff import print_diff

        say_revision(entry)
        say()
        print_diff(diff)
