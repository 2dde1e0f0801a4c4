"""Setting a git repository up for parts, and undoing it. Nothing that git tracks is touched."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.programs import partrev_in_shell
from partrev.parts import formats
from partrev.repo.git.ledger_branch import NAME as LEDGER
from partrev.repo.git.program import Git
from partrev.repo.guard import EDITING
from partrev.storage.records import content_hash
from partrev.vaults import hook_scripts

# git has no message yet when it runs pre-commit, so the rules that need one wait for commit-msg.
_CLIENT = {"pre-commit": "pre-commit", "pre-merge-commit": "pre-commit", "commit-msg": "commit-msg"}
# A push shows here as a move of the remote's branch. pre-push is left to Git LFS, which cannot share it.
_PUSHED = "reference-transaction"
_IF_PUSHED = (
    f'{{ [ "$1" = committed ] && grep -v "/{LEDGER}$" | grep -q " refs/remotes/"; }} && '
    'ls "$(git rev-parse --git-path partrev/journal)"/*.journal >/dev/null 2>&1 || exit 0;'
)
_SERVER = {"pre-receive": "pre-receive"}
_BEGIN, _END = "# partrev: begin\n", "# partrev: end\n"
_OUR_LINES = re.compile(f"{_BEGIN}.*?{_END}".encode(), re.DOTALL)


def install(git: Git, options: Iterable[str] = (), *, server: bool = False) -> list[str]:
    """Set up the drivers and hooks, and say what was done. `options` go to each hook's command."""
    done = []
    hooks = (git.folder / git.text("rev-parse", "--git-path", "hooks")).resolve()
    if git.top:
        settings = {
            "diff.partrev.command": partrev_in_shell("hooks", "run", "git-diff", "--"),
            "diff.partrev.textconv": partrev_in_shell("hooks", "run", "git-textconv", "--"),
            "merge.partrev.name": "partrev's merge of parts",
            "merge.partrev.driver": _driver("git-merge"),
            **_for_ancestors(),
        }
        for key, value in settings.items():
            git.run("config", "--local", key, value)
        _write_attributes(git, "".join(_attributes()))
        done.append("git diff, git log -p and git merge now read parts")
    for hook, job in (_SERVER if server or not git.top else _CLIENT).items():
        command = partrev_in_shell("hooks", "run", f"git-{job}", *options)
        if why := _why_not_in(git, hooks):
            done.append(f'The gate is NOT set up in {hooks / hook}: {why}. Add to it: {command} -- "$@"')
            continue
        hook_scripts.put(hooks / hook, command, reads_stdin=hook in _SERVER)
        kept = ", after the hook that was there" if (hooks / (hook + hook_scripts.KEPT)).exists() else ""
        done.append(f"{hook} runs the gate{kept}")
    if git.top and not server and not _why_not_in(git, hooks):
        command = partrev_in_shell("hooks", "run", "git-pushed")
        hook_scripts.put(hooks / _PUSHED, f"{_IF_PUSHED} {command}", reads_stdin=True)
        done.append("the operations that FreeCAD records follow each push")
    return done


def is_outdated(git: Git) -> bool:
    """Tell whether our merge driver was installed without the one for common ancestors."""
    return "hooks run git-merge" in git.setting("merge.partrev.driver") and not git.setting("merge.partrev.recursive")


def repair(git: Git) -> None:
    """Bring an older installation up to date, since few people run `hooks install` twice."""
    if is_outdated(git):
        with suppress(PartrevError):  # the settings are locked or read-only; the next run tries again
            for key, value in _for_ancestors().items():
                git.run("config", "--local", key, value)


def uninstall(git: Git) -> list[str]:
    """Undo `install`, and say what was done."""
    done = []
    if _write_attributes(git, ""):
        done.append("git reads parts as plain files again")
    for section in ("diff.partrev", "merge.partrev", "merge.partrev-ancestors"):
        with suppress(PartrevError):  # it is not there
            git.run("config", "--local", "--remove-section", section)
    hooks = git.folder / git.text("rev-parse", "--git-path", "hooks")
    return done + [
        f"{hook} is as it was" for hook in (*_CLIENT, _PUSHED, *_SERVER) if hook_scripts.take_away(hooks / hook)
    ]


def _driver(job: str) -> str:
    return partrev_in_shell("hooks", "run", job, "--").replace("%", "%%") + " %O %A %B %P"


def _for_ancestors() -> dict[str, str]:
    """Give the settings for merging ancestors, the driver before the setting that names it."""
    return {
        "merge.partrev-ancestors.driver": _driver("git-merge-ancestors"),
        "merge.partrev.recursive": "partrev-ancestors",
    }


def _why_not_in(git: Git, hooks: Path) -> str:
    """Say why hooks must not go in this folder, or "". They name this machine's partrev, so must stay private."""
    if not git.setting("core.hooksPath") or hooks.is_relative_to(git.common.resolve()):
        return ""
    if not (git.top and hooks.is_relative_to(git.top.resolve())):
        return "other repositories may share that folder"
    return "git tracks that folder" if git.text("ls-files", "--", str(hooks)) else ""


def _attributes() -> Iterator[str]:
    """Yield a line of git attributes for each ending in the register."""
    for ending in formats.endings():
        plugin = formats.of(ending)
        if ending not in plugin.source_code_endings:
            # With -merge, git keeps our side and reports a conflict, where it would join the lines of a text.
            yield f"*{_any_case(ending)} diff=partrev {'merge=partrev' if plugin.merges_in_git else '-merge'}\n"


def _write_attributes(git: Git, lines: str) -> bool:
    """Replace our lines in info/attributes, which outranks the .gitattributes that Git LFS writes."""
    file = (git.common / "info" / "attributes").resolve()
    before = file.read_bytes() if file.is_file() else b""
    after = _OUR_LINES.sub(b"", before)
    if lines:
        gap = b"\n" if after and not after.endswith(b"\n") else b""
        after += gap + os.fsencode(_BEGIN + lines + _END)
    if after:
        file.parent.mkdir(exist_ok=True)
        EDITING.write(file, after, [content_hash(before)])
    elif before:
        EDITING.remove(file, [content_hash(before)])
    return after != before


def _any_case(ending: str) -> str:
    return "".join(f"[{letter}{letter.upper()}]" if letter.isalpha() else letter for letter in ending)
