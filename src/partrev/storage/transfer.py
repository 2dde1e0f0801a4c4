"""Copy history from one store to another: only what is missing, checked on arrival, in steps that each last.

A store that has a revision has all that it rests on. So an interrupted copy leaves nothing to mend, and the next one
finds less missing.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from partrev.storage.ancestry import needed
from partrev.storage.chunks import listed_in
from partrev.storage.connection import batches
from partrev.storage.errors import DamageError, OvertakenError
from partrev.storage.heads import RECEIVING
from partrev.storage.objects import PackedObject
from partrev.storage.records import EventSet, LedgerEntry, Revision, Version, revision_id
from partrev.storage.store import Store

# The most that one transaction takes, and so the most that an interruption costs.
STEP_REVISIONS = 100
STEP_OBJECTS = 200
STEP_BYTES = 8 << 20


@dataclass(frozen=True, slots=True)
class Parcel:
    """A revision with all that belongs to it, but the bytes."""

    revision: Revision
    versions: Sequence[Version]
    event_sets: Sequence[EventSet]

    @property
    def objects(self) -> set[str]:
        """The hashes of the files and events that it names."""
        named = {digest for version in self.versions for digest in (version.file, version.authored)}
        return {digest for digest in named if digest is not None} | {event_set.events for event_set in self.event_sets}

    def fault(self) -> str | None:
        """Say what is wrong with it, if anything is."""
        r = self.revision
        if revision_id(r.parents, r.author, r.time, r.message, self.versions) != r.id:
            return "does not match its id"
        parts = {version.part for version in self.versions if re.fullmatch("([0-9a-f]{2})+", version.part)}
        well_formed = len(parts) == len(self.versions) and all(v.mode in ("file", "link") for v in self.versions)
        try:
            datetime.fromisoformat(r.time)
        except (ValueError, TypeError):
            return "has no valid time"
        return None if well_formed and parts.issuperset(s.part for s in self.event_sets) else "is not well formed"


@dataclass
class Traffic:
    """How much a transfer has copied."""

    revisions: int = 0
    objects: int = 0
    bytes: int = 0


def parcels(store: Store, wanted: Sequence[str]) -> list[Parcel]:
    """Gather revisions as parcels, in the order given, each checked against its id."""
    versions, event_sets = defaultdict(list), defaultdict(list)
    revisions = {revision.id: revision for revision in store.history.revisions(wanted)}
    for version in store.history.versions_of(wanted):
        versions[version.revision].append(version)
    for event_set in store.event_sets.of_revisions(wanted):
        event_sets[event_set.revision].append(event_set)
    found = [Parcel(revisions[each], versions[each], event_sets[each]) for each in wanted if each in revisions]
    for parcel in found:
        if fault := parcel.fault():
            raise DamageError(f"the revision {parcel.revision.id[:12]} {fault}", path=store.database.file)
    if len(found) != len(wanted):
        raise OvertakenError(f"{store.database.file}: `gc` has taken a revision meanwhile")
    return found


def accept(store: Store, parcel: Parcel, origin: object) -> None:
    """Store a parcel. Call it in a transaction, once the parcel's objects are there."""
    history = store.history
    history.add_revision(parcel.revision)
    added = {version.part: history.add_version(version) for version in parcel.versions}
    for version in added.values():
        try:
            history.previous(version)
        except DamageError:
            raise DamageError(f"{origin}: an earlier version of {version.path} is missing") from None
    for event_set in parcel.event_sets:
        store.event_sets.add(added[event_set.part], event_set)


class End(Protocol):
    """One end of a transfer: a store, or a team server that has one."""

    @property
    def name(self) -> object:
        """What messages call it."""

    def refs(self) -> dict[str, str]:
        """Give all refs, by their whole names."""

    def last_changes(self, revision: str | None) -> dict[str, str]:
        """Give, for each path of a revision, the revision that last changed it."""

    def entry_ids(self) -> list[str]:
        """List the ids of the ledger's entries, oldest first."""

    def entries(self, ids: Sequence[str]) -> list[LedgerEntry]:
        """List the entries with these ids, in that order."""

    def missing_in(self, target: "End", tips: Collection[str]) -> list[str]:
        """List the tips and all that they rest on, as far as the target lacks them; oldest first."""

    def parcels(self, wanted: Sequence[str]) -> list[Parcel]:
        """Give revisions as parcels, each checked against its id."""

    def sizes(self, digests: Collection[str]) -> dict[str, int]:
        """Give the packed size of each object, bases first."""

    def packed(self, digests: Collection[str]) -> list[PackedObject]:
        """List objects as they are stored, bases first."""

    def whole(self, digest: str) -> bytes:
        """Give an object's bytes, checked against its hash."""

    def holding(self, revisions: Collection[str]) -> set[str]:
        """Pick the revisions that it has."""

    def lacking(self, digests: Collection[str]) -> set[str]:
        """Pick the objects that it lacks."""

    def adopt(self, packed: Iterable[PackedObject]) -> list[str]:
        """Store objects as they are packed. Gives those that do not unpack there, as for want of their base."""

    def put(self, data: bytes, like: str | None) -> None:
        """Store an object. `like` names one that it resembles."""

    def take(self, arrived: Sequence[Parcel], origin: object) -> int | None:
        """Store parcels, all or none, and count the new ones. None if something that they rest on is not there."""

    def writing(self) -> AbstractContextManager[None]:
        """Hold a transaction, where there can be one."""


