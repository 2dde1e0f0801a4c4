"""The one place that says what takes part in a repository's commits, merges and releases."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.hooks import scripts, webhooks
from partrev.model.errors import PartrevError, Refusal
from partrev.repo.callbacks import Action, Callbacks
from partrev.reports.terminal import tell, warn
from partrev.storage.heads import BRANCH

if TYPE_CHECKING:
    from partrev.impact.trees import FileTree
    from partrev.repo.draft import Draft
    from partrev.storage.store import Store

POLICY = "partrev-policy.toml"
_MOST_DIFFS = 50  # files whose changes a hook or webhook is told feature by feature


def callbacks_for(root: Path, *, checked: bool = True) -> Callbacks:
    """Unless `checked`, neither the gate nor a hook may refuse."""
    told: dict[tuple[str, str], Mapping[str, Any]] = {}

    def change(action: Action) -> Mapping[str, Any]:
        if (key := (action.kind, action.revision)) not in told or action.kind == "release":
            told[key] = _as_json(root, action)
        return told[key]

    def before(_: Store, action: Action) -> None:
        if checked:
            _gate(root, action)
        script = scripts.script_of(root, f"pre-{_event(action)}") if checked else None
        if script and (status := scripts.run(script, root, change(action))):
            raise Refusal(f"{script.name}: the hook ended with status {status}", "Nothing was recorded.")
        if webhooks.receivers(root):
            change(action)  # not later, while the repository is locked

    def within(store: Store, action: Action) -> None:
        if webhooks.receivers(root):
            webhooks.post(root, store, "release" if action.kind == "release" else "commit", change(action))

    def after(_: Store, action: Action) -> None:
        try:
            send_webhooks(root)
            script = scripts.script_of(root, f"post-{_event(action)}")
            if script and (status := scripts.run(script, root, change(action))):
                warn(f"{script.name}: the hook ended with status {status}")
        except (PartrevError, OSError) as error:
            warn(str(error))

    return Callbacks((before,), (within,), (after,))


def send_webhooks(root: Path) -> None:
    if webhooks.receivers(root):
        from partrev.hooks import delivery

        delivery.start(root)


def _event(action: Action) -> str:
    return action.kind if action.kind in ("merge", "release") else "commit"


def _gate(root: Path, action: Action) -> None:
    """Only under a policy: a plain commit never loads the kernel."""
    if not action.draft or not any(version.path.lower() == POLICY for version in action.draft.old_tree.values()):
        return
    from partrev.api.gate import Standing, check_trees, one_edit
    from partrev.hooks.gate.views import headline, lines

    edits = one_edit(action.author, action.message)
    if action.kind == "merge":
        from partrev.api.gate import edits_between
        from partrev.repo.layout import open_store

        with open_store(root) as store:
            edits = edits_between(store, action.parents[0], action.parents[1])
    verdict = check_trees(*_trees(root, action.draft), edits, Standing.of(root, action.draft.parent))
    for line, _ in list(lines(verdict))[:-1]:
        tell(line)
    if not verdict.passed:
        raise Refusal(headline(verdict).removeprefix("Refused: "), "Nothing was recorded. Mend it, and try again.")


def _trees(root: Path, draft: Draft) -> tuple[FileTree, FileTree]:
    from partrev.api.trees import stored_tree
    from partrev.repo.working import contents_of

    was, now = contents_of(draft.old_tree), contents_of(draft.tree)
    written = {path: draft.file(path) for path, content in now.items() if was.get(path) != content}
    kept = stored_tree(root, {path: content for path, content in now.items() if path not in written}, "the commit")
    return stored_tree(root, was, "HEAD"), kept.with_files(
        {path: data for path, data in written.items() if data is not None}
    )


def _as_json(root: Path, action: Action) -> dict[str, Any]:
    facts = {word: getattr(action, word) for word in ("kind", "revision", "parents", "author", "time", "message")}
    if action.draft is None:
        return {**facts, "release": dict(action.details)}
    from partrev.api.workshop import Workshop

    diff = Workshop(*_trees(root, action.draft)).whole_diff() if len(action.draft.changes) <= _MOST_DIFFS else None
    return {
        **facts,
        "branch": action.ref and action.ref.removeprefix(BRANCH),
        "changes": [asdict(change) for change in action.draft.changes],
        "diff": diff and diff.to_json(),
    }
