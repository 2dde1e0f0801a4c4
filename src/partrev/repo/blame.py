"""Who set each field of a part, and the values of a feature over time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cache
from itertools import islice
from typing import Any

from partrev.base.errors import PartrevError
from partrev.diff.classify import VARIABLES
from partrev.model.differences import Change
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Feature, Model
from partrev.repo.blame_fields import Field, feature_in, fields_of
from partrev.repo.blame_operations import last_operations
from partrev.repo.log import earlier_versions
from partrev.repo.operations.recorded import Operation
from partrev.repo.part_history import PartHistory, Traced, TracedEdit
from partrev.repo.revspec import locate, missing
from partrev.storage.history import History
from partrev.storage.records import Version


@dataclass(frozen=True, slots=True)
class Origin:
    """The revision that made a change: who, when and why."""

    id: str
    author: str
    time: datetime
    message: str
    cause: str = ""  # where partrev made the change, as `propagate` does
    operation: Operation | None = None  # within the revision, where it was recorded
    or_earlier: bool = False  # a shallow clone's history ends at this revision, so who made the change is not known

    @classmethod
    def of(cls, history: History, revision: str) -> "Origin":
        """Look a revision up."""
        found = history.revision(revision)
        if revision in history.cut:
            message = "at or before the start of this shallow clone"
            return cls(found.id, "unknown", datetime.fromisoformat(found.time), message, or_earlier=True)
        return cls(found.id, found.author, datetime.fromisoformat(found.time), found.message)

    def to_json(self) -> dict[str, Any]:
        operation = self.operation and self.operation.to_json()
        return asdict(self) | {"time": self.time.isoformat(), "operation": operation}


@dataclass(frozen=True, slots=True)
class FeatureBlame:
    """Who added a feature, and who last set each of its fields."""

    name: str
    label: str
    kind: str
    added: Origin
    fields: tuple[tuple[Field, Origin], ...]  # of a field with a formula, the origin is the formula's

    def to_json(self) -> dict[str, Any]:
        fields = [asdict(field) | {"revision": origin.to_json()} for field, origin in self.fields]
        return {
            "name": self.name,
            "label": self.label,
            "kind": self.kind,
            "added": self.added.to_json(),
            "fields": fields,
        }


@dataclass(frozen=True, slots=True)
class Blame:
    """The blame of a part's features in one revision."""

    path: str
    revision: str
    features: tuple[FeatureBlame, ...]
    unread: tuple[str, ...] = ()  # revisions that hold it only as a blob: their edits count for the next

    def to_json(self) -> dict[str, Any]:
        features = [feature.to_json() for feature in self.features]
        return {"path": self.path, "revision": self.revision, "features": features, "unread": list(self.unread)}


@dataclass(frozen=True, slots=True)
class FeatureRevision:
    """What one revision did to one feature."""

    origin: Origin
    path: str
    name: str  # as it was called then
    label: str
    state: str  # added, modified or removed
    changes: tuple[Change, ...]
    fields: tuple[Field, ...]  # afterwards

    def to_json(self) -> dict[str, Any]:
        named = {"path": self.path, "name": self.name, "label": self.label, "state": self.state}
        values = {field.name: field.value for field in self.fields}
        changes = [change.to_json() for change in self.changes]
        return self.origin.to_json() | named | {"events": len(changes) or 1, "changes": changes, "values": values}


def blame(part_history: PartHistory, path: str, revision: str, word: str | None) -> Blame:
    """Tell who last set each field of a part, or of the feature or field that `word` names."""
    version, revision, model = _part(part_history, path, revision)
    only = Traced("") if word is None else _spot(model, word, path)
    if only is None:
        raise _unknown(model, word or "", path)
    features = [f for f in _features(model) if f.name == only.feature or (word is None and f.kind != "origin")]
    fields = {f.name: [x for x in fields_of(model, f) if only.field in (None, x.name)] for f in features}
    # No change is to the field "", so it leads back to the revision that added the feature.
    spots = [Traced(name, each) for name, listed in fields.items() for each in ("", *(field.name for field in listed))]
    origin = cache(lambda revision: Origin.of(part_history.store.history, revision))
    hits = part_history.trace(version, {spot: spot for spot in spots}, last=True, derived=False)
    found: dict[Traced, Origin] = {}
    named_then: dict[Version, dict[Traced, Traced]] = defaultdict(dict)
    for spot, hit in hits:
        if spot not in found:  # where a merge joined two edits to one field, the later one is named
            found[spot] = replace(origin(hit.version.revision), cause=_cause(part_history, hit))
            named_then[hit.version][spot] = hit.spot
    for edited, then in named_then.items():
        operations = last_operations(part_history.store, edited, then.values())
        found |= {
            spot: replace(found[spot], operation=operations[was]) for spot, was in then.items() if was in operations
        }
    blamed = []
    for f in features:
        lines = tuple((field, found[Traced(f.name, field.name)]) for field in fields[f.name])
        blamed.append(FeatureBlame(f.name, f.title, f.kind, found[Traced(f.name, "")], lines))
    return Blame(version.path, revision, tuple(blamed), tuple(part_history.unread))


