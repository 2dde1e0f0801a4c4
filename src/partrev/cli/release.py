"""`partrev release`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

import partrev
from partrev.base.people import name_of
from partrev.base.root import spelt_from_here
from partrev.base.words import columns, counted, listed
from partrev.cli.history import short
from partrev.cli.options import Reason, Waive, paragraphs
from partrev.cli.output import JsonFlag, print_json, say, say_lines, warn_of
from partrev.cli.progress import progress_line
from partrev.reports.terminal import warn

if TYPE_CHECKING:
    from partrev.api.repository import Repository
    from partrev.lifecycle.recording import Recorded
    from partrev.repo.releases import ReleaseEvent

app = typer.Typer(
    help="Release parts under letters: in work → in review → released → obsolete.\n\n"
    "`release issue PART` does it in one step; PART@D then names release D.",
    add_completion=False,
    rich_markup_mode=None,
)

Part = Annotated[str, typer.Argument(metavar="PART", help="A committed file.")]
PartAt = Annotated[str, typer.Argument(metavar="PART[@REV]", help="A committed file; as in HEAD if there is no @REV.")]
Lettered = Annotated[
    str, typer.Argument(metavar="PART[@LETTER]", help="A file; its last release if there is no @LETTER.")
]
Order = Annotated[
    str, typer.Option("--change-order", "--eco", metavar="ORDER", help="The change order, such as ECO-1042.")
]
Approver = Annotated[str, typer.Option(metavar="NAME", help="Who approved it, if not you.")]
Letter = Annotated[str | None, typer.Option(help="A later letter than the next, for a part with a past elsewhere.")]
Include = Annotated[
    list[str] | None, typer.Option("--with", metavar="PATH", help="Pin this file too, such as a drawing. Repeatable.")
]
Number = Annotated[str | None, typer.Option(help="The part number.")]
Description = Annotated[str | None, typer.Option(metavar="TEXT", help="One line that says what it is.")]


@app.command()
def submit(
    part: PartAt, reason: Reason = None, order: Order = "", include: Include = None, as_json: JsonFlag = False
) -> None:
    """Put a part in review, pinning all that it uses."""
    repository, path, revision = _opened(part)
    with progress_line("building") as progress:
        done = repository.submit(
            path,
            revision,
            reason=paragraphs(reason) or "",
            change_order=order,
            include=include or (),
            progress=progress,
        )
    _report(done, as_json)


@app.command()
def approve(
    part: Part,
    approver: Approver = "",
    reason: Reason = None,
    order: Order = "",
    letter: Letter = None,
    waive: Waive = None,
    as_json: JsonFlag = False,
) -> None:
    """Check what is in review, and release it under the next letter."""
    with progress_line("building") as progress:
        done = partrev.Repository().approve(
            part,
            approver=approver,
            reason=paragraphs(reason) or "",
            change_order=order,
            letter=letter,
            waive=waive,
            progress=progress,
        )
    _report(done, as_json)


@app.command()
def reject(part: Part, reason: Reason = None, as_json: JsonFlag = False) -> None:
    """End a review without a release."""
    _report(partrev.Repository().reject(part, reason=paragraphs(reason) or ""), as_json)


@app.command()
def issue(
    part: PartAt,
    approver: Approver = "",
    reason: Reason = None,
    order: Order = "",
    letter: Letter = None,
    number: Number = None,
    description: Description = None,
    include: Include = None,
    waive: Waive = None,
    as_json: JsonFlag = False,
) -> None:
    """Submit and approve in one step."""
    repository, path, revision = _opened(part)
    with progress_line("building") as progress:
        done = repository.release(
            path,
            revision,
            approver=approver,
            reason=paragraphs(reason) or "",
            change_order=order,
            letter=letter,
            number=number,
            description=description,
            include=include or (),
            waive=waive,
            progress=progress,
        )
    _report(done, as_json)


@app.command()
def obsolete(
    part: Lettered, approver: Approver = "", reason: Reason = None, order: Order = "", as_json: JsonFlag = False
) -> None:
    """Withdraw a release, or the last one. It can still be read."""
    repository, path, letter = _opened(part)
    why = paragraphs(reason) or ""
    _report(repository.make_obsolete(path, letter, approver=approver, reason=why, change_order=order), as_json)


@app.command("set")
def set_fields(
    part: Part,
    number: Number = None,
    next_number: Annotated[
        bool, typer.Option("--next-number", help="The next free number, by the policy's pattern.")
    ] = False,
    pattern: Annotated[
        str, typer.Option(metavar="TEXT", help='The next free number by this pattern, as "100-###".')
    ] = "",
    description: Description = None,
    material: Annotated[str | None, typer.Option(metavar="TEXT", help="What it is made of.")] = None,
    make_or_buy: Annotated[
        str | None, typer.Option(metavar="make|buy", help="A bought assembly is one row of a bill.")
    ] = None,
    supplier: Annotated[str | None, typer.Option(metavar="NAME", help="Who supplies it.")] = None,
    unit_cost: Annotated[str | None, typer.Option(metavar="SUM", help='What one piece costs, as "12.50 EUR".')] = None,
    reason: Reason = None,
    as_json: JsonFlag = False,
) -> None:
    """Set a part's properties, over those that its file has. Earlier releases keep theirs."""
    given = {"number": number, "description": description, "material": material, "make_or_buy": make_or_buy}
    given |= {"supplier": supplier, "unit_cost": unit_cost}
    if not (next_number or pattern) and all(value is None for value in given.values()):
        raise typer.BadParameter("give --number, --description or another property.")
    done = partrev.Repository().set_fields(
        part, next_number=pattern or next_number, reason=paragraphs(reason) or "", **given
    )
    _report(done, as_json)


