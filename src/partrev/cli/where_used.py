"""`partrev where-used`."""

from typing import Annotated

import typer

import partrev
from partrev.cli.output import JsonFlag, print_json, say, warn_of


def command(
    part: Annotated[str, typer.Argument(help="A file, or PATH@REV.")],
    feature: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only what uses this feature, cell or variable: Sheet.width.")
    ] = None,
    direct: Annotated[bool, typer.Option("--direct", help="Only the files that refer to it themselves.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the files that use a part, and those that use them."""
    found = partrev.Project().where_used(part, feature)
    users = sorted(
        (user for user in found.affected if len(user.via) == 1 or not direct), key=lambda u: (*u.via, u.path)
    )
    if as_json:
        used_by = [{"path": u.path, "via": u.via, "reason": u.reason, "features": u.features} for u in users]
        problems = [problem._asdict() for problem in found.broken]
        print_json({"used_by": used_by, "problems": problems, "not_checked": found.not_checked})
        return
    for user in users:
        say(f"{'  ' * (len(user.via) - 1)}{user.path}: {user.reason}")
    if not users:
        say("Nothing uses it.")
    warn_of((*(f"{problem.path}: {problem.text}" for problem in found.broken), *found.not_checked))
