"""A propagation as one revision, whose events carry their cause."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.root import inside, on_disk
from partrev.base.words import counted
from partrev.diff.matching import match
from partrev.links.files import TracedFiles
from partrev.links.results import Edit, Propagation
from partrev.links.writing import apply_edits
from partrev.model.changes import events_between
from partrev.model.events import Event
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.repo.commit import Commit
from partrev.repo.layout import open_store
from partrev.repo.models import Models
from partrev.repo.working import working_copy
from partrev.repo.working_draft import WorkingDraft

_LISTED = 20


def commit_edits(
    root: Path,
    files: TracedFiles,
    plan: Propagation,
    sources: Sequence[str],
    message: str | None,
    commit: Callable[..., Commit | None],
    force: bool,
) -> Propagation:
    """Write a plan's edits, and record them with `commit`, which is `Repository.commit`.

    The revision also takes any uncommitted change to the `sources`: without those, its links would be stale.
    """
    real = {edit.path: inside(root, on_disk(root, edit.path).resolve()) for edit in plan.edits}
    after, events = files.with_files(plan.files), {}
    with open_store(root) as store:
        models, draft = Models(store), WorkingDraft(store, working_copy(root))
        parts = {version.path: part for part, version in draft.tree.items()}
        chosen = {*sources, *real.values()} & parts.keys()
        chosen |= {real[edit.path] for edit in plan.edits if edit.data is not None}
        for edit in plan.edits:
            if edit.data is not None:
                earlier = draft.old_tree.get(parts.get(real[edit.path], ""))
                is_saved = earlier is not None and draft.tree[earlier.part] == earlier and models.model(earlier)
                events[real[edit.path]] = list(_events(edit, models.folded(earlier), bool(is_saved), files, after))
        tracked = {version.path for version in draft.old_tree.values()}
        chosen -= {real[edit.path] for edit in plan.edits if edit.data is None} - tracked
    done = []

    def record() -> None:
        paths = [on_disk(root, path) for path in sorted(chosen)]
        authored = {on_disk(root, path): each for path, each in events.items()}
        done.append(commit(message or _message(plan), paths, events=authored))

    apply_edits(root, plan.edits, record, force=force)
    revision, warnings = (done[0].id, done[0].warnings) if done[0] else (None, ())
    return replace(plan, written=True, revision=revision, warnings=(*plan.warnings, *warnings))


def _events(edit: Edit, committed: Model, is_saved: bool, before: TracedFiles, after: TracedFiles) -> Iterator[Event]:
    """The author's own uncommitted edits to the file come first, and have no cause."""
    assert edit.data is not None
    old = committed
    if edit.old is not None and not is_saved:
        with suppress(PartrevError):
            old = formats.read(edit.old, edit.path, before.neighbour(edit.path)).model
        yield from events_between(committed, old, match(committed, old) if committed.features else {})
    for event in events_between(old, formats.read(edit.data, edit.path, after.neighbour(edit.path)).model):
        feature = getattr(event, "feature", None)
        name = getattr(feature, "name", feature) or ""
        cause = edit.causes.get(name) or edit.causes.get(name.rpartition("_")[0], edit.cause)  # or that of its sketch
        yield event.model_copy(update={"cause": cause})


def _message(plan: Propagation) -> str:
    causes = list(dict.fromkeys(cause for edit in plan.edits for cause in edit.causes.values() or [edit.cause]))
    parts = sorted({part for link in plan.stale for part in link.reference_parts})
    origin = f" from {' and '.join(parts)}" if 0 < len(parts) <= 2 else ""
    what = f"{counted(len(plan.stale), 'link')}{origin}" if plan.stale else "changes to the links"
    more = [f"... and {len(causes) - _LISTED:,} more"] if causes[_LISTED:] else []
    return "\n".join([f"Propagate {what}", "", *causes[:_LISTED], *more])