@app.command("list")
def list_(
    part: Annotated[str | None, typer.Argument(help="A committed file.")] = None, as_json: JsonFlag = False
) -> None:
    """List each part's state, or all that has happened to one."""
    repository = partrev.Repository()
    if part:
        events = repository.release_events(part)
        if not events:  # these refuse a file that is not committed
            repository.resolve("HEAD")
            repository.read(part)
        if as_json:
            print_json({"events": [event.to_json() for event in events]})
        else:
            say_lines(map(_line, reversed(events)) if events else [f"{part} is in work."])
        return
    states = repository.release_states()
    if as_json:
        print_json({"parts": [{"path": path, **asdict(state)} for path, state in states.items()]})
        return
    rows = [(path, s.state, s.letter or "-", s.number, s.description) for path, s in states.items()]
    for line, state in zip(columns(rows), states.values(), strict=True):
        since = f"  (changed since: {listed(state.changed_pins)})" if state.changed_pins else ""
        say(line.rstrip() + since)
    if not rows:
        say("Every part is in work.")


@app.command()
def show(part: Lettered, as_json: JsonFlag = False) -> None:
    """Say what one release is, and what it pins."""
    repository, path, letter = _opened(part)
    release = repository.release_of(path, letter)
    withdrawn = [e for e in repository.release_events(path) if (e.event, e.letter) == ("obsoleted", release.letter)]
    if as_json:
        print_json(release.to_json() | {"state": "obsolete" if withdrawn else "released"})
        return
    say(f"{release.path}@{release.letter}  {release.number}  {release.description}".rstrip(), "yellow")
    for event in (release, *withdrawn):
        say(f"  {_line(event)}")
    _say_pins(release)


@app.command()
def export(
    part: Lettered,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="A .zip, or a folder to make.")
    ] = None,
    no_sources: Annotated[bool, typer.Option("--no-sources", help="Leave the CAD files themselves out.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a supplier's package: the bill, a STEP of each part, drawings, exports and the CAD files.

    The exit status is 1 if it is not complete: it lacks a STEP or a drawing, or holds a stale file with no waiver.
    """
    repository, path, letter = _opened(part)
    with progress_line("exporting") as progress:
        package = repository.export_release(path, letter, output, sources=not no_sources, progress=progress)
    if package.obsolete:
        warn("this release is obsolete")
    warn_of(f"{file.path}: {file.note}" for file in package.files if file.note)
    warn_of(package.left_out)
    if as_json:
        print_json({"output": str(package.output), **package.manifest()})
    else:
        sizes = f"{counted(len(package.files), 'file')}, {sum(bool(file.step) for file in package.files)} with a STEP"
        say(f"Wrote {spelt_from_here(package.output)}: {package.release.path}@{package.release.letter}, {sizes}")
    if not package.complete:
        raise typer.Exit(1)


def _opened(part: str) -> tuple[Repository, str, str | None]:
    from partrev.repo.part_arguments import split_revision

    return partrev.Repository(), *split_revision(part)


def _report(done: Recorded, as_json: bool) -> None:
    warn_of(done.warnings)
    if as_json:
        print_json({"letter": done.letter, "events": [e.to_json() for e in done.events], "warnings": done.warnings})
    elif not done.events:
        say("Nothing changed.")
    else:
        say(f"{done.events[-1].path}: {_line(done.events[-1], dated=False)}")
        _say_pins(done.events[-1])


def _line(event: ReleaseEvent, *, dated: bool = True) -> str:
    what = f"{event.event} {event.letter or ''}".rstrip() + f" at {short(event.revision)}"
    if event.event == "fields set":
        values = (f'{name.replace("_", " ")} "{value}"' for name, value in event.properties._asdict().items() if value)
        what = f"{', '.join(values) or 'no property'} set"
    approved = f"approved by {name_of(event.approver)}" if event.approver else ""
    details = (f"by {name_of(event.author)}", approved, event.change_order)
    date = f"{event.time[:10]}  " if dated else ""
    reason = f": {' '.join(event.reason.split())}" if event.reason else ""
    return f"{date}{what} {', '.join(filter(None, details))}{reason}"


def _say_pins(event: ReleaseEvent) -> None:
    for pin in event.pins:
        say(f"  pins {pin.path}@{pin.letter or short(pin.revision)}  {pin.number}".rstrip())
    for waiver in event.waivers:
        say(f"  waived by {name_of(waiver.by)}: {waiver.path}: {waiver.fault} ({waiver.reason})", "red")
