"""Branches, merges and blame: a group of `Repository`'s methods."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal, TypeAlias

from partrev.api.base import Paths, RepositoryBase
from partrev.base.errors import PartrevError
from partrev.base.root import AnyPath

if TYPE_CHECKING:
    from partrev.parts.part_source import PartSource
    from partrev.repo.blame import Blame, FeatureRevision
    from partrev.repo.branches import Branch, Switched
    from partrev.repo.merging.operation import Merging
    from partrev.repo.merging.outcomes import FileConflict, MergeResult
    from partrev.repo.part_history import PartHistory
    from partrev.repo.pending import Pending
    from partrev.storage.store import Store

Progress: TypeAlias = Callable[[str], None] | None  # told each part that is being merged or rebuilt


class Branching(RepositoryBase):
    """The methods for branches, merges and blame. None overwrites work that is not committed: it raises first.

    With `checked` false, the gate and the pre- hooks are skipped.
    """

    def branches(self, *, remote: bool = False) -> list[Branch]:
        """List the branches; with `remote`, also those of the remotes as last seen."""
        from partrev.repo.branches import listed

        with self._store() as store:
            return listed(store, remote=remote)

    def create_branch(self, name: str, revision: str = "HEAD") -> Branch:
        """Make a branch at a revision, without switching to it."""
        from partrev.repo.branches import create

        with self._own_store("git branch") as store:
            return create(store, name, revision_of(store, revision))

    def rename_branch(self, old: str, new: str) -> None:
        """Give a branch another name."""
        from partrev.repo.branches import rename

        with self._own_store("git branch --move") as store:
            rename(self.root, store, old, new)

    def delete_branch(self, name: str, *, force: bool = False) -> str:
        """Delete a branch, and give the revision that it was at. Unless forced, it refuses to lose revisions."""
        from partrev.repo.branches import delete

        with self._own_store("git branch --delete") as store:
            return delete(store, name, force=force)

    def switch(self, branch: str, *, create: bool = False, start: str | None = None) -> Switched:
        """Make a branch the current one, and write its files. Edits to files that are the same on both come along."""
        from partrev.repo.branches import switch

        if start is not None and not create:
            raise PartrevError(f"{start}: only a new branch starts at a revision", "Make one with -c.")
        with self._own_store("git switch") as store:
            return switch(self.root, store, branch, None if start is None else revision_of(store, start), new=create)

    def merge(
        self,
        revision: str,
        *,
        message: str | None = None,
        author: str | None = None,
        fast_forward: bool | Literal["only"] = True,
        commit: bool = True,
        rebuild: bool = True,
        checked: bool = True,
        unrelated: bool = False,
        progress: Progress = None,
    ) -> MergeResult:
        """Merge a revision into the current branch.

        With conflicts, or without `commit`, it stays in progress until `continue_merge` or `abort_merge`.
        """
        from partrev.repo.merging import starts

        with self._own_store("git merge") as store:
            pending = starts.merge(self.root, store, revision, fast_forward=fast_forward, unrelated=unrelated)
            if pending.operation == "fast-forward":
                return starts.fast_forward(self.root, store, pending)
            pending.message, pending.author, pending.rebuild = message or pending.message, author, rebuild
            return self._merging(store, pending, progress, checked).start(commit=commit)

    def revert(
        self,
        revision: str,
        paths: Paths = (),
        *,
        features: Sequence[str] = (),
        parent: int | None = None,
        message: str | None = None,
        author: str | None = None,
        commit: bool = True,
        rebuild: bool = True,
        checked: bool = True,
        progress: Progress = None,
    ) -> MergeResult:
        """Undo what a revision did, or only to some files or features, and keep all that was done since."""
        with self._own_store("git revert") as store:
            pending = self._replaying(store, "revert", revision, paths, features, parent)
            pending.message, pending.author, pending.rebuild = message or pending.message, author, rebuild
            return self._merging(store, pending, progress, checked).start(commit=commit)

    def cherry_pick(
        self,
        revision: str,
        paths: Paths = (),
        *,
        features: Sequence[str] = (),
        parent: int | None = None,
        message: str | None = None,
        commit: bool = True,
        rebuild: bool = True,
        checked: bool = True,
        progress: Progress = None,
    ) -> MergeResult:
        """Do here what a revision did elsewhere, in its author's name. Of a merge, `parent` says since which."""
        with self._own_store("git cherry-pick") as store:
            pending = self._replaying(store, "cherry-pick", revision, paths, features, parent)
            pending.message, pending.rebuild = message or pending.message, rebuild
            return self._merging(store, pending, progress, checked).start(commit=commit)

    def merge_in_progress(self) -> MergeResult | None:
        """Tell where the merge, revert or cherry-pick in progress stands. None where there is none."""
        from partrev.repo.pending import load

        with self._store() as store:
            pending = load(self.root, store.history.head())
            return self._merging(store, pending).standing() if pending else None

    def conflict_versions(self, conflict: FileConflict) -> tuple[PartSource | None, ...]:
        """Open the base's, our and their version of a file in conflict. None stands where a side has none."""
        from partrev.repo.merging.file_merger import FileMerger

        with self._under_way() as merging:
            return tuple(side and FileMerger(self.root).part(side) for side in merging.versions(conflict.path))

    def resolve_conflicts(
        self,
        choice: Literal["ours", "theirs", "accept", "edited"] | None = None,
        paths: Paths = (),
        *,
        conflict: str | None = None,
        value: str | float | None = None,
        progress: Progress = None,
    ) -> MergeResult:
        """Answer the open conflicts: all, those under `paths`, or one by its id. The rebuild may then raise more.

        "edited" takes the files as you have saved them.
        """
        from partrev.model.conflicts import VALUE
        from partrev.repo.merging.answers import answers_for, edited_under

        if (choice is None) == (value is None):
            raise PartrevError("a resolution takes one answer", "Give ours, theirs, accept, edited or a value.")
        with self._under_way(progress) as merging:
            if choice == "edited":
                return merging.take_from_disk(edited_under(merging, self._selection(paths)))
            return merging.answer(answers_for(merging, self._selection(paths), conflict, choice or f"{VALUE}{value}"))

    def continue_merge(
        self, message: str | None = None, *, author: str | None = None, checked: bool = True
    ) -> MergeResult:
        """Finish the merge, revert, cherry-pick or interrupted switch, unless a conflict is open."""
        with self._under_way(checked=checked) as merging:
            return merging.finish(message, author)

    def abort_merge(self, *, force: bool = False) -> str:
        """Put back the files that it changed, and say what it was. `force` discards your later edits to them."""
        with self._under_way() as merging:
            merging.abort(force=force)
            return merging.pending.operation

    def blame(self, path: AnyPath, feature: str | None = None, *, revision: str = "HEAD") -> Blame:
        """Tell who last set each field of a part, or of one feature, given by name or label."""
        from partrev.repo.blame import blame

        self._index_operations()
        with self._store() as store:
            return blame(self._part_history(store), self._inside(path), revision, feature)

    def feature_log(
        self, path: AnyPath, feature: str, *, revision: str = "HEAD", limit: int | None = None
    ) -> list[FeatureRevision]:
        """List the revisions that changed one feature, or one field as "Pad.Length", with its values; newest first."""
        from partrev.repo.blame import feature_log

        with self._store() as store:
            return feature_log(self._part_history(store), self._inside(path), revision, feature, limit)

    def _part_history(self, store: Store) -> PartHistory:
        from partrev.repo.sources import part_history_in

        return part_history_in(self.root, store)

    def _replaying(
        self,
        store: Store,
        operation: Literal["revert", "cherry-pick"],
        revision: str,
        paths: Paths,
        features: Sequence[str],
        parent: int | None,
    ) -> Pending:
        from partrev.repo.merging.starts import replay

        names = [features] if isinstance(features, str) else list(features)
        return replay(self.root, self._part_history(store), operation, revision, self._selection(paths), names, parent)

    def _merging(self, store: Store, pending: Pending, progress: Progress = None, checked: bool = True) -> Merging:
        from partrev.hooks.callbacks import callbacks_for
        from partrev.repo.merging.file_merger import FileMerger
        from partrev.repo.merging.operation import Merging

        return Merging(
            self.root, store, pending, FileMerger(self.root, progress), callbacks_for(self.root, checked=checked)
        )

    @contextmanager
    def _under_way(self, progress: Progress = None, checked: bool = True) -> Iterator[Merging]:
        from partrev.repo.pending import load

        with self._own_store("partrev hooks resolve") as store:
            if (pending := load(self.root, store.history.head())) is None:
                raise PartrevError("no merge is in progress", "`partrev status` says where things stand.")
            yield self._merging(store, pending, progress, checked)


def revision_of(store: Store, text: str, path: str = "") -> str:
    """Give the whole id of a revision. With a path, the text may also be one of that file's release letters."""
    from partrev.repo.revspec import resolve_for

    return resolve_for(store, text, path)
