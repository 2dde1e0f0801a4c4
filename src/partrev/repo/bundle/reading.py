"""Read a bundle, trusting nothing in it."""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from partrev.base.errors import PartrevError
from partrev.base.zips import SAFE_METHODS, ZIP_FAULTS
from partrev.repo.bundle.writing import FORMAT, Bundle, branches_in
from partrev.repo.clone import filling, settle
from partrev.repo.json_records import MALFORMED, checked, entry_from, loaded, parcel_from
from partrev.repo.refs import is_branch_name
from partrev.storage.addresses import parse
from partrev.storage.chunks import LARGE, MAX_LARGE
from partrev.storage.connection import UnstorableError, batches
from partrev.storage.errors import DamageError, OvertakenError
from partrev.storage.heads import BRANCH, RECEIVING
from partrev.storage.records import LedgerEntry
from partrev.storage.store import Store
from partrev.storage.transfer import STEP_REVISIONS, Parcel, accept

MAX_LINE = 128 << 20
_HINT = "Take another copy of the bundle."
_MALFORMED = (*ZIP_FAULTS, *MALFORMED)


def is_bundle(file: Path) -> bool:
    """Tell whether to read a file as a bundle. Any but a store is, so that a damaged bundle is called that."""
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(6) != b"SQLite"


def restore(file: Path, folder: Path, *, bare: bool = False, progress: Callable[[str], None] | None = None) -> Bundle:
    """Make a repository in a folder from a bundle."""
    with _opened(file) as reader, filling(folder, parse(str(file)), bare=bare) as (root, store):
        with _well_formed(file):
            store.state.put(RECEIVING, True)
            for done, step in enumerate(batches(reader.parcels(), STEP_REVISIONS)):
                if progress:
                    progress(f"{done * STEP_REVISIONS}/{reader.manifest['revisions']} revisions")
                with store.writing():
                    for parcel in step:
                        _take(store, reader, parcel)
            with store.writing():
                _take_the_rest(store, reader)
        settle(root, store, reader.manifest["head"], {n: reader.refs[BRANCH + n] for n in branches_in(reader.refs)})
        return reader.summary()


def check(file: Path, progress: Callable[[str], None] | None = None) -> Bundle:
    """Check every hash, and that nothing is missing. It writes nothing."""
    with _opened(file) as reader, _well_formed(file):
        revisions: set[str | None] = {None}
        versions: set[tuple[str | None, str]] = set()
        digests: set[str] = set()
        for parcel in reader.parcels():
            if progress:
                progress(f"{len(revisions)}/{reader.manifest['revisions']} revisions")
            earlier = [(version.previous, version.part) for version in parcel.versions if version.previous is not None]
            if not (revisions.issuperset(parcel.revision.parents) and versions.issuperset(earlier)):
                raise ValueError(f"the revision {parcel.revision.id[:12]} rests on one that is missing")
            for digest in parcel.objects - digests:
                reader.object(digest)
            revisions.add(parcel.revision.id)
            versions.update((parcel.revision.id, version.part) for version in parcel.versions)
            digests |= parcel.objects
        named = [entry.revision for entry in reader.entries()] + [row[2] for row in reader.imports()]
        if not revisions.issuperset([*reader.refs.values(), *named]):
            raise ValueError("a revision is missing")
        return reader.summary()


