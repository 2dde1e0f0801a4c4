"""Turn the working copy into a revision, in one transaction."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from partrev.base import config
from partrev.base.errors import BadFileError, PartrevError, ReaderError
from partrev.base.text import typed
from partrev.model.events import Event, encode
from partrev.parts import formats
from partrev.repo import bulk, index, pending
from partrev.repo.callbacks import NO_CALLBACKS, Action, Callbacks, Kind
from partrev.repo.contents import FileChange, contents_of
from partrev.repo.deriving import Derived
from partrev.repo.draft import Draft
from partrev.repo.layout import open_store, peek_head
from partrev.repo.models import Models, is_part
from partrev.repo.operations import journals
from partrev.repo.operations.intake import take_in
from partrev.repo.working import working_copy
from partrev.repo.working_draft import WorkingDraft
from partrev.storage.errors import MAX_FILE, TooLargeError
from partrev.storage.heads import BRANCH
from partrev.storage.records import Revision, Version, content_hash, revision_id
from partrev.storage.store import Store

_AS_BLOB = "; committed as a blob, without events"

# Told the number of files done, the number in all, and the path of the next.
Progress = Callable[[int, int, str], None]


@dataclass(frozen=True, slots=True)
class Commit:
    """A revision that was just recorded."""

    id: str
    branch: str
    changes: tuple[FileChange, ...]
    events: int | None  # None in a git clone
    warnings: tuple[str, ...]


class Signature(NamedTuple):
    """Who makes a revision, when, and with what message."""

    author: str
    time: str
    message: str

    @classmethod
    def of(cls, root: Path, message: str, author: str | None = None, time: datetime | None = None) -> "Signature":
        """Sign with the settings' author and the present time, unless others are given."""
        if not (message := typed(message).strip()):
            raise PartrevError("the commit message is empty", 'Say what changed and why: -m "Thicken the base plate".')
        return cls(typed(author or config.author(root)), timestamp(time), message)


def timestamp(time: datetime | None = None) -> str:
    """Write a time, or the present, as history holds it."""
    time = time or datetime.now()
    return (time if time.tzinfo else time.astimezone()).isoformat(timespec="seconds")


def commit(
    root: Path,
    message: str,
    selection: Sequence[str] = (),
    *,
    as_blob: bool = False,
    authored: Mapping[str, Sequence[Event]] | None = None,
    author: str | None = None,
    time: datetime | None = None,
    progress: Progress | None = None,
    callbacks: Callbacks = NO_CALLBACKS,
) -> Commit | None:
    """Record the working copy's changes under `selection`, or all. None where there is nothing to commit."""
    with open_store(root) as store:
        while True:  # until no other process has moved the branch between the draft and its transaction
            pending.refuse_if_any(root, store.history.head())
            signature = Signature.of(root, message, author, time)
            working = working_copy(root)
            draft = WorkingDraft(store, working, selection, seed=signature.time + signature.author)
            intake = take_in(root, store, draft, signature.time)
            events = _with_authored(draft, {**intake.events, **(authored or {})})
            if not draft.versions:
                return None
            parents = (draft.parent,) if draft.parent else ()
            action = proposed("commit", draft, parents, signature, BRANCH + draft.head.branch)
            for call in callbacks.before:
                call(store, action)
            draft.put_large_files()
            with store.writing():
                if store.history.head() != draft.head:
                    continue
                pending.refuse_if_any(root, draft.head)
                for data in events:
                    store.objects.put(data)
                done = write(store, action, callbacks, as_blob=as_blob, progress=progress)
            working.save(done.id, contents_of(draft.tree))
            journals.remove(intake.used)
            for call in callbacks.after:
                call(store, action)
            return replace(done, warnings=(*done.warnings, *intake.warnings))


def commit_with_git(
    root: Path, signature: Signature, changes: Sequence[FileChange], *, checked: bool = True
) -> Commit | None:
    """In a git clone, have git commit these changes of the working copy. Unless `checked`, no hook of git's runs."""
    from partrev.repo.git.committing import commit_paths

    if not changes:
        return None
    paths = [path for change in changes for path in (change.path, change.old_path) if path]
    made = commit_paths(root, paths, signature.message, signature.author, checked=checked)
    head = peek_head(root)
    return Commit(made, head.branch if head else "", tuple(changes), None, ())


def proposed(kind: Kind, draft: Draft, parents: Sequence[str], signature: Signature, ref: str | None) -> Action:
    """Describe the revision that a draft would become, with its id."""
    return Action(kind, revision_id(parents, *signature, draft.versions), *signature, ref, tuple(parents), draft)


