"""`partrev check-in`."""

from pathlib import Path
from typing import Annotated

import typer

import partrev
from partrev.base.errors import PartrevError
from partrev.cli.check import FormatOption, PolicyOption, VerdictFormat, say_verdict
from partrev.cli.options import Message, paragraphs
from partrev.cli.output import JsonFlag, print_json, say


def command(
    item: Annotated[str, typer.Argument(help="The item's path in the vault, with its ending.")],
    new: Annotated[Path, typer.Option(metavar="FILE", help="The file that is being checked in.")],
    author: Annotated[str, typer.Option(metavar="NAME", help="Who checks it in.")],
    old: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The vault's version. [default: the last recorded]")
    ] = None,
    message: Message = None,
    meta: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="Kept with the revision.")] = None,
    released: Annotated[str, typer.Option(metavar="LETTER", help="The vault has the item released.")] = "",
    locked_by: Annotated[str, typer.Option(metavar="NAME", help="Who has it checked out.")] = "",
    repository: Annotated[Path, typer.Option(metavar="FOLDER", help="The partrev repository to record in.")] = Path(),
    policy: PolicyOption = None,
    form: FormatOption = VerdictFormat.text,
    as_json: JsonFlag = False,
) -> None:
    """Gate and record a check-in, from a PDM vault's trigger.

    The exit status is 0 if it passes and is recorded, 1 if it is refused, and 2 for an error.
    """
    from partrev.base.text import typed
    from partrev.cli.diff import print_diff
    from partrev.parts.consent import as_a_server
    from partrev.vaults.pdm import check_in

    if odd := next((each for each in meta or () if not each.partition("=")[0].strip() or "=" not in each), None):
        raise PartrevError(f"{odd}: not a key and a value", "Write --meta number=100-2041.")
    as_a_server()
    verdict, revision = check_in(
        partrev.Repository(repository).root,
        item,
        old.read_bytes() if old else None,
        new.read_bytes(),
        author=typed(author),
        message=typed(paragraphs(message) or ""),
        metadata={
            " ".join(key.split()): value for key, _, value in (typed(each).partition("=") for each in meta or ())
        },
        released=released,
        locked_by=locked_by,
        policy=policy,
    )
    if as_json or form == VerdictFormat.json:
        print_json({**verdict.to_json(), "revision": revision})
    elif form == VerdictFormat.text:
        assert verdict.diff
        print_diff(verdict.diff)
        say_verdict(verdict)
        say(f"Recorded as {revision[:12]}." if revision else "Nothing was recorded.")
    else:
        say_verdict(verdict, form)
    if not verdict.passed:
        raise typer.Exit(1)
