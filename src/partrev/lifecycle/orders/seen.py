"""A change order as one working copy sees it, or a team server."""

from dataclasses import replace

from partrev.lifecycle.orders.order import ChangeOrder
from partrev.storage.ancestry import leads_to, since
from partrev.storage.heads import BRANCH
from partrev.storage.store import Store


def seen_here(store: Store, order: ChangeOrder) -> ChangeOrder:
    """Add the files that HEAD has changed since the order was submitted. To lag behind it is no change."""
    return _seen_from(store, order, store.history.head().revision)


def seen_by_the_team(store: Store, order: ChangeOrder) -> ChangeOrder:
    """As `seen_here`. Until HEAD has merged what was submitted, a change on a branch that holds it counts too."""
    held, head = order.submission, store.history.head().revision
    if held is None or order.ended or (head and leads_to(store, held.revision, head)):
        return _seen_from(store, order, head)
    tips = [head, *(tip for tip in store.history.refs(BRANCH).values() if leads_to(store, held.revision, tip))]
    changed = {path for tip in tips for path in _seen_from(store, order, tip).changed_since}
    return replace(order, changed_since=tuple(sorted(changed)))


def _seen_from(store: Store, order: ChangeOrder, head: str | None) -> ChangeOrder:
    held = order.submission
    if held is None or order.ended or head is None or not (later := set(since(store, head, [held.revision]))):
        return order
    now, changed = store.history.tree(head), []
    for then in (each for each in store.history.tree(held.revision).values() if each.path in held.files):
        if version := now.get(then.part):
            changed += [then.path] if version.file != then.file and version.revision in later else []
        elif leads_to(store, then.revision, head):
            changed.append(then.path)
    return replace(order, changed_since=tuple(sorted(changed)))
