"""Who changed a file in a check-in, and with what words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from partrev.hooks.gate.change import Edit

if TYPE_CHECKING:
    from partrev.storage.store import Store

Edits = Callable[[str], Sequence[Edit]]


def one_edit(author: str, message: str) -> Edits:
    """Give the edits of a check-in that is a single commit."""
    return lambda _: [Edit(author, message)]


def edits_between(store: Store, old: str | None, new: str, merging: str = "") -> Edits:
    """Give the edits that the revisions after `old` up to `new` bring. `merging` is the message of a merge of them.

    A revision cannot be reworded, so a merge that brings it, or a later one of the same file, answers for it too. Where
    only a merge changed a file, the newest revision answers for it. The store must stay open meanwhile.
    """
    from partrev.repo.releases import records
    from partrev.storage.ancestry import since

    touching, merges = defaultdict(list), []
    brought = since(store, new, [old] if old else [])
    fresh = cache(lambda name: set(since(store, name, [old] if old else [])))
    for revision in store.history.revisions(brought):
        if len(revision.parents) > 1:
            merges.append(revision)
        else:
            for version in store.history.versions(revision.id):
                touching[version.path].append(revision)
    oldest = store.history.number(brought[0] if brought else new)  # no earlier release can hold any of them
    tree, releases = store.history.tree(old), defaultdict(set)
    for part, record in records(store).items():
        if part in tree and record.last and store.history.number(record.last.revision) >= oldest:
            releases[record.last.revision].add(tree[part].path)

    def edits(path: str) -> list[Edit]:
        found = []
        for each in touching[path] or [store.history.revision(new)]:
            later = [other for other in touching[path] if each.id in fresh(other.id)]
            later += [m for m in merges if each.id in fresh(m.id) and each.id not in fresh(m.parents[0])]
            held = frozenset(part for name, parts in releases.items() if each.id in fresh(name) for part in parts)
            found.append(Edit(each.author, each.message, each.id, (merging, *(r.message for r in later)), held))
        return found

    return edits
