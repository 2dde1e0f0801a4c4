"""One step in a part's release: find what it pins, ask the gates, append to the ledger."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from partrev.base import config
from partrev.base.errors import PartrevError
from partrev.base.text import typed
from partrev.lifecycle.states import Lifecycle, ReleaseRequest
from partrev.repo import ledger
from partrev.repo.callbacks import Action, Callbacks
from partrev.repo.commit import timestamp
from partrev.repo.layout import is_bare, open_store
from partrev.repo.releases import ReleaseEvent, record_at
from partrev.repo.revspec import locate, missing
from partrev.repo.status import status
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store


@dataclass(frozen=True, slots=True)
class Recorded:
    """The release events that a command appended."""

    events: tuple[ReleaseEvent, ...]  # none where the fields were as given already
    warnings: tuple[str, ...] = ()

    @property
    def letter(self) -> str | None:
        return self.events[-1].letter if self.events else None


class ReleaseStep:
    """One command's work on the release of one file, in HEAD or in a revision."""

    def __init__(
        self,
        root: Path,
        path: str,
        revision: str | None,
        author: str | None,
        reason: str,
        change_order: str,
        callbacks: Callbacks,
    ) -> None:
        self._callbacks = callbacks
        self._root, self._of_head = root, revision is None
        with open_store(root) as store:
            version, found = locate(store, path, "HEAD" if revision is None else revision)
            self._elsewhere = version is None and revision is None
            if self._elsewhere:  # it may be in review, or released, on another branch
                last = next(reversed(record_at(store, path).events), None)
                version, found = locate(store, last.path, last.revision) if last else (None, found)
        if version is None:
            raise missing(path, found)
        self._request = ReleaseRequest(
            version, found, typed(author or config.author(root)), timestamp(), reason, change_order
        )

    def pins(self, included: Sequence[str]) -> dict[str, str]:
        """Give the hash of each other file of the release, by path: those `included`, and all that any of them uses."""
        from partrev.parts.graph import Graph
        from partrev.parts.prepare import is_buildable
        from partrev.parts.sidecar import sidecar_of
        from partrev.repo.trees import revision_tree

        path, revision = self._request.version.path, self._request.revision
        if self._elsewhere:
            raise PartrevError("not in HEAD", "Give the revision to release: PATH@REV.", path=path)
        if self._request.version.mode == "link":
            raise PartrevError(
                "a symbolic link, which is tracked as a link", "Release the file that it names.", path=path
            )
        tree = revision_tree(self._root, revision)
        if absent := [each for each in included if each not in tree.files]:
            raise missing(absent[0], revision)
        graph = Graph(tree)
        paths = {each for start in (path, *included) for each in (start, *graph.uses(start))}
        paths |= {sidecar_of(each) for each in paths if is_buildable(each)} & tree.files.keys()  # their tolerances
        for problem in graph.problems(paths):
            if problem.kind != "circular":
                hint = "A release pins all that it uses. Mend that and commit it first."
                raise PartrevError(f"{problem.text}", hint, path=problem.path)
        pins = {each: tree.files[each] for each in paths - {path}}
        for user in sorted(paths):
            for spelt, real in graph.spellings(user).items():
                if real and spelt in tree.links:  # the package holds a copy in the link's place
                    pins[spelt] = tree.files[real]
                elif real and tree.real(spelt) != spelt:
                    hint = f"A package holds no such link. Point it at {real}, and commit that first."
                    raise PartrevError(f"{user}: it reaches {spelt} through a symbolic link to a folder", hint)
        if self._of_head and not is_bare(self._root):
            for change in status(self._root).changes:
                if paths & {change.path, change.old_path}:
                    hint = f"Commit it first, or name the committed one: {path}@HEAD."
                    raise PartrevError("it has changes that are not committed", hint, path=change.path)
        return pins

    def record(self, *steps: Callable[[Lifecycle], None]) -> Recorded:
        """Run the steps on the ledger as it now stands, ask the gates, and append their events: all or none."""
        callbacks = self._callbacks
        lives: list[Lifecycle] = []

        def decide(store: Store) -> list[LedgerEntry]:
            lives.append(life := Lifecycle(store, self._request))
            for step in steps:
                step(life)
            return [event.to_entry() for event in life.events]

        def tell(store: Store, calls: Sequence[Callable[[Store, Action], None]]) -> None:
            for event in lives[-1].events:
                action = Action(
                    "release", event.revision, event.author, event.time, event.reason, details=event.to_json()
                )
                for call in calls:
                    call(store, action)

        # A gate may be slow, so it is asked outside the transaction; and again if the ledger has moved on by then.
        allowed: list[LedgerEntry] = []

        def decide_as_allowed(store: Store) -> list[LedgerEntry]:
            entries = decide(store)
            if callbacks.before and entries != allowed:
                raise _NotAskedError(entries)
            return entries

        while True:
            try:
                ledger.record(self._root, decide_as_allowed, lambda store, _: tell(store, callbacks.within))
                break
            except _NotAskedError as error:
                with open_store(self._root) as store:
                    tell(store, callbacks.before)
                allowed = error.args[0]
        with open_store(self._root) as store:
            tell(store, callbacks.after)
        return Recorded(tuple(lives[-1].events), tuple(lives[-1].warnings))


class _NotAskedError(Exception):
    """The gates have not seen these entries."""
