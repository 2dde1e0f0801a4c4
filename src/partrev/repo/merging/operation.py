"""A merge, revert or cherry-pick from its start to its revision, or back."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from partrev.base.errors import PartrevError
from partrev.base.safe_paths import check_paths
from partrev.repo import branches, transition
from partrev.repo import pending as journal
from partrev.repo.callbacks import Callbacks
from partrev.repo.commit import Signature, proposed, write
from partrev.repo.contents import FileChange, TreeFile
from partrev.repo.draft import GivenDraft, TreeFiles
from partrev.repo.layout import open_store
from partrev.repo.merging.bases import base_of, side_at
from partrev.repo.merging.file_merger import FileMerger
from partrev.repo.merging.outcomes import FileConflict, FileOutcome, MergeResult, State
from partrev.repo.merging.sides import Blobs, FileInTree, MergeTree, paired_files
from partrev.repo.merging.trees import TreeMerge
from partrev.repo.operations.recorded import file_after
from partrev.repo.pending import Pending
from partrev.repo.working import content_on_disk, read_on_disk
from partrev.storage.heads import BRANCH
from partrev.storage.store import Store


class Merging:
    """A merge, revert or cherry-pick in progress. The journal keeps its state between commands."""

    def __init__(self, root: Path, store: Store, pending: Pending, merger: FileMerger, callbacks: Callbacks) -> None:
        self._root, self._store, self._merger, self._callbacks = root, store, merger, callbacks
        self.pending = pending
        self.outcomes = {part: FileOutcome.from_json(outcome) for part, outcome in pending.merges.items()}
        self._blobs = Blobs(self._stored)

    def start(self, *, commit: bool = True) -> MergeResult:
        """Merge the trees into the working copy, and commit unless a conflict is open."""
        Signature.of(self._root, self.pending.message)  # an empty message is refused before any file is written
        target = self._merge()
        if self.pending.operation != "merge" and not self.conflicts() and not self._changes(target):
            return self._result("up to date")
        with self._keeping(target):
            transition.begin(self._root, self._store, self.pending, target, self._claimed())
        return self.finish() if commit and not self.conflicts() else self.standing()

    def conflicts(self) -> list[FileConflict]:
        """List the open conflicts, by path."""
        outcomes = sorted(self.outcomes.values(), key=lambda outcome: outcome.path)
        return [FileConflict(outcome.path, conflict) for outcome in outcomes for conflict in outcome.conflicts]

    def standing(self) -> MergeResult:
        """Say where it stands, without changing anything."""
        changes = self._changes(transition.target_of(self._store, self.pending))
        return self._result("conflicts" if self.conflicts() else "ready", changes)

    def answer(self, answers: Mapping[str, Mapping[str, str]]) -> MergeResult:
        """Merge again with more answers, given by part and then by conflict. A bad answer changes nothing."""
        for part, given in answers.items():
            outcome = self.outcomes[part]
            if given.keys() & outcome.answers.keys():  # what was said of the rebuild was said of another result
                rebuilt = {conflict.id for conflict in outcome.resolved if "accept" in conflict.choices}
                outcome.answers = {key: answer for key, answer in outcome.answers.items() if key not in rebuilt}
            outcome.answers |= given
        return self._again()

    def take_from_disk(self, paths: Iterable[str]) -> MergeResult:
        """Resolve these files as the user has saved them, or by removing those that the user has removed."""
        target = transition.target_of(self._store, self.pending)
        parts = {file.path: part for part, file in target.items()}
        parts = {outcome.path: part for part, outcome in self.outcomes.items()} | parts
        for path in paths:
            if path not in parts or path not in self.pending.touched:
                hint = "Commit it when that has ended. `partrev resolve` lists the conflicts."
                raise PartrevError(f"the {self.pending.operation} does not change this file", hint, path=path)
            found = read_on_disk(self._root, path)
            edited = [self._blobs.put(found[0]), found[1]] if found else []
            self.outcomes[parts[path]] = FileOutcome(path, edited=edited)
            self.pending.touched[path] += edited[:1]
            self.pending.handmade += edited[:1]
        return self._again()

    def finish(self, message: str | None = None, author: str | None = None) -> MergeResult:
        """Write what a kill left unwritten, and commit unless a conflict is open."""
        root, store, pending = self._root, self._store, self.pending
        with store.writing():
            self._confirm()
            transition.write(root, store, pending)
            if pending.operation in ("switch", "fast-forward"):
                branches.finish(root, store, pending)
        if self.conflicts():
            return self.standing()
        target = transition.target_of(store, pending)
        draft = GivenDraft(store, pending.head, {}).holding(target)
        done = self._result("fast-forward", self._changes(target))
        if pending.operation in ("switch", "fast-forward"):
            done = replace(done, branch=store.history.head().branch, revision=pending.other)
        elif pending.operation != "merge" and not draft.versions:
            done = replace(done, state="up to date")
        else:
            signature = Signature.of(root, message or pending.message, author or pending.author)
            done = self._commit(draft, signature._replace(message=signature.message + self._trailers()), done)
        journal.clear(root, pending)
        return replace(done, warnings=(*done.warnings, *self._left_out(target)))

    def abort(self, *, force: bool = False) -> None:
        """Put the working copy back as it was before the start."""
        with self._store.writing():
            self._confirm()
            transition.abort(self._root, self._store, self.pending, force=force)

    def versions(self, path: str) -> list[FileInTree | None]:
        """Give the base's version of a file in conflict, then ours and theirs."""
        sides = self._sides()
        for row in paired_files(*sides):
            if row.part in self.outcomes and self.outcomes[row.part].path == path:
                files = row.base, row.ours, row.theirs
                return [file and side.source(file) for side, file in zip(sides, files, strict=True)]
        raise PartrevError("it is in no conflict", "`partrev resolve` lists the conflicts.", path=path)

    def _commit(self, draft: GivenDraft, signature: Signature, done: MergeResult) -> MergeResult:
        store, pending = self._store, self.pending
        assert pending.head and pending.operation in ("merge", "revert", "cherry-pick")
        parents = [pending.head, pending.other] if pending.operation == "merge" else [pending.head]
        action = proposed(pending.operation, draft, parents, signature, BRANCH + pending.branch)
        try:
            for call in self._callbacks.before:
                call(store, action)
        except PartrevError as error:
            error.hint = f"{error.hint} {journal.way_out(pending)}".strip()
            raise
        with store.writing():
            self._confirm()
            made = write(store, action, self._callbacks, as_blob=True)  # a side may hold a part only as a blob
        journal.clear(self._root, pending)
        for call in self._callbacks.after:
            call(store, action)
        return replace(done, state="committed", revision=made.id, warnings=(*done.warnings, *made.warnings))

    def _again(self) -> MergeResult:
        target = self._merge()
        with self._keeping(target):
            self._confirm()
            transition.change(self._root, self._store, self.pending, target, self._claimed())
        return self.standing()

    def _stored(self, digest: str) -> bytes:
        with open_store(self._root) as store:  # a build may ask from any thread, and a viewer when this has ended
            return store.objects.get(digest)

    def _sides(self) -> tuple[MergeTree, MergeTree, MergeTree]:
        store, blobs, pending = self._store, self._blobs, self.pending
        base = base_of(store, blobs, self._merger, pending.bases)
        theirs = side_at(store, blobs, pending.theirs)
        ours = side_at(store, blobs, pending.head)
        if pending.step is not None:
            base, theirs = self._around(pending.step, theirs if pending.operation == "revert" else base)
        earlier = {file.path for side in (base, ours) for file in side.files.values()}  # the checkout looks at these
        check_paths((file.path for file in theirs.files.values()), earlier)
        return base, ours, theirs

    def _around(self, step: int, parent: MergeTree) -> tuple[MergeTree, MergeTree]:
        """Give the base and their side for one operation: its revision's tree, with the part after it and before."""
        store, blobs, pending = self._store, self._blobs, self.pending
        version = next(each for each in store.history.versions(pending.other) if each.path in (pending.only or ()))
        files = side_at(store, blobs, pending.other).files

        def after(number: int) -> MergeTree:
            earlier = parent.files.get(version.part)
            digest = blobs.put(file_after(store, version, number)) if number else earlier and earlier.file
            others = {part: file for part, file in files.items() if part != version.part}
            return MergeTree(others | ({version.part: TreeFile(version.path, digest)} if digest else {}), blobs)

        return (after(step), after(step - 1)) if pending.operation == "revert" else (after(step - 1), after(step))

    def _merge(self) -> TreeFiles:
        pending = self.pending
        merge = TreeMerge(self._merger, *self._sides(), self.outcomes, only=pending.only, rebuild=pending.rebuild)
        merge.check_the_rest()
        self.outcomes = merge.outcomes
        pending.merges = {part: outcome.to_json() for part, outcome in merge.outcomes.items()}
        return merge.files

    @contextmanager
    def _keeping(self, target: TreeFiles) -> Iterator[None]:
        """A transaction in which the new files are durable already, so that the journal may name them."""
        with self._store.writing():
            self._keep(target)
        with self._store.writing():
            self._keep(target)  # in case `gc` came between
            yield

    def _keep(self, target: TreeFiles) -> None:
        head = self._store.history.tree(self.pending.head)
        for part, file in target.items():
            if file.file in self._blobs.made:
                self._store.objects.put(self._blobs.made[file.file], like=head[part].file if part in head else None)

    def _claimed(self) -> list[str]:
        """A file in conflict must begin as it was committed, or its edits would be taken for a resolution."""
        return [o.path for o in self.outcomes.values() if o.conflicts and o.path not in self.pending.touched]

    def _confirm(self) -> None:
        found = journal.load(self._root, self._store.history.head())
        if found is None or found.stamp != self.pending.stamp:
            raise PartrevError(f"{self.pending.name}: another process has taken over", "See `partrev status`.")

    def _changes(self, target: TreeFiles) -> tuple[FileChange, ...]:
        return transition.changes_to(self._store, self.pending.head, target)

    def _left_out(self, target: TreeFiles) -> list[str]:
        contents = transition.by_path(target)
        edited = (path for path in self.pending.touched if content_on_disk(self._root, path) != contents.get(path))
        return [f"{path}: your later edits to it are not committed yet" for path in edited]

    def _trailers(self) -> str:
        paths = sorted(outcome.path for outcome in self.outcomes.values() if outcome.verified is False)
        return "\n" + "".join(f"\nUnverified: {path}" for path in paths) if paths else ""

    def _result(self, state: State, changes: tuple[FileChange, ...] = ()) -> MergeResult:
        pending, outcomes = self.pending, sorted(self.outcomes.values(), key=lambda outcome: outcome.path)
        settled = [outcome for outcome in outcomes if not outcome.conflicts]
        return MergeResult(
            *(state, pending.operation, pending.name, pending.branch, pending.head, changes),
            conflicts=tuple(self.conflicts()),
            resolved=tuple(FileConflict(o.path, c, o.answers.get(c.id)) for o in outcomes for c in o.resolved),
            verified=tuple(outcome.path for outcome in settled if outcome.verified),
            unverified=tuple(outcome.path for outcome in settled if outcome.verified is False),
            warnings=tuple(f"{outcome.path}: {text}" for outcome in settled for text in outcome.warnings),
        )
