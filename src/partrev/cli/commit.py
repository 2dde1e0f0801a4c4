"""`partrev commit`."""

from typing import Annotated

import typer

import partrev
from partrev.base.root import is_git
from partrev.cli.history import say_commit
from partrev.cli.options import Author, Message, NoVerify, paragraphs
from partrev.cli.output import JsonFlag, print_json, say
from partrev.cli.progress import progress_line


def command(
    message: Message,
    paths: Annotated[list[str] | None, typer.Argument(help="Only these files or folders.")] = None,
    as_blob: Annotated[bool, typer.Option("--as-blob", help="Store damaged parts anyway, without events.")] = False,
    author: Author = None,
    no_verify: NoVerify = False,
    git: Annotated[bool, typer.Option("--git", help="In a git clone, have git commit them.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Record every change in the folder as a new revision.

    Each part is stored byte for byte, with the events that lead to it. Files named in .partrevignore and FreeCAD's
    backups are skipped. The exit status is 1 if there is nothing to commit.
    """
    repository, text = partrev.Repository(), paragraphs(message) or ""
    if git and is_git(repository.root):
        from partrev.repo.commit import Signature, commit_with_git

        signature, changes = Signature.of(repository.root, text, author), repository.status(paths or ()).changes
        done = commit_with_git(repository.root, signature, changes, checked=not no_verify)
    else:
        with progress_line("committing") as show:
            done = repository.commit(
                text,
                paths or (),
                as_blob=as_blob,
                author=author,
                progress=show and (lambda number, total, path: show(f"{number + 1}/{total} {path}")),
                checked=not no_verify,
            )
    if done:
        return say_commit(done, as_json)
    if as_json:
        print_json({"id": None, "changes": [], "events": 0, "warnings": []})
    else:
        say("Nothing to commit.")
    raise typer.Exit(1)
