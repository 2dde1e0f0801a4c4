"""Running the gate, with all its rules, on a check-in or a push."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from partrev.storage.records import Tree
    from partrev.storage.store import Store


@dataclass(frozen=True)
class Standing:
    """What is released and what is locked, by path; and the change orders, by number."""

    released: Mapping[str, str] = field(default_factory=dict)
    locks: Mapping[str, str] = field(default_factory=dict)
    orders: Mapping[str, OrderCover] | None = None

    @classmethod
    def of(cls, root: Path | None, revision: str | None = None) -> Standing:
        """Read it from the repository at `root`, if there is one, with the paths of a revision or of HEAD."""
        if root is None:
            return cls()
        from partrev.repo.releases import states

        with open_store(root) as store:
            tree = store.history.tree(revision or store.history.head().revision)
            found = states(store, tree)
        released = {path: state.letter for path, state in found.items() if state.letter}
        orders = LazyMapping(lambda: _covers(root, tree))  # they hold whole reports, and few check-ins need them
        return cls(released, {path: lock.owner for path, lock in locks.held(root).items()}, orders)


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
) -> Verdict:
    """Judge the change between two trees by the policy in the file or tree `accepted`, or else in the old tree."""
    workshop = Workshop(old, new)
    verdict = judge(
        Change(old, new, workshop, edits, standing.released, standing.locks, standing.orders),
        all_rules(),
        accepted or old,
        wanted,
    )
    if not with_diff:
        return verdict
    return replace(verdict, diff=workshop.whole_diff(parts_only=True), impact=lambda: workshop.impact(rebuild=True))


def check_push(root: Path, store: Store, old: str | None, new: str, accepted: str | None) -> Verdict | None:
    """Judge a push by the policy in the revision `accepted`. None where that holds no policy."""
    holding = revision_tree(root, accepted)
    if not holding.find(NAME):
        return None
    # Pushed events are only the sender's word for what the files hold.
    before, after = (revision_tree(root, revision).without_events() for revision in (old, new))
    standing = replace(Standing.of(root, old), locks={})  # the push itself enforces locks
    return check_trees(before, after, edits_between(store, old, new), standing, accepted=holding)
