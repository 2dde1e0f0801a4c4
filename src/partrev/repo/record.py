"""Record a revision from given files, without the working copy."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from partrev.base.errors import PartrevError
from partrev.base.safe_paths import check_paths
from partrev.repo.callbacks import NO_CALLBACKS, Callbacks
from partrev.repo.commit import Commit, Signature, proposed, timestamp, write
from partrev.repo.contents import Content, TreeFile
from partrev.repo.draft import GivenDraft, TreeFiles, entries_of
from partrev.repo.renames import find_renames
from partrev.storage.records import content_hash, record_hash
from partrev.storage.store import Store


def record(
    store: Store,
    files: Mapping[str, bytes | None],
    *,
    parents: Sequence[str],
    author: str,
    message: str,
    time: datetime | None = None,
    ref: str | None = None,
    renames: Mapping[str, str] | None = None,
    links: Collection[str] = (),
    as_blob: bool = False,
    allow_empty: bool = False,
    callbacks: Callbacks = NO_CALLBACKS,
) -> Commit | None:
    """Record a revision of `files`, which differ from the first parent; None is gone. Gives None if none does.

    `renames` maps new paths to old, and `files` need not repeat them; without it they are found, as by `commit`.
    `links` are the paths whose bytes are a symbolic link's target. `ref` moves whatever it pointed at: to make that
    conditional, call this inside your own `store.writing()`. The same arguments always give the same id.
    """
    if not store.history.keeps_events:
        raise PartrevError(
            "a git clone takes its revisions from git alone", "Name a repository that `partrev init` made."
        )
    signature = Signature(author, timestamp(time), message.strip() or "(no message)")
    blobs: dict[str, bytes] = {}
    contents: dict[str, Content | None] = dict.fromkeys(files)
    for path, data in files.items():
        if data is not None:
            blobs[digest := content_hash(data)] = data
            contents[path] = Content(digest, "link" if path in links else "file")
    draft = GivenDraft(store, parents[0] if parents else None, blobs)
    draft.holding(_edited(draft, entries_of(draft.old_tree), contents, renames, signature, parents[1:], store))
    if not (draft.versions or allow_empty or len(parents) > 1):
        return None
    action = proposed("merge" if len(parents) > 1 else "commit", draft, parents, signature, ref)
    for call in callbacks.before:
        call(store, action)
    with store.writing():
        done = write(store, action, callbacks, as_blob=as_blob)
    for call in callbacks.after:
        call(store, action)
    return done


def _edited(
    draft: GivenDraft,
    entries: TreeFiles,
    contents: Mapping[str, Content | None],
    renames: Mapping[str, str] | None,
    signature: Signature,
    others: Sequence[str],
    store: Store,
) -> TreeFiles:
    """The entries with these contents put in. A file that comes from one of the `others` keeps its id."""
    parts = {entry.path: part for part, entry in entries.items()}
    if renames is None:
        gone = {path: entries[parts[path]].content for path, new in contents.items() if new is None and path in parts}
        added = {path: new for path, new in contents.items() if new and path not in parts}
        renames = find_renames(gone, draft.data, added, lambda path: draft.data(added[path].file)) if gone else {}
    if unknown := set(renames.values()) - parts.keys():
        raise PartrevError(f"{min(unknown)}: renamed, but not in the parent revision", "Give it as a new file.")
    moved = {new: parts.pop(old) for new, old in renames.items() if old in parts}
    result = {part: entries[part]._replace(path=path) for path, part in (parts | moved).items()}
    parts |= moved
    known = {version.path: part for other in others for part, version in store.history.tree(other).items()}
    for path, content in contents.items():
        if content is None:
            result.pop(parts.get(path, ""), None)
            continue
        part = parts.get(path) or (known.get(path) if known.get(path) not in entries else None)
        seed = signature.time + signature.author
        result[part or record_hash("part", draft.parent, seed, path, content.file)[:16]] = TreeFile(path, *content)
    check_paths((entry.path for entry in result.values()), known={entry.path for entry in entries.values()})
    return result