class _Reader:
    def __init__(self, file: Path, archive: zipfile.ZipFile) -> None:
        self.file, self._archive = file, archive
        if "bundle.json" not in archive.namelist():
            raise PartrevError("not a partrev bundle", "`partrev bundle create FILE` writes one.", path=file)
        self.manifest = loaded(self._read("bundle.json", MAX_LINE))
        if (number := self.manifest["format"]) > FORMAT:
            cause = f"a newer partrev wrote it in bundle format {number}, and this one reads up to {FORMAT}"
            raise PartrevError(cause, "Upgrade partrev. The bundle is untouched.", path=file)
        self.refs = checked(dict[str, str], self.manifest["refs"])
        if not all(map(is_branch_name, [self.manifest["head"], *branches_in(self.refs)])) or "HEAD" in self.refs:
            raise ValueError("a branch has no valid name")

    def summary(self) -> Bundle:
        objects = sum(bool(re.fullmatch("objects/[0-9a-f]{64}", name)) for name in self._archive.namelist())
        return Bundle(
            str(self.file), branches_in(self.refs), self.manifest["revisions"], objects, self.manifest["entries"]
        )

    def object(self, digest: str, into: Store | None = None, like: str | None = None) -> None:
        """Check an object against its hash, and store it `into` a store if one is given."""
        if (entry := self._member(f"objects/{digest}")).file_size > MAX_LARGE:
            raise ValueError(f"the object {digest[:12]} is larger than the limit of {MAX_LARGE >> 30} GiB")
        with self._archive.open(entry) as member:
            stream = cast(io.BufferedReader, member)
            if into is None:
                found = hashlib.file_digest(stream, "sha256").hexdigest()
            elif entry.file_size > LARGE:
                found = into.objects.put_large(stream, like)
            else:
                found = into.objects.put(stream.read(entry.file_size + 1), like)
        if found != digest:
            raise ValueError(f"the object {digest[:12]} does not match its hash")

    def parcels(self) -> Iterator[Parcel]:
        return map(parcel_from, self.lines("revisions.jsonl", self.manifest["revisions"]))

    def entries(self) -> Iterator[LedgerEntry]:
        last: dict[tuple[str, str], str] = {}
        for fields in self.lines("ledger.jsonl", self.manifest["entries"]):
            entry = entry_from(fields)
            if entry.previous != last.get((entry.topic, entry.subject)):
                raise ValueError(f"the entry before {entry.id[:12]} is missing")
            last[entry.topic, entry.subject] = entry.id
            yield entry

    def imports(self) -> Iterator[tuple[str, str, str]]:
        for row in self.lines("imports.jsonl"):
            yield checked(tuple[str, str, str], row)

    def lines(self, name: str, expected: int | None = None) -> Iterator[Any]:
        count = 0
        with self._archive.open(self._member(name)) as member:
            while line := member.readline(MAX_LINE):
                count += 1
                yield loaded(line)
        if expected not in (None, count):
            raise ValueError(f"{name} has {count:,} lines, not {expected}")

    def _read(self, name: str, limit: int) -> bytes:
        if (entry := self._member(name)).file_size > limit:
            raise ValueError(f"{name} is larger than the limit of {limit >> 20} MiB")
        with self._archive.open(entry) as member:
            return member.read(entry.file_size + 1)

    def _member(self, name: str) -> zipfile.ZipInfo:
        try:
            entry = self._archive.getinfo(name)
        except KeyError:
            raise ValueError(f"{name[:20]} is missing") from None
        if entry.compress_type not in SAFE_METHODS:
            raise ValueError(f"{name[:20]} is packed in a way that partrev does not write")
        return entry


@contextmanager
def _opened(file: Path) -> Iterator[_Reader]:
    if not file.is_file():
        raise PartrevError("no such file", "Name a file that `partrev bundle create` wrote.", path=file)
    with file.open("rb") as stream:
        with _well_formed(file):
            reader = _Reader(file, zipfile.ZipFile(stream))
        yield reader


@contextmanager
def _well_formed(file: Path) -> Iterator[None]:
    try:
        yield
    except (*_MALFORMED, UnstorableError, OvertakenError) as error:
        cause = str(getattr(error, "orig", error)).partition("\n")[0][:200]
        raise DamageError(f"damaged, or not a bundle ({cause})", _HINT, path=file) from error


def _take(store: Store, reader: _Reader, parcel: Parcel) -> None:
    if parcel.revision.id in store.history:
        return
    alike: dict[str | None, str | None] = {}
    earlier = {version.part: store.history.previous(version) for version in parcel.versions}
    for version in parcel.versions:
        if old := earlier[version.part]:
            alike[version.file] = old.file
    for event_set in parcel.event_sets:
        if (old := earlier[event_set.part]) and (before := store.event_sets.get(old, event_set.reader)):
            alike[event_set.events] = before.events
    for digest in sorted(store.objects.lacking(parcel.objects)):
        reader.object(digest, store, alike.get(digest))
    accept(store, parcel, reader.file)


def _take_the_rest(store: Store, reader: _Reader) -> None:
    if store.history.holding(tips := set(reader.refs.values())) != tips:
        raise ValueError("a revision is missing")
    held = set(store.ledger.ids())
    for entry in reader.entries():
        if entry.id not in held:
            store.ledger.append(entry)
    for source, foreign_id, revision in reader.imports():
        if store.imports.get(source, foreign_id) is None:
            store.imports.add(source, foreign_id, revision)
    for name, target in reader.refs.items():
        if not name.startswith(BRANCH):
            store.history.set_ref(name, target)
    if tip := reader.refs.get(BRANCH + reader.manifest["head"]):
        store.history.snapshot_if_due(tip)
