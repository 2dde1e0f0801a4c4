"""A change order as one working copy sees it."""

from dataclasses import replace

from partrev.lifecycle.orders.order import ChangeOrder
from partrev.storage.ancestry import leads_to, since
from partrev.storage.store import Store


def seen_here(store: Store, order: ChangeOrder) -> ChangeOrder:
    """Add the files that HEAD has changed since the order was submitted. To lag behind it is no change."""
    held, head = order.submission, store.history.head().revision
    if held is None or order.ended or head is None or not (later := set(since(store, head, [held.revision]))):
        return order
    now, changed = store.history.tree(head), []
    for then in (each for each in store.history.tree(held.revision).values() if each.path in held.files):
        if version := now.get(then.part):
            changed += [then.path] if version.file != then.file and version.revision in later else []
        elif leads_to(store, then.revision, head):
            changed.append(then.path)
    return replace(order, changed_since=tuple(sorted(changed)))
