"""What the server checks before a revision counts: the locks, the gate, and who may change the policy."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

from partrev.base.errors import PartrevError, Refusal
from partrev.base.people import name_of
from partrev.hooks.callbacks import push_gate
from partrev.hooks.gate.verdict import Verdict
from partrev.hooks.gate.views import cause
from partrev.parts import formats
from partrev.repo import tags
from partrev.repo.layout import open_store
from partrev.repo.models import Models, is_part
from partrev.repo.policy_file import NAME
from partrev.repo.push import Admission, Gate, Pushed, no_need, refuse_twin
from partrev.repo.refs import is_branch_name
from partrev.repo.trees import revision_tree
from partrev.storage.ancestry import since
from partrev.storage.heads import BRANCH, TAG
from partrev.storage.store import Store
from partrev.storage.team.accounts import Account
from partrev.storage.transfer import Parcel
from partrev.team.access import require
from partrev.team.jobs import Progress
from partrev.team.server import Server


def without_claims(parcel: Parcel) -> Parcel:
    """Drop the events that a sender says its files hold: pages show what the server has read from the bytes.

    Those of a program stay, since only running it could tell.
    """
    programs = {v.part for v in parcel.versions if v.path.lower().endswith(formats.of(v.path).source_code_endings)}
    return replace(parcel, event_sets=[each for each in parcel.event_sets if each.part in programs])


def push(server: Server, account: Account, branch: str, old: str | None, new: str, progress: Progress) -> Pushed:
    """Move a branch from `old` forward to `new`, if the locks and the default branch's policy allow it."""
    with open_store(root := server.root) as store:
        tips, head = store.history.refs(BRANCH), store.history.head()
        if branch not in tips:
            _require_plain_name(branch)
            refuse_twin(store, branch)
        _require_held(store, new)
        now = tips.get(branch)
        result = Pushed("", branch, no_need(store, now, new) or ("pushed" if now == old else "behind"), now, new)
        if result.state != "pushed":
            return result
        if branch == head.branch and now:
            _guard_policy(root, account, now, new)
        accepted = list(filter(None, [now, head.revision] if now else tips.values()))
        admission = Admission(root, store, store, account.person, result, accepted)
        progress("checking it at the gate")
        if admission.judge(_gate(server), head.revision):
            _read_parts(store, since(store, new, tips.values()), progress)
            with store.writing():
                if head.revision is None and store.history.head().revision:  # there may be a policy now
                    return replace(result, state="behind")
                admission.move()
        return admission.result


def admit(server: Server, account: Account, revision: str, progress: Progress) -> None:
    """Refuse to review or release a revision that is on no branch, unless a push of it would pass."""
    with open_store(root := server.root) as store:
        _require_held(store, revision)
        tips = list(store.history.refs(BRANCH).values())
        if not (unpushed := since(store, revision, tips)):
            return
        admission = Admission(root, store, store, account.person, Pushed("", "", "pushed", None, revision), tips)
        progress("checking it at the gate")
        if admission.judge(_gate(server), store.history.head().revision):
            return _read_parts(store, unpushed, progress)
    for lock in admission.result.locks:
        raise Refusal(
            f"{lock.path}: it has changed, and {name_of(lock.owner)} holds its lock", "Ask them to unlock it."
        )
    verdict = cast(Verdict, admission.result.verdict)
    raise Refusal(cause(verdict), "`partrev push` lists what blocks it.", verdict.to_json())


def add_tags(root: Path, offered: Mapping[str, str]) -> list[str]:
    """Add the tags that are new, and whose revisions are there. None is ever moved."""
    with open_store(root) as store, store.writing():
        new = tags.lacking(offered, tags.tags_in(store))[0]
        held = store.history.holding(set(new.values()))
        added = [name for name, revision in new.items() if revision in held]
        for name in added:
            store.history.set_ref(TAG + name, new[name])
    return added


def _gate(server: Server) -> Gate:
    return partial(push_gate, scheduler=server.settings.scheduler)


def _guard_policy(root: Path, account: Account, old: str, new: str) -> None:
    """Else one push could loosen the policy for the next. A first policy only adds rules, so anyone may bring it."""
    before = revision_tree(root, old).get(NAME)
    if before is not None and before != revision_tree(root, new).get(NAME):
        require(account, "admin", f"{NAME}: to change it on the default branch")


def _require_plain_name(branch: str) -> None:
    """A branch's name wins over an id and over a tag, so with such a name it could pass for a released revision."""
    if not is_branch_name(branch) or re.fullmatch("[0-9a-fA-F]{12,}", branch) or branch.startswith((BRANCH, TAG)):
        hint = "Give it a name that does not look like the id of a revision, and starts with neither branch/ nor tag/."
        raise PartrevError(f"{branch[:200]}: a team server takes no branch of this name", hint)


def _require_held(store: Store, revision: str) -> None:
    if revision not in store.history:
        raise PartrevError(f"the revision {revision[:12]} has not arrived", "Run the command again.")


def _read_parts(store: Store, revisions: list[str], progress: Progress) -> None:
    """Record the events of new versions, so that clones get them. Those that take long wait until they are needed."""
    models = Models(store)
    for version in filter(is_part, sorted(store.history.versions_of(revisions), key=lambda each: each.number)):
        if not models.can_wait(version):
            progress(f"reading {version.path}")
            models.event_set(version)
