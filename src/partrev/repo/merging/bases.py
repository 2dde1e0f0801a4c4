"""The base of a merge. Where history has crossed, it is the merge of the common ancestors, as in git."""

from partrev.repo.draft import entries_of
from partrev.repo.merging.file_merger import FileMerger
from partrev.repo.merging.sides import Blobs, Dispute, MergeTree
from partrev.repo.merging.trees import TreeMerge
from partrev.storage.ancestry import merge_bases
from partrev.storage.store import Store


def side_at(store: Store, blobs: Blobs, revision: str | None) -> MergeTree:
    """Give the tree of a revision; an empty one for None."""
    return MergeTree(entries_of(store.history.tree(revision)), blobs)


def base_of(store: Store, blobs: Blobs, merger: FileMerger, revisions: list[str]) -> MergeTree:
    """Give the tree of the one common ancestor, or the merge of several."""
    merged = side_at(store, blobs, next(iter(revisions), None))
    for count, revision in enumerate(revisions[1:], 1):
        older = base_of(store, blobs, merger, merge_bases(store, revisions[:count], [revision]))
        merged = _together(merger, older, merged, side_at(store, blobs, revision))
    return merged


def _together(merger: FileMerger, base: MergeTree, one: MergeTree, other: MergeTree) -> MergeTree:
    merge = TreeMerge(merger, base, one, other, rebuild=False)
    files, disputes = dict(merge.files), dict(one.disputes)
    for part, outcome in merge.outcomes.items():
        if not outcome.conflicts:
            continue
        row = merge.rows[part]
        about_path = [
            not c.feature and c.id.partition(":")[0] in ("path", "clash", "removed") for c in outcome.conflicts
        ]
        versions = None
        if row.ours and row.theirs and not row.dispute and part not in disputes:
            versions = row.base and base.source(row.base), one.source(row.ours), other.source(row.theirs)
        disputes[part] = Dispute(versions, any(about_path), not (versions and all(about_path)))
        files[part] = next(file for file in (files.get(part), row.ours, row.theirs) if file)
    return MergeTree(files, one.blobs, disputes)