def feature_log(
    part_history: PartHistory, path: str, revision: str, word: str, limit: int | None
) -> list[FeatureRevision]:
    """List the revisions that changed the feature or field that `word` names, newest first."""
    return list(islice(_feature_revisions(part_history, path, revision, word), limit))


def _feature_revisions(part_history: PartHistory, path: str, revision: str, word: str) -> Iterator[FeatureRevision]:
    history = part_history.store.history
    version, _, newest = _part(part_history, path, revision)
    waiting = {version: version}  # a feature that is gone is looked for in earlier versions; each with its child
    seen = set()
    while waiting:
        child = waiting.pop(version := max(waiting, key=lambda version: version.number))
        reading = part_history.reading(version)
        if reading and (spot := _spot(reading.model, word, path)):
            break
        seen.add(version)
        waiting |= {earlier: version for earlier in earlier_versions(history, version) if earlier not in seen}
    else:
        raise _unknown(newest, word, path)
    if child != version:  # it may only have been given another name
        step = (
            next((s for s in part_history.steps(child) if s.earlier == version), None)
            if part_history.reading(child)
            else None
        )
        if step and (diff := next((f for f in step.diff.features if f.old_name == spot.feature), None)):
            state = "removed" if diff.side else "modified"
            origin = Origin.of(history, child.revision)
            yield FeatureRevision(origin, child.path, diff.name, diff.label, state, diff.changes, ())
    for _, hit in part_history.trace(version, {"": spot}):
        origin = replace(Origin.of(history, hit.version.revision), cause=_cause(part_history, hit))
        fields = [
            f for f in fields_of(hit.model, feature_in(hit.model, hit.spot.feature)) if hit.spot.field in (None, f.name)
        ]
        yield FeatureRevision(
            *(origin, hit.version.path, hit.feature.name, hit.feature.label),
            state="added" if hit.added else "modified",
            changes=tuple(hit.changes),
            fields=tuple(fields),
        )


def _cause(part_history: PartHistory, hit: TracedEdit) -> str:
    return part_history.causes(hit.version).get(hit.spot.feature, "")


def _part(part_history: PartHistory, path: str, revision: str) -> tuple[Version, str, Model]:
    version, revision = locate(part_history.store, path, revision)
    if version is None:
        raise missing(path, revision)
    if (reading := part_history.reading(version)) is None:
        hint = "`partrev log PATH` lists who changed it."
        raise PartrevError(f"stored only as a plain file in {revision[:12]}, so it has no features", hint, path=path)
    return version, revision, reading.model


def _features(model: Model) -> Iterable[Feature]:
    return [feature_in(model, VARIABLES), *model.features] if model.variables else model.features


def _spot(model: Model, word: str, path: str) -> Traced | None:
    """By name, label or variable; or FEATURE.FIELD."""
    features = list(_features(model))
    found = [f.name for f in features if f.name == word] or [f.name for f in features if f.label == word]
    if len(found) > 1:
        raise PartrevError(f"several features are labelled {word}", f"Give a name: {', '.join(found)}.", path=path)
    if found:
        return Traced(found[0])
    if word in model.variables:
        return Traced(VARIABLES, word)
    name, _, rest = word.rpartition(".")
    if name and (whole := _spot(model, name, path)):
        fields = fields_of(model, feature_in(model, whole.feature))
        return next((Traced(whole.feature, f.name) for f in fields if f.name.casefold() == rest.casefold()), None)
    return None


def _unknown(model: Model, word: str, path: str) -> PartrevError:
    names = [feature.name for feature in model.features if feature.kind != "origin"]
    return PartrevError(f"no feature or field is called {word}", did_you_mean(word, names, "Features"), path=path)
