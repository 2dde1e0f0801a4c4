"""`partrev check`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.cli.options import Author, Message, paragraphs
from partrev.cli.output import JsonFlag, print_json, say_lines

if TYPE_CHECKING:
    from partrev.hooks.gate.verdict import Verdict


class VerdictFormat(StrEnum):
    """The ways to print the gate's verdict."""

    text = "text"
    markdown = "markdown"
    junit = "junit"
    json = "json"


FormatOption = Annotated[
    VerdictFormat, typer.Option("--format", case_sensitive=False, help="How to print the verdict.")
]
PolicyOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Instead of the accepted side's partrev-policy.toml.")
]


def command(
    old: Annotated[
        str | None, typer.Argument(help="What is accepted: a file, a folder or a revision. [default: HEAD]")
    ] = None,
    new: Annotated[str | None, typer.Argument(help="What asks to get in. [default: the working copy]")] = None,
    message: Message = None,
    author: Author = None,
    policy: PolicyOption = None,
    git: Annotated[bool, typer.Option("--git", help="OLD and NEW are git's revisions, as in a pull request.")] = False,
    form: FormatOption = VerdictFormat.text,
    as_json: JsonFlag = False,
) -> None:
    """Say whether a change may be checked in.

    Each rule is off, warns or blocks, as partrev-policy.toml on the old side says. With no such file they only warn.
    The exit status is 1 if a rule blocks.
    """
    if git:
        from partrev.parts.consent import as_a_server
        from partrev.repo.git.program import Git
        from partrev.vaults.git.checks import check_range

        as_a_server()
        with Git() as repository:
            verdict = check_range(repository, old or "HEAD^", new or "HEAD", policy, paragraphs(message))
    else:
        from partrev.api.gate import check

        verdict = check(old, new, message=paragraphs(message), author=author, policy=policy)
    say_verdict(verdict, VerdictFormat.json if as_json else form)
    if not verdict.passed:
        raise typer.Exit(1)


def say_verdict(verdict: "Verdict", form: VerdictFormat = VerdictFormat.text) -> None:
    """Print the gate's verdict."""
    from partrev.hooks.gate import views

    if form == VerdictFormat.json:
        print_json(verdict.to_json())
    elif form == VerdictFormat.text:
        say_lines(views.lines(verdict))
    else:
        say_lines((views.markdown if form == VerdictFormat.markdown else views.junit)(verdict).splitlines())
