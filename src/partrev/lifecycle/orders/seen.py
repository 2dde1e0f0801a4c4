"""A change order as one working copy sees it, or a team server."""

from collections.abc import Callable
from dataclasses import replace

from partrev.lifecycle.orders.order import ChangeOrder
from partrev.storage.ancestry import leads_to, since
from partrev.storage.heads import BRANCH
from partrev.storage.records import Tree
from partrev.storage.store import Store

Trees = Callable[[str], Tree]  # gives the files of a revision


def seen_here(store: Store, order: ChangeOrder) -> ChangeOrder:
    """Add the files that HEAD has changed since the order was submitted. To lag behind it is no change."""
    return _seen_from(store, order, store.history.head().revision, store.history.tree)


def seen_by_the_team(store: Store, order: ChangeOrder, tree: Trees | None = None) -> ChangeOrder:
    """As `seen_here`. Until HEAD has merged what was submitted, a change on a branch that holds it counts too.

    A caller that asks about many orders gives a `tree` that remembers.
    """
    if (held := order.submission) is None or order.ended:
        return order
    head, tree = store.history.head().revision, tree or store.history.tree
    if head and leads_to(store, held.revision, head):
        return _seen_from(store, order, head, tree)
    tips = [head, *(tip for tip in store.history.refs(BRANCH).values() if leads_to(store, held.revision, tip))]
    changed = {path for tip in tips for path in _seen_from(store, order, tip, tree).changed_since}
    return replace(order, changed_since=tuple(sorted(changed)))


def _seen_from(store: Store, order: ChangeOrder, head: str | None, tree: Trees) -> ChangeOrder:
    held = order.submission
    if held is None or order.ended or head is None or not (later := set(since(store, head, [held.revision]))):
        return order
    now, changed = tree(head), []
    for then in (each for each in tree(held.revision).values() if each.path in held.files):
        if version := now.get(then.part):
            changed += [then.path] if version.file != then.file and version.revision in later else []
        elif leads_to(store, then.revision, head):
            changed.append(then.path)
    return replace(order, changed_since=tuple(sorted(changed)))
