"""Revisions and ledger entries as JSON, as bundles and team servers carry them. Reading trusts nothing.

The readers raise ValueError, LookupError, TypeError or AttributeError for what is not well formed.
"""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from partrev.base.safe_paths import check_stored_path
from partrev.storage.records import EventSet, LedgerEntry, Revision, Version
from partrev.storage.transfer import Parcel

T = TypeVar("T")
Hashed = TypeVar("Hashed", EventSet, LedgerEntry)

MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError)

_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def parcel_json(parcel: Parcel) -> dict[str, Any]:
    """Write a parcel."""

    def told(record: Any) -> dict[str, Any]:
        return {key: value for key, value in asdict(record).items() if key not in ("revision", "number")}

    event_sets = [{**told(event_set), "id": event_set.id} for event_set in parcel.event_sets]
    return {**asdict(parcel.revision), "versions": list(map(told, parcel.versions)), "event_sets": event_sets}


def parcel_from(fields: Any) -> Parcel:
    """Read a parcel, and check it against its id."""
    revision = checked(Revision, fields)
    versions = [checked(Version, each | {"revision": revision.id}) for each in fields["versions"]]
    event_sets = [_hashed(EventSet, each | {"revision": revision.id}) for each in fields["event_sets"]]
    parcel = Parcel(revision, versions, event_sets)
    if fault := parcel.fault():
        raise ValueError(f"the revision {revision.id[:12]} {fault}")
    if not all(0 <= number < 2**31 for each in event_sets for number in (each.reader, each.count)):
        raise ValueError(f"the revision {revision.id[:12]} is not well formed")
    for version in versions:
        check_stored_path(version.path)
    return parcel


def entry_json(entry: LedgerEntry) -> dict[str, Any]:
    """Write an entry of the ledger."""
    return {"id": entry.id, **asdict(entry)}


def entry_from(fields: Any) -> LedgerEntry:
    """Read an entry of the ledger, and check it against its id."""
    return _hashed(LedgerEntry, fields)


def checked(kind: type[T], fields: Any) -> T:
    """Make a record of this type. A right hash says nothing of what was hashed."""
    try:
        record: T = _adapter(kind).validate_python(fields)
    except ValidationError as error:
        raise ValueError(f"a record's {'.'.join(map(str, error.errors()[0]['loc']))} is not well formed") from None
    return record


def loaded(data: bytes) -> Any:
    """Parse JSON. Raises for half a surrogate pair, which a store cannot hold, unless it stands for a byte."""
    value = json.loads(data)
    json.dumps(value, ensure_ascii=False).encode(errors="surrogateescape")
    return value


def _hashed(kind: type[Hashed], fields: dict[str, Any]) -> Hashed:
    record = checked(kind, fields)
    if record.id != fields["id"]:
        raise ValueError(f"the record {fields['id'][:12]} does not match its hash")
    return record