class StoreEnd(End):
    """An open store, as an end of a transfer."""

    def __init__(self, store: Store) -> None:
        self._store = store

    @property
    def name(self) -> object:
        return self._store.database.file

    def refs(self) -> dict[str, str]:
        return self._store.history.refs()

    def last_changes(self, revision: str | None) -> dict[str, str]:
        return {version.path: version.revision for version in self._store.history.tree(revision).values()}

    def entry_ids(self) -> list[str]:
        return self._store.ledger.ids()

    def entries(self, ids: Sequence[str]) -> list[LedgerEntry]:
        return self._store.ledger.among(list(ids))

    def missing_in(self, target: End, tips: Collection[str]) -> list[str]:
        return needed(self._store, tips, target.holding)

    def parcels(self, wanted: Sequence[str]) -> list[Parcel]:
        return parcels(self._store, wanted)

    def sizes(self, digests: Collection[str]) -> dict[str, int]:
        return self._store.objects.sizes(digests)

    def packed(self, digests: Collection[str]) -> list[PackedObject]:
        return self._store.objects.packed(digests)

    def whole(self, digest: str) -> bytes:
        return self._store.objects.get(digest)

    def holding(self, revisions: Collection[str]) -> set[str]:
        return self._store.history.holding(revisions)

    def lacking(self, digests: Collection[str]) -> set[str]:
        return self._store.objects.lacking(digests)

    def adopt(self, packed: Iterable[PackedObject]) -> list[str]:
        with self._store.writing():
            return [each.digest for each in packed if not self._store.objects.adopt(each)]

    def put(self, data: bytes, like: str | None) -> None:
        with self._store.writing():
            self._store.objects.put(data, like)

    def take(self, arrived: Sequence[Parcel], origin: object) -> int | None:
        store, step = self._store, {parcel.revision.id for parcel in arrived}
        earlier = {parent for parcel in arrived for parent in parcel.revision.parents}
        earlier |= {version.previous for parcel in arrived for version in parcel.versions if version.previous}
        with store.writing():
            held = store.history.holding(step | earlier)
            if earlier - held - step or store.objects.lacking({d for parcel in arrived for d in parcel.objects}):
                return None
            if store.database.is_file and store.history.head().revision is None:
                store.state.put(RECEIVING, True)
            for parcel in arrived:
                if parcel.revision.id not in held:  # someone else may be sending the same
                    accept(store, parcel, origin)
        return len(step - held)

    def writing(self) -> AbstractContextManager[None]:
        return self._store.writing()


def end_of(repository: Store | End) -> End:
    """Give a store as an end of a transfer."""
    return StoreEnd(repository) if isinstance(repository, Store) else repository


class Transfer:
    """Copies revisions from `source` to `target`. `check_path` raises to refuse a path."""

    def __init__(
        self,
        source: Store | End,
        target: Store | End,
        check_path: Callable[[str], None],
        progress: Callable[[str], None] | None,
    ) -> None:
        self._source, self._target = end_of(source), end_of(target)
        self._check_path = check_path
        self._progress = progress or (lambda _: None)
        self.traffic = Traffic()

    def deliver(self, tips: Collection[str], then: Callable[[], None] = lambda: None) -> None:
        """Copy what the tips need, and call `then` in a transaction of the target in which all of that is there."""
        for _ in range(5):  # a `gc` may take what nothing refers to yet
            if self._copy(tips):
                with self._target.writing():
                    if self._target.holding(tips) == set(tips):
                        return then()
        raise OvertakenError(f"{self._target.name}: `gc` keeps taking what arrives")

    def _copy(self, tips: Collection[str]) -> bool:
        missing = self._source.missing_in(self._target, tips)
        for done, step in enumerate(batches(missing, STEP_REVISIONS)):
            arrived = self._source.parcels(step)
            for path in {version.path for parcel in arrived for version in parcel.versions}:
                self._check_path(path)
            digests = {digest for parcel in arrived for digest in parcel.objects}
            self._copy_lacking(digests, f"{done * STEP_REVISIONS}/{len(missing)} revisions")
            if (taken := self._target.take(arrived, self._source.name)) is None:
                return False
            self.traffic.revisions += taken
        return True

    def _copy_lacking(self, digests: Collection[str], standing: str, *, with_chunks: bool = True) -> None:
        """Copy those of the objects that the target lacks, each large one after its chunks."""
        for some in self._steps(self._target.lacking(digests)):
            self._progress(f"{standing}, {self.traffic.bytes / 1e6:.1f} MB")
            packed = self._source.packed(some)
            if with_chunks and (chunks := {chunk.digest for each in packed for chunk in listed_in(each.data)}):
                self._copy_lacking(chunks, standing, with_chunks=False)
            self._copy_objects(packed)

    def _steps(self, digests: Collection[str]) -> Iterator[list[str]]:
        step: list[str] = []
        room = STEP_BYTES
        for digest, size in self._source.sizes(digests).items():
            if step and (size > room or len(step) == STEP_OBJECTS):
                yield step
                step, room = [], STEP_BYTES
            step.append(digest)
            room -= size
        if step:
            yield step

    def _copy_objects(self, waiting: list[PackedObject]) -> None:
        """As they are packed, where the target has the base; else whole."""
        self.traffic.objects += len(waiting)
        self.traffic.bytes += sum(len(each.data) for each in waiting)
        while waiting and (left := set(self._target.adopt(waiting))):
            rejected, waiting, before = [each for each in waiting if each.digest in left], [], set()
            for each in rejected:
                if each.base in before:  # it may do as it is, once its base is there
                    waiting.append(each)
                else:
                    self._target.put(self._source.whole(each.digest), each.base)
                before.add(each.digest)
