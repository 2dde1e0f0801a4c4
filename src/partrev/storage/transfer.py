"""Copy history from one store to another: only what is missing, checked on arrival, in steps that each last.

A store that has a revision has all that it rests on. So an interrupted copy leaves nothing to mend, and the next one
finds less missing.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from partrev.storage.ancestry import needed
from partrev.storage.connection import batches
from partrev.storage.errors import DamageError, OvertakenError
from partrev.storage.heads import RECEIVING
from partrev.storage.records import EventSet, Revision, Version, revision_id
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


class Transfer:
    """Copies revisions from `source` to `target`. `check_path` raises to refuse a path."""

    def __init__(
        self, source: Store, target: Store, check_path: Callable[[str], None], progress: Callable[[str], None] | None
    ) -> None:
        self._source, self._target = source, target
        self._check_path = check_path
        self._progress = progress or (lambda _: None)
        self.traffic = Traffic()

    def deliver(self, tips: Collection[str], then: Callable[[], None]) -> None:
        """Copy what the tips need, and call `then` in a transaction of the target in which all of that is there."""
        for _ in range(5):  # a `gc` may take what nothing refers to yet
            if self._copy(tips):
                with self._target.writing():
                    if self._target.history.holding(tips) == set(tips):
                        return then()
        raise OvertakenError(f"{self._target.database.file}: `gc` keeps taking what arrives")

    def _copy(self, tips: Collection[str]) -> bool:
        target = self._target
        missing = needed(self._source, tips, target.history.holding)
        for done, step in enumerate(batches(missing, STEP_REVISIONS)):
            arrived = parcels(self._source, step)
            for path in {version.path for parcel in arrived for version in parcel.versions}:
                self._check_path(path)
            digests = {digest for parcel in arrived for digest in parcel.objects}
            for some in self._steps(target.objects.lacking(digests)):
                self._progress(f"{done * STEP_REVISIONS}/{len(missing)} revisions, {self.traffic.bytes / 1e6:.1f} MB")
                self._copy_objects(some)
            earlier = {parent for parcel in arrived for parent in parcel.revision.parents}
            earlier |= {version.previous for parcel in arrived for version in parcel.versions if version.previous}
            with target.writing():
                held = target.history.holding([*step, *earlier])
                if earlier - held - set(step) or target.objects.lacking(digests):
                    return False
                if target.database.is_file and target.history.head().revision is None:
                    target.state.put(RECEIVING, True)
                for parcel in arrived:
                    if parcel.revision.id not in held:  # someone else may be sending the same
                        accept(target, parcel, self._source.database.file)
                        self.traffic.revisions += 1
        return True

    def _steps(self, digests: Collection[str]) -> Iterator[list[str]]:
        step: list[str] = []
        room = STEP_BYTES
        for digest, size in self._source.objects.sizes(digests).items():
            if step and (size > room or len(step) == STEP_OBJECTS):
                yield step
                step, room = [], STEP_BYTES
            step.append(digest)
            room -= size
        if step:
            yield step

    def _copy_objects(self, digests: list[str]) -> None:
        """As they are packed, where the target has the base; else whole."""
        packed = self._source.objects.packed(digests)
        with self._target.writing():
            for each in packed:
                if not self._target.objects.adopt(each):
                    self._target.objects.put(self._source.objects.get(each.digest), like=each.base)
                self.traffic.objects += 1
                self.traffic.bytes += len(each.data)
