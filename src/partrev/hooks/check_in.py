"""Running the gate, with all its rules, on a check-in or a push."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.root import is_git
from partrev.base.words import some
from partrev.hooks.gate.authors import Edits, edits_between
from partrev.hooks.gate.change import Change, OrderCover
from partrev.hooks.gate.judge import judge
from partrev.hooks.gate.verdict import Verdict
from partrev.hooks.gate.workshop import Workshop
from partrev.hooks.rules import all_rules
from partrev.parts.file_tree import FileTree
from partrev.parts.reading import LazyMapping
from partrev.repo import locks
from partrev.repo.layout import open_store
from partrev.repo.policy_file import NAME
from partrev.repo.trees import revision_tree
from partrev.storage.errors import UnreachableError

if TYPE_CHECKING:
    from partrev.storage.records import Tree
    from partrev.storage.store import Store


@dataclass(frozen=True)
class Standing:
    """What is released and what is locked, by path; and the change orders, by number."""

    released: Mapping[str, str] = field(default_factory=dict)
    locks: Mapping[str, str] = field(default_factory=dict)
    orders: Mapping[str, OrderCover] | None = None
    doubts: tuple[str, ...] = ()  # why a part may be released, and yet not be among these
    revisions: Mapping[str, str] = field(default_factory=dict)  # in git: by path, the commit of its last release

    @classmethod
    def of(cls, root: Path | None, revision: str | None = None, *, afresh: bool = False) -> Standing:
        """Read it from the repository at `root`, if there is one, with the paths of a revision or of HEAD.

        A git clone's remote is asked for it `afresh`, and where `git fetch` would not bring it.
        """
        if root is None:
            return cls()
        doubts = []
        if is_git(root):
            from partrev.repo.git.ledger_branch import LedgerBranch
            from partrev.repo.git.program import Git

            branch = LedgerBranch(Git(root))
            try:
                branch = branch.fetched() if afresh or not branch.follows_remote else branch
            except UnreachableError as error:
                doubts += [] if branch.tips or branch.follows_remote else [error.message]
            if not branch.tips:  # which spares the index
                return cls(doubts=tuple(doubts))
        from partrev.repo.releases import lost_in_shallow, records, states, subject_of

        with open_store(root) as store:
            tree = store.history.tree(revision or store.history.head().revision)
            found = states(store, tree)
            known = records(store) if is_git(root) else {}
            parts = {version.path: version.part for version in tree.values() if known and version.path in found}
            last = {path: known[subject_of(known, tree, path, part) or ""].last for path, part in parts.items()}
            if lost := lost_in_shallow(store, tree):
                doubts.append(f"this shallow clone cannot tell whether {some(lost)} was moved after its release")
        released = {path: state.letter for path, state in found.items() if state.letter}
        orders = LazyMapping(lambda: _covers(root, tree))  # they hold whole reports, and few check-ins need them
        owners = {path: lock.owner for path, lock in locks.held(root).items()}
        revisions = {path: release.revision for path, release in last.items() if release}
        return cls(released, owners, orders, tuple(doubts), revisions)


def _covers(root: Path, tree: Tree) -> dict[str, OrderCover]:
    from partrev.lifecycle.orders.order import orders_in

    with open_store(root) as store:
        return {number: OrderCover(each.state, each.paths_in(tree)) for number, each in orders_in(store).items()}


def check_trees(
    old: FileTree,
    new: FileTree,
    edits: Edits,
    standing: Standing,
    *,
    accepted: FileTree | Path | None = None,
    wanted: Callable[[str], bool] = lambda _: True,
    with_diff: bool = False,
    scheduler: str | None = None,
) -> Verdict:
    """Judge the change between two trees by the policy in the file or tree `accepted`, or else in the old tree."""
    workshop = Workshop(old, new, scheduler)
    verdict = judge(
        Change(old, new, workshop, edits, standing.released, standing.locks, standing.orders, standing.doubts),
        all_rules(),
        accepted or old,
        wanted,
    )
    if not with_diff:
        return verdict
    return replace(verdict, diff=workshop.whole_diff(parts_only=True), impact=lambda: workshop.impact(rebuild=True))


def check_push(
    root: Path, store: Store, old: str | None, new: str, accepted: str | None, scheduler: str | None = None
) -> Verdict | None:
    """Judge a push by the policy in the revision `accepted`. None where that holds no policy."""
    holding = revision_tree(root, accepted)
    if not holding.find(NAME):
        return None
    # Pushed events are only the sender's word for what the files hold.
    before, after = (revision_tree(root, revision).without_events() for revision in (old, new))
    standing = replace(Standing.of(root, old), locks={})  # the push itself enforces locks
    return check_trees(before, after, edits_between(store, old, new), standing, accepted=holding, scheduler=scheduler)
