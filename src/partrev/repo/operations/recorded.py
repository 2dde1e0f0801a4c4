"""The operations that history holds, and the part as it was after each. REV:N names a revision's Nth."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.model.events import OperationBegan, from_record
from partrev.parts import formats
from partrev.parts.fragments import Fragmenter, Fragments
from partrev.repo.models import Models, files_at
from partrev.storage.errors import DamageError
from partrev.storage.records import Version
from partrev.storage.store import Store

_LIST = "`partrev log PART --operations` lists them."


@dataclass(frozen=True, slots=True)
class Operation:
    """One thing that an author did to a part in the CAD program."""

    revision: str
    number: int  # from 1, among this part's in the revision
    name: str  # the CAD program's
    time: datetime
    text: str  # what it changed

    @property
    def id(self) -> str:
        """What to write after PART@ for the part as it was after this operation."""
        return f"{self.revision[:12]}:{self.number}"

    def to_json(self) -> dict[str, Any]:
        """Give it as `--json` prints it."""
        return {"id": self.id, **asdict(self), "time": self.time.isoformat()}


def operations_of(store: Store, version: Version) -> list[Operation]:
    """List the operations that were recorded for one version, oldest first."""
    with _sound(version):
        return [
            Operation(version.revision, number, event.name, datetime.fromisoformat(event.time), event.text)
            for number, event in enumerate(_beginnings(store, version), 1)
        ]


def operation_in(store: Store, version: Version, revision: str, number: int) -> Operation:
    """Give one of the operations that a revision made on the file of which it holds this version."""
    found = operations_of(store, version) if version.revision == revision else []
    if not 1 <= number <= len(found):
        had = f"has the operations 1 to {len(found)}" if found else "has no recorded operation"
        raise PartrevError(f"revision {revision[:12]} {had} on it", _LIST, path=version.path)
    return found[number - 1]


def file_after(store: Store, version: Version, number: int) -> bytes:
    """Make the file as it was after one of a version's operations. After the last, it is the committed file."""
    assert version.file
    beginnings = _beginnings(store, version)
    if number == len(beginnings):
        return store.objects.get(version.file)
    fragmenter = formats.of(version.path).fragmenter(version.path)
    if fragmenter is None or any(event.undo is None for event in beginnings):
        hint = "Take the part as it was before the revision, or after it."
        raise PartrevError("the states between these operations were too large to keep", hint, path=version.path)
    files = files_at(store, version.revision)
    states = islice(_states(store, version, beginnings, fragmenter), len(beginnings) - number, None)
    with _sound(version):
        return fragmenter.joined(next(states), states, lambda name: files(beside(version.path, name)))


def _states(
    store: Store, version: Version, beginnings: list[OperationBegan], fragmenter: Fragmenter
) -> Iterator[Fragments]:
    """Yield the state after each operation, from the last to the first, and then that of the version before."""
    state = fragmenter.split(store.objects.get(version.file or ""))
    for event in reversed(beginnings):
        yield state
        undo = event.undo or {}
        state = {key: data for key, data in state.items() if key not in undo}
        state |= {key: text.encode("latin-1") for key, text in undo.items() if text is not None}
    if (earlier := store.history.previous(version)) and earlier.file and Models(store).model(earlier):
        yield fragmenter.split(store.objects.get(earlier.file))


def _beginnings(store: Store, version: Version) -> list[OperationBegan]:
    with _sound(version):
        records = json.loads(store.objects.get(version.authored)) if version.authored else []
        events = (from_record(record) for record in records if record["event"] == "operation began")
        return [event for event in events if isinstance(event, OperationBegan)]


@contextmanager
def _sound(version: Version) -> Iterator[None]:
    """A right hash says nothing of what another's partrev has hashed."""
    try:
        yield
    except (ValueError, LookupError, TypeError, SyntaxError) as error:
        raise DamageError(f"the operations of {version.revision[:12]} are damaged", path=version.path) from error
