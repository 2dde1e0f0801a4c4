"""The one place that says what takes part in a repository's commits, merges and releases."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partrev.base.errors import PartrevError, Refusal
from partrev.hooks import scripts, webhooks
from partrev.repo.callbacks import Action, Callbacks
from partrev.repo.policy_file import NAME as POLICY
from partrev.reports.terminal import tell, warn
from partrev.storage.errors import TooLargeError
from partrev.storage.heads import BRANCH, FETCHED, REMOTE

if TYPE_CHECKING:
    from partrev.hooks.gate.verdict import Verdict
    from partrev.parts.file_tree import FileTree
    from partrev.repo.draft import Draft
    from partrev.repo.push import Proposal
    from partrev.storage.store import Store

_MOST_DIFFS = 50  # files whose changes a hook or webhook is told feature by feature


def callbacks_for(root: Path, *, checked: bool = True) -> Callbacks:
    """Give the gate, scripts and webhooks of a repository as callbacks. Unless `checked`, none may refuse."""
    told: dict[tuple[str, str], Mapping[str, Any]] = {}

    def change(action: Action) -> Mapping[str, Any]:
        if (key := (action.kind, action.revision)) not in told or action.kind == "release":
            told[key] = _as_json(root, action)
        return told[key]

    def before(store: Store, action: Action) -> None:
        if checked:
            _gate(root, store, action)
        script = scripts.script_of(root, f"pre-{_event(action)}") if checked else None
        if script and (status := scripts.run(script, root, change(action))):
            raise Refusal(f"{script.name}: the hook ended with status {status}", _after_refusal(action))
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


def push_gate(root: Path, store: Store, proposal: Proposal, scheduler: str | None = None) -> Verdict | None:
    """Judge a push by the policy that the remote has accepted. Without a policy, the gate is not even loaded."""
    if not any(version.path.lower() == POLICY for version in store.history.tree(proposal.accepted).values()):
        return None
    from partrev.hooks.check_in import check_push

    return check_push(root, store, proposal.old, proposal.new, proposal.accepted, scheduler)


def send_webhooks(root: Path) -> None:
    """Start sending what waits in the outbox, if the repository has webhooks."""
    if webhooks.receivers(root):
        from partrev.hooks import delivery

        delivery.start(root)


def _event(action: Action) -> str:
    return action.kind if action.kind in ("merge", "release") else "commit"


def _gate(root: Path, store: Store, action: Action) -> None:
    """Only under a policy: a plain commit never loads the kernel."""
    if not action.draft:
        return
    in_force = any(version.path.lower() == POLICY for version in action.draft.old_tree.values())
    if not in_force and not any(change.path.lower() == POLICY for change in action.draft.changes):
        return
    if _is_a_pull(store, action):  # the remote has accepted its side, and the push will check ours
        return
    from partrev.hooks.check_in import Standing, check_trees
    from partrev.hooks.gate.authors import edits_between, one_edit
    from partrev.hooks.gate.views import cause, lines

    edits, standing = one_edit(action.author, action.message), Standing.of(root, action.draft.parent)
    if len(action.parents) > 1:
        edits = edits_between(store, action.parents[0], action.parents[1], action.message)
        standing = replace(standing, locks={})  # a lock may be younger than what is merged; the push enforces it
    # A first policy is only read: one that does not read would block every commit after it.
    verdict = check_trees(
        *_trees(root, action.draft), edits, standing, wanted=lambda rule: in_force or rule == "policy"
    )
    for line, _ in list(lines(verdict))[:-1]:
        tell(line)
    if not verdict.passed:
        raise Refusal(cause(verdict), _after_refusal(action), verdict.to_json())


def _after_refusal(action: Action) -> str:
    if action.kind in ("commit", "release"):
        return "Nothing was recorded. Mend it, and try again."
    return f"Nothing was recorded. Mend it and run `partrev {action.kind} --continue`, or go back with --abort."


def _is_a_pull(store: Store, action: Action) -> bool:
    if len(action.parents) < 2 or not action.ref:
        return False
    branch = action.ref.removeprefix(BRANCH)
    tips = [tip for name, tip in store.history.refs(REMOTE).items() if name.partition("/")[2] == branch]
    return action.parents[1] in (*tips, store.history.ref(FETCHED + branch))


def _trees(root: Path, draft: Draft) -> tuple[FileTree, FileTree]:
    from partrev.repo.contents import contents_of
    from partrev.repo.trees import stored_tree, tree_of, versions_tree

    was, now = contents_of(draft.old_tree), contents_of(draft.tree)
    written = {path for path, content in now.items() if was.get(path) != content}
    kept = stored_tree(root, {path: content for path, content in now.items() if path not in written}, "")
    new = {}
    for path in written:
        with suppress(TooLargeError):
            new[path] = draft.data(now[path].file)
    texts = {path: content.file for path, content in now.items() if content.mode == "link"}

    def read(path: str) -> bytes:
        if path in written and path not in new:
            raise TooLargeError(path)
        return new[path] if path in new else draft.data(texts[path]) if path in texts else kept.read(path)

    return versions_tree(root, draft.old_tree, "HEAD"), tree_of(now, read, "the commit", root)


def _as_json(root: Path, action: Action) -> dict[str, Any]:
    facts = {word: getattr(action, word) for word in ("kind", "revision", "parents", "author", "time", "message")}
    if action.draft is None:
        return {**facts, "release": dict(action.details)}
    from partrev.hooks.gate.workshop import Workshop

    diff = Workshop(*_trees(root, action.draft)).whole_diff() if len(action.draft.changes) <= _MOST_DIFFS else None
    return {
        **facts,
        "branch": action.ref and action.ref.removeprefix(BRANCH),
        "changes": [asdict(change) for change in action.draft.changes],
        "diff": diff and diff.to_json(),
    }
