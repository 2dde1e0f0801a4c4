"""Has git commit files of the work tree, with its own hooks and settings."""

from collections.abc import Collection
from pathlib import Path

from partrev.base.errors import PartrevError, Refusal
from partrev.base.programs import ProgramError
from partrev.repo.git.program import Git


def commit_paths(root: Path, paths: Collection[str], message: str, author: str, *, checked: bool) -> str:
    """Commit these files as they are on disk, and give the id. Whatever else is staged stays so."""
    git = Git(root)
    if git.commit_id("MERGE_HEAD"):
        raise PartrevError("git is in the middle of a merge", "End it with `git commit` first.", path=root)
    for path in git.unmerged():
        raise PartrevError("git has a conflict in it", "Settle it, and then `git add` it.", path=path)

    def run(*words: str, among: Collection[str]) -> None:
        given = "".join(f"{path}\0" for path in among).encode(errors="surrogateescape")
        if given:
            git.run(*words, "--pathspec-from-file=-", "--pathspec-file-nul", given=given)

    options = [f"--message={message}", "--cleanup=whitespace", f"--author={author}{'' if '<' in author else ' <>'}"]
    options += [] if checked else ["--no-verify"]
    new = {path for path in set(paths).difference(git.fields("ls-files", "-z")) if (root / path).exists()}
    run("add", "--force", "--intent-to-add", among=new)
    try:
        run("commit", "--quiet", *options, among=paths)
    except ProgramError as error:
        run("rm", "--quiet", "--cached", "--force", among=new)
        raise Refusal("git did not commit it", " ".join(error.said.split())) from error
    return git.text("rev-parse", "HEAD")
