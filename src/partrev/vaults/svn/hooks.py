"""What Subversion's hooks run, and how they are put in place."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.cache import cache_for
from partrev.base.errors import PartrevError
from partrev.base.programs import PARTREV, partrev_in_shell
from partrev.base.system import IS_WINDOWS
from partrev.repo.layout import open_store
from partrev.vaults import hook_scripts
from partrev.vaults.svn.look import Look

if TYPE_CHECKING:
    from partrev.hooks.gate.verdict import Verdict

HOOKS = ("pre-commit", "post-commit")


def install(folder: Path, options: Sequence[str]) -> list[str]:
    """Set up the hooks, and say what was done. They get no PATH, so they name each program in full."""
    svnlook = shutil.which("svnlook")
    if svnlook is None:
        raise PartrevError("svnlook is not installed", "Install Subversion, and put it on PATH.", path=folder)
    for hook in HOOKS:
        words = ["hooks", "run", f"svn-{hook}", "--svnlook", svnlook, *options]
        if IS_WINDOWS:
            hook_scripts.put_batch(_hook(folder, hook), [*PARTREV, *words])
        else:
            hook_scripts.put(_hook(folder, hook), partrev_in_shell(*words))
    records = ", and records the revision" if "--repository" in options else ""
    return ["pre-commit runs the gate", f"post-commit shows its warnings{records}"]


def uninstall(folder: Path) -> list[str]:
    """Undo `install`, and say what was done."""
    return [f"{hook} is as it was" for hook in HOOKS if hook_scripts.take_away(_hook(folder, hook))]


def check(look: Look, repository: Path | None, policy: Path | None) -> Iterator[tuple[str, Verdict]]:
    """Check each trunk or branch that a commit changes, under its own accepted policy or else that at the top."""
    from partrev.hooks.check_in import Standing, check_trees
    from partrev.hooks.gate.authors import one_edit
    from partrev.repo.policy_file import NAME

    cache, edits = cache_for(look.repository).folder, one_edit(look.author, look.text("log"))
    for line, before, origin in look.lines():
        old, new = before.tree(origin, cache), look.tree(line, cache)
        if new.changed_from(old) and (new.files or not _is_a_side_line(line)):
            trees = (look.before.tree(place) for place in dict.fromkeys((origin, _trunk_of(line), "")))
            accepted = policy or next((tree for tree in trees if tree.find(NAME)), old)
            yield line, check_trees(old, new, edits, Standing.of(repository), accepted=accepted)


def record(look: Look, repository: Path) -> list[str]:
    """Record the revisions up to this one in a partrev repository, and give the warnings."""
    from partrev.hooks.callbacks import callbacks_for, send_webhooks
    from partrev.repo.callbacks import Callbacks
    from partrev.vaults.svn.mirror import catch_up

    with open_store(repository) as store:
        warnings = catch_up(store, look, Callbacks(within=callbacks_for(repository).within))
    send_webhooks(repository)
    return warnings


def _is_a_side_line(line: str) -> bool:
    """Tell whether a line is a branch or a tag, which may be deleted whole."""
    return bool(line) and not f"/{line}".endswith("/trunk/")


def _trunk_of(line: str) -> str:
    return "/".join([*line.split("/")[:-3], "trunk/"]) if _is_a_side_line(line) else line


def _hook(folder: Path, name: str) -> Path:
    if not (folder / "db" / "uuid").is_file():
        raise PartrevError("not a Subversion repository", "Give the folder that `svnadmin create` made.", path=folder)
    return folder / "hooks" / (f"{name}.bat" if IS_WINDOWS else name)
