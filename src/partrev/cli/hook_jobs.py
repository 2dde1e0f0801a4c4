"""`partrev hooks run`: what git and Subversion call. Installed hooks rely on these names and arguments."""

import io
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partrev.base.errors import PartrevError
from partrev.base.root import find_root, is_git
from partrev.cli.check import PolicyOption
from partrev.cli.output import say, say_lines, warn_of
from partrev.reports.terminal import tell, warn

if TYPE_CHECKING:
    from partrev.hooks.gate.verdict import Verdict

app = typer.Typer(add_completion=False, rich_markup_mode=None)

RepositoryOption = Annotated[
    Path | None, typer.Option(metavar="FOLDER", help="A partrev repository that keeps the releases and locks.")
]


@app.command()
def git_diff(arguments: list[str]) -> None:
    """Show one file's diff, as git's external diff."""
    from partrev.cli.diff import print_diff
    from partrev.repo.git.program import Git
    from partrev.vaults.git import drivers

    if len(arguments) == 1:
        return say(f"{arguments[0]}: not merged yet")
    try:
        with Git() as git:
            print_diff(drivers.diff(git, arguments))
    except PartrevError as error:  # git would stop at this file
        say(f"{arguments[0]}: changed, but not compared: {error.message}")


@app.command()
def git_textconv(file: str) -> None:
    """List a part line by line, for `git log -p`."""
    from partrev.repo.git.program import Git
    from partrev.vaults.git.drivers import as_lines

    with Git() as git:
        say_lines(as_lines(git, file))


@app.command()
def git_merge(base: str, ours: str, theirs: str, path: str) -> None:
    """Merge one file, as git's merge driver."""
    from partrev.repo.git.program import Git
    from partrev.vaults.git import drivers, setup
    from partrev.vaults.git.merge_bases import crossed_bases, is_of_ancestors, merge_ancestors

    with Git() as git:
        crossed = crossed_bases(git) if setup.is_outdated(git) else None
        if crossed is None:  # a merge of ancestors goes on with the settings that git has already read
            setup.repair(git)
        elif is_of_ancestors(git, base, ours, theirs, *crossed):
            return merge_ancestors(git, base, ours, theirs, path)
        merged = drivers.merge(git, base, ours, theirs, path)
    for warning in merged.warnings:
        warn(warning if path in warning else f"{path}: {warning}")
    for conflict in merged.conflicts:
        tell(f"conflict in {path}: [{conflict.id}] {conflict.text}")
    if merged.conflicts:
        tell(
            "hint: The file is as your side has it. Answer with `partrev hooks resolve`, or edit it; then `git add` it."
        )
        raise typer.Exit(1)


@app.command()
def git_merge_ancestors(base: str, ours: str, theirs: str, path: str) -> None:
    """Merge one file of two common ancestors."""
    from partrev.repo.git.program import Git
    from partrev.vaults.git.merge_bases import merge_ancestors

    with Git() as git:
        merge_ancestors(git, base, ours, theirs, path)


@app.command()
def git_pre_commit(repository: RepositoryOption = None, policy: PolicyOption = None) -> None:
    """Check what is staged, by the rules that need no message."""
    git_commit_msg(None, repository, policy)


@app.command()
def git_commit_msg(
    message: Annotated[Path | None, typer.Argument()], repository: RepositoryOption = None, policy: PolicyOption = None
) -> None:
    """Check what is staged, by the rules that need the message."""
    from partrev.repo.git.program import Git
    from partrev.vaults.git import setup
    from partrev.vaults.git.checks import check_index

    with Git() as git:
        setup.repair(git)
        _answer([("", check_index(git, message, repository, policy))])


@app.command(context_settings={"allow_extra_args": True})
def git_pushed() -> None:
    """Send the recorded operations of the commits that the remote now has."""
    from partrev.repo.git.store import GitStore
    from partrev.repo.ledger import refresh
    from partrev.repo.operations.in_git import index_operations, unsent

    if (root := find_root(Path())) is None or not is_git(root):
        return
    try:
        with GitStore(root) as store:
            warn_of(index_operations(root, store))
            waiting = unsent(root, store)
        if waiting.operations or waiting.journals:
            refresh(root)
    except PartrevError as error:
        warn(f"the recorded operations were not sent: {error.message}")


@app.command()
def git_pre_receive(repository: RepositoryOption = None, policy: PolicyOption = None) -> None:
    """Check each ref of a push."""
    from partrev.parts.consent import as_a_server
    from partrev.repo.git.program import Git
    from partrev.vaults.git.checks import check_push

    as_a_server()
    with Git() as git:
        _answer(check_push(git, sys.stdin.buffer.read().decode(errors="replace").split("\n"), repository, policy))


@app.command()
def svn_pre_commit(
    folder: Path,
    transaction: str,
    svnlook: Annotated[str, typer.Option()],
    repository: RepositoryOption = None,
    policy: PolicyOption = None,
) -> None:
    """Check a transaction."""
    from partrev.vaults.svn import hooks as subversion
    from partrev.vaults.svn.look import Look

    _for_subversion()
    _answer(subversion.check(Look(folder, svnlook, transaction=transaction), repository, policy))


@app.command(context_settings={"allow_extra_args": True})
def svn_post_commit(
    folder: Path,
    revision: int,
    svnlook: Annotated[str, typer.Option()],
    repository: RepositoryOption = None,
    policy: PolicyOption = None,
) -> None:
    """Record a revision, and show the gate's warnings about it."""
    from partrev.vaults.svn import hooks as subversion
    from partrev.vaults.svn.look import Look

    _for_subversion()
    look = Look(folder, svnlook, revision)
    verdicts = [(line, verdict) for line, verdict in subversion.check(look, repository, policy) if verdict.rulings]
    warnings = subversion.record(look, repository) if repository else []
    if verdicts or warnings:  # Subversion shows what a hook says only if it fails
        tell(f"r{revision} is committed. partrev has warnings about it:")
        warn_of(warnings)
        _answer(verdicts)
        raise typer.Exit(1)


def _for_subversion() -> None:
    from partrev.parts.consent import as_a_server

    as_a_server()
    if isinstance(sys.stderr, io.TextIOWrapper):  # a server with no locale drops a message that is not ASCII
        sys.stderr.reconfigure(encoding="ascii", errors="partrev")


def _answer(verdicts: "Iterable[tuple[str, Verdict]]") -> None:
    """Print the verdicts that have something to say on stderr, and exit with 1 if any blocks."""
    from partrev.hooks.gate.views import lines

    passed = True
    for place, verdict in verdicts:
        passed &= verdict.passed
        if verdict.rulings:
            tell(f"partrev: {place}" if place else "partrev:")
            for line, _ in lines(verdict):
                tell(line)
    if not passed:
        raise typer.Exit(1)
