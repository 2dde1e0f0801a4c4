"""`partrev link`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from partrev.base.words import counted
from partrev.cli.options import is_alone
from partrev.cli.output import JsonFlag, print_json, say, say_lines, warn_of
from partrev.cli.progress import progress_line

if TYPE_CHECKING:
    from partrev.links.results import LinkState

app = typer.Typer(add_completion=False, rich_markup_mode=None)

Assembly = Annotated[Path, typer.Argument(help="An *.asm.toml file.")]
Rule = Annotated[str, typer.Option(help="cutout, joggle or holes.")]
Clearance = Annotated[
    str | None, typer.Option(metavar="LENGTH", help="For a cut-out: the gap all round. [default: 2.54 mm]")
]
Fields = Annotated[
    list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="Any field of the link: allowance=0.2.")
]
_COLOURS = {"stale": "yellow", "unchecked": "yellow", "failed": "red"}


@app.callback(invoke_without_command=True)
def _link(context: typer.Context, as_json: JsonFlag = False) -> None:
    """List, add and find the links by which one part of an assembly shapes another.

    A link holds a rule, such as a cut-out where a stringer goes through a frame. `propagate` makes the cuts.
    """
    if is_alone(context, as_json):
        list_(as_json=as_json)


@app.command("list")
def list_(
    paths: Annotated[list[str] | None, typer.Argument(help="Only those of these assemblies, parts or folders.")] = None,
    stale: Annotated[bool, typer.Option("--stale", help="Leave out those that are up to date.")] = False,
    no_rebuild: Annotated[bool, typer.Option("--no-rebuild", help="Say only what is known already.")] = False,
    exit_code: Annotated[bool, typer.Option("--exit-code", help="Exit with 1 unless all are up to date.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Show each link, and whether its target is up to date.

    For a part, these are the links that shape it and those by which it shapes others.
    """
    from partrev.api.links import list_links

    with progress_line("checking") as progress:
        links = list_links(paths or (), check=not no_rebuild, progress=progress)
    behind = [link for link in links if link.state not in ("current", "off")]
    if as_json:
        print_json({"links": [vars(link) for link in (behind if stale else links)]})
    else:
        say_links(behind if stale else links)
        states = ", ".join(f"{number:,} {state}" for state, number in Counter(link.state for link in links).items())
        say(f"{counted(len(links), 'link')}: {states}." if links else "No links.")
    if behind and exit_code:
        raise typer.Exit(1)


@app.command()
def add(
    assembly: Assembly,
    instances: Annotated[
        list[str], typer.Argument(metavar="REFERENCE... TARGET", help="Instances, such as stringer1 frame1.")
    ],
    rule: Rule = "cutout",
    name: Annotated[str | None, typer.Option(help="[default: REFERENCE_TARGET]")] = None,
    clearance: Clearance = None,
    fields: Fields = None,
    as_json: JsonFlag = False,
) -> None:
    """Link a target to the instances that shape it. Only the assembly's file changes, until `propagate`."""
    from partrev.api.links import add_links

    *references, target = instances
    if not references:
        raise typer.BadParameter("name the reference, and then the target")
    ends = {"reference": references[0] if len(references) == 1 else references, "target": target}
    table = {**({"name": name} if name else {}), "rule": rule, **ends, **_fields(clearance, fields)}
    with progress_line("checking") as progress:
        added = add_links(assembly, [table], progress)
    if as_json:
        print_json({"links": [vars(link) for link in added]})
    else:
        _say_added(added)


@app.command()
def remove(
    assembly: Assembly, names: Annotated[list[str], typer.Argument(help="The links.")], as_json: JsonFlag = False
) -> None:
    """Take links out of an assembly. The next `propagate` takes their features out of the targets."""
    from partrev.api.links import remove_links

    remove_links(assembly, names)
    if as_json:
        print_json({"removed": names})
    else:
        say(f"Removed {counted(len(set(names)), 'link')}. Run `partrev propagate` to undo the cuts.")


@app.command()
def find(
    assembly: Assembly,
    add_them: Annotated[bool, typer.Option("--add", help="Link each crossing that has no link yet.")] = False,
    rule: Rule = "cutout",
    clearance: Clearance = None,
    fields: Fields = None,
    as_json: JsonFlag = False,
) -> None:
    """Find every place where one instance goes through another, as a stringer does through a frame."""
    from partrev.api.links import add_links, find_crossings

    with progress_line("checking") as progress:
        found = find_crossings(assembly, progress)
        bare = [each for each in found.crossings if each.link is None]
        values = _fields(clearance, fields)
        tables = [{"rule": rule, "reference": each.reference, "target": each.target, **values} for each in bare]
        added = add_links(assembly, tables, progress) if add_them and bare else []
    warn_of(f"not checked: {line}" for line in found.not_checked)
    if as_json:
        print_json(found.to_json() | {"added": [vars(link) for link in added]})
    elif added:
        _say_added(added)
    else:
        for each in found.crossings:
            linked = f"link {each.link}" if each.link else "no link"
            say(f"{each.reference} through {each.target}: {each.section}, {linked}", None if each.link else "yellow")
        offer = " Link them with --add." if bare else ""
        say(f"{counted(len(found.crossings), 'crossing')}, {len(bare):,} with no link.{offer}")


def say_links(links: Iterable[LinkState]) -> None:
    """Print links with their states, under their assemblies."""
    heading = None
    for link in links:
        if not link.name:
            say(f"failed: {link.text}", "red")
        else:
            if heading != link.assembly:
                say(heading := link.assembly)
            way = f"{', '.join(link.references)} → {link.target}"
            text = f": {link.text}" if link.text else ""
            say(f"  {link.state:<10}{link.name}  {way}, {link.rule}{text}", _COLOURS.get(link.state))
        say_lines(f"{'':12}warning: {text}" for text in link.warnings)
        if link.hint:
            say(f"{'':12}hint: {link.hint}")


def _say_added(links: list[LinkState]) -> None:
    say_links(links)
    say(f"Added {counted(len(links), 'link')}. Run `partrev propagate` to make the cuts.")


def _fields(clearance: str | None, settings: list[str] | None) -> dict[str, Any]:
    from partrev.base.toml.parsing import read_value

    fields = {}
    shorthand = [] if clearance is None else [f"clearance={clearance}"]
    for setting in (*shorthand, *(settings or ())):
        name, _, value = (part.strip() for part in setting.partition("="))
        if not value:
            raise typer.BadParameter(f"{setting}: write FIELD=VALUE, such as allowance=0.2")
        if name in ("name", "rule", "reference", "target"):
            raise typer.BadParameter(f"{setting}: --set does not give the {name}")
        fields[name] = value if name == "label" else read_value(value)
    return fields
