"""A commit's message as git will store it. The commit-msg hook gets it before git has cleaned it up."""

import os

from partrev.repo.git.program import Git

_SCISSORS = " ------------------------ >8 ------------------------"
_AUTO_CHARACTERS = "#;@!$%^&|:"  # those from which core.commentChar=auto chooses


def cleaned(git: Git, draft: bytes) -> str:
    """Clean a message as git will, by `commit.cleanup` and `core.commentChar`. No hook is told of `--cleanup`."""
    lines = draft.decode(errors="replace").replace("\r\n", "\n").split("\n")
    is_edited = os.environ.get("GIT_EDITOR") != ":"  # which git sets for its hooks where it opens no editor
    mode = git.setting("commit.cleanup") or "default"
    comment = _comment_character(git, lines)
    if is_edited and comment + _SCISSORS in lines:  # below it, `git commit -v` shows the diff
        lines = lines[: lines.index(comment + _SCISSORS)]
    if comment and (mode == "strip" or (mode == "default" and is_edited)):
        lines = [line for line in lines if not line.startswith(comment)]
    message = "\n".join(lines)
    return message if mode == "verbatim" else git.run("stripspace", given=message.encode()).decode(errors="replace")


def _comment_character(git: Git, lines: list[str]) -> str:
    chosen = git.setting("core.commentString") or git.setting("core.commentChar") or "#"
    if chosen != "auto":
        return chosen
    # git took one that began no line of the message. If it wrote comments, one of them is that character alone.
    alone = [line for line in lines if len(line) == 1 and line in _AUTO_CHARACTERS]
    return alone[-1] if alone else ""