def write(
    store: Store, action: Action, callbacks: Callbacks, *, as_blob: bool = False, progress: Progress | None = None
) -> Commit:
    """Add the revision and move its ref, inside the caller's transaction."""
    draft = action.draft
    assert draft
    count, warnings = 0, []
    if action.revision not in store.history:  # the same work may be recorded twice in one second
        revision = Revision(action.revision, action.parents, action.author, action.time, action.message)
        store.history.add_revision(revision)
        store.facts.begin(index.method())
        models = Models(store)
        versions = [replace(version, revision=revision.id) for version in draft.versions]
        with bulk.prepared(draft, versions) as ready:
            for done, (version, made) in enumerate(zip(versions, ready, strict=True)):
                if progress:
                    progress(done, len(versions), version.path)
                events, said = bulk.add(store, version, made) if made else _add(store, models, draft, version, as_blob)
                count += events
                warnings += said
        store.history.snapshot_if_due(revision.id)
    if action.ref:
        store.history.set_ref(action.ref, action.revision)
    for call in callbacks.within:
        call(store, action)
    draft.confirm()
    branch = (action.ref or "").removeprefix(BRANCH)
    return Commit(action.revision, branch, tuple(draft.changes), count, tuple(warnings))


def _with_authored(draft: WorkingDraft, authored: Mapping[str, Sequence[Event]]) -> list[bytes]:
    """Gives the events to store. Those that cancel out leave the file as it was, and are history all the same."""
    stored = []
    versions = {version.part: version for version in draft.versions}
    at_path = {version.path: version for version in draft.tree.values()} if authored else {}
    for path, events in authored.items():
        version = at_path.get(path)
        if version is None or not is_part(version):
            raise PartrevError(
                "events were given for it, but it is no part in this commit", "Save it first.", path=path
            )
        if events:
            if version.part not in versions:
                draft.changes.append(FileChange(path, "modified"))
                version = Version(version.part, path, version.file, version.mode, version.revision)
            stored.append(encode(events))
            versions[version.part] = replace(version, authored=content_hash(stored[-1]))
    draft.versions = list(versions.values())
    return stored


def _add(store: Store, models: Models, draft: Draft, version: Version, as_blob: bool) -> tuple[int, list[str]]:
    """Store a version. Gives the number of its events, and any warnings."""
    earlier = draft.old_tree.get(version.part)
    draft.put(version)
    if (said := _at_a_glance(store, draft, version) if is_part(version) else []) is not None:
        store.history.add_version(version)
        return 0, said
    derived = models.derive(version, partial(draft.data, version.file or ""), models.folded(earlier), draft.file)
    stored_as_blob = earlier and earlier.file == version.file and not models.model(earlier)
    _refuse_if_bad(draft, version, derived, as_blob or bool(stored_as_blob))
    version = store.history.add_version(version)
    change = index.delta(models.model(earlier), None if derived.error else derived.model)
    models.add(version, derived)
    store.facts.add(version.number, index.method(), change)
    warnings = [f"{version.path}: {warning}" for warning in derived.event_set.warnings]
    return derived.event_set.count, warnings + ([f"{derived.error}{_AS_BLOB}"] if derived.error else [])


def _at_a_glance(store: Store, draft: Draft, version: Version) -> list[str] | None:
    """Give the warnings of a part whose events can wait until they are needed. None for one to read now."""
    plugin, earlier = formats.of(version.path), draft.old_tree.get(version.part)
    size = sum(chunk.size for chunk in store.objects.chunks_of(version.file or ""))  # or 0, unless it is large
    if version.authored or not (plugin.reads_slowly or size):
        return None
    if earlier and earlier.file == version.file:
        return []
    if size > MAX_FILE:
        return [f"{TooLargeError(version.path)}{_AS_BLOB}"]
    try:
        with draft.opened(version) as file:
            found = plugin.glance(file, version.path)
    except BadFileError as error:
        return [f"{error}{_AS_BLOB}"] if plugin.reads_slowly else None
    return None if found is None else [f"{version.path}: {warning}" for warning in found]


def _refuse_if_bad(draft: Draft, version: Version, derived: Derived, as_blob: bool) -> None:
    error = derived.error
    if error and not as_blob and not isinstance(error, ReaderError):
        draft.confirm()  # a file that is still being saved looks damaged
        if absent := draft.left_out(derived.event_set.needs):
            hint = "Commit that file too: it must be in the repository, and not ignored. Or use --as-blob."
            raise BadFileError(f"it needs {absent[0]}, which is not committed", hint, path=version.path) from error
        message = error.message if version.path in error.message else f"{version.path}: {error.message}"
        raise BadFileError(message, f"{error.hint} To store it anyway, commit with --as-blob.".strip()) from error
    if version.authored and not error and not derived.follows_author:
        raise PartrevError(
            "the recorded events do not lead from the committed part to the saved file",
            "Record them on the part as HEAD has it, and save it; or commit without them.",
            path=version.path,
        )
