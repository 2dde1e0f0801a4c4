"""`partrev plan`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.base.errors import PartrevError
from partrev.cli.options import ForceOutput
from partrev.cli.output import JsonFlag, print_json, say_lines, say_written

if TYPE_CHECKING:
    from partrev.repo.outputs import Output


def command(
    parts: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PART | OLD NEW]", help="A file in any format, or PATH@REV.", show_default=False),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Say whether the plan of OLD still makes NEW; with one part, since HEAD.")
    ] = False,
    without: Annotated[
        list[str] | None, typer.Option(metavar="MACHINE", help="Go round a machine, a process or a tool.")
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show every step of the reasoning.")] = False,
    faces: Annotated[bool, typer.Option("--faces", help="List the faces, with the names that pick them.")] = False,
    solid: Annotated[str | None, typer.Option(metavar="NAME", help="Only this one of its solids.")] = None,
    annotations: Annotated[str | None, typer.Option(metavar="FILE", help="Instead of NAME.mfg.toml.")] = None,
    shop: Annotated[str | None, typer.Option(metavar="FILE", help="Instead of partrev-shop.toml.")] = None,
    show_shop: Annotated[bool, typer.Option("--show-shop", help="Print the default shop file, to edit.")] = False,
    html: Annotated[Path | None, typer.Option(metavar="OUT", help="Also write the plan as a page.")] = None,
    as_json: JsonFlag = False,
    force: ForceOutput = False,
) -> None:
    """Plan how a part is machined, or check a plan against a change.

    `plan --check OLD NEW` answers holds, recheck, broken or unknown, and exits with 1 for the last two.
    """
    if show_shop:
        from partrev.machining.shop import DEFAULTS

        text = DEFAULTS.read_text("utf-8")
        return print_json({"shop": text}) if as_json else print(text, end="")
    parts = parts or []
    if len(parts) not in ((1, 2) if check else (1,)):
        raise PartrevError(
            f"{len(parts)} parts are given", "Run `partrev plan PART` or `partrev plan --check OLD NEW`."
        )
    if check and (without or explain or faces or html):
        hint = "Run `partrev plan` on one revision for those."
        raise PartrevError("--check does not go with --without, --explain, --faces or --html", hint)
    page = _page_at(html, force) if html else None

    from partrev.geometry.worker import process

    process.warm_up()

    from partrev.api.planning import check_plan, plan
    from partrev.reports import plan as report

    if check:
        old, new = parts if len(parts) == 2 else (f"{parts[0]}@HEAD", parts[0])
        found = check_plan(old, new, shop=shop, annotations=annotations, solid=solid)
        document, lines, passed = found.to_json, report.check_lines(found), found.verdict in ("holds", "recheck")
    else:
        made = plan(parts[0], shop=shop, annotations=annotations, without=without or (), solid=solid)
        lines, passed = report.face_lines(made) if faces else report.plan_lines(made, explain=explain), made.ok

        def document() -> dict[str, object]:
            whole = made.to_json(explain=explain)
            for listed, each in zip(whole["plans"], made.plans, strict=True) if faces else ():
                listed["faces"] = list(report.face_rows(each))
            return whole

        if page:
            from partrev.reports.plan_page import plan_page

            page.refuse_if_among(filter(None, (shop, annotations)))
            page.write(plan_page(made).encode())
    if as_json:
        print_json(document())
    else:
        say_lines(lines)
        if html:
            say_written(html)
    if not passed:
        raise typer.Exit(1)


def _page_at(target: Path, force: bool) -> "Output":
    from partrev.base.files import require_place
    from partrev.parts.formats import format_of
    from partrev.repo.outputs import Output

    require_place(target)
    if format_of(target.name) or os.fspath(target).lower().endswith(".toml"):
        raise PartrevError(f"{target}: that is a part, or a file of settings", "Name the page after --html: plan.html.")
    return Output(target, force=force)
