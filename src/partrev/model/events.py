"""The events that a model is the fold of. They name features as the model does at that moment."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, Literal, TypeAlias, get_args

from pydantic import BaseModel, ConfigDict

from partrev.base.errors import PartrevError
from partrev.model.feature import Feature, Link, Operation, Parameter, Value, Variable
from partrev.model.frame import Frame


class _Event(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    version: int = 1
    cause: str = ""  # why partrev made it, where no one did by hand; a record without one leaves it out


class FeatureAdded(_Event):
    """A feature was added. Where it has no id yet, the commit mints one."""

    event: Literal["feature added"] = "feature added"
    feature: Feature
    before: str | None = None  # None is the end


class FeatureRemoved(_Event):
    """A feature was removed."""

    event: Literal["feature removed"] = "feature removed"
    feature: str


class FeatureReordered(_Event):
    """A feature was moved before another, or to the end."""

    event: Literal["feature reordered"] = "feature reordered"
    feature: str
    before: str | None = None


class FeaturesRenamed(_Event):
    """Features took new names, all at once, so that two can swap. Links follow; expressions stay as typed."""

    event: Literal["features renamed"] = "features renamed"
    names: Mapping[str, str]


class FeatureRelabelled(_Event):
    """A feature took a new label."""

    event: Literal["feature relabelled"] = "feature relabelled"
    feature: str
    label: str


class FeatureRetyped(_Event):
    """A feature became another kind, type or operation."""

    event: Literal["feature retyped"] = "feature retyped"
    feature: str
    kind: str
    type: str = ""
    op: Operation = ""


class FeatureSuppressed(_Event):
    """A feature was switched off, or on again."""

    event: Literal["feature suppressed"] = "feature suppressed"
    feature: str
    suppressed: bool


class FrameSet(_Event):
    """A feature was placed."""

    event: Literal["frame set"] = "frame set"
    feature: str
    frame: Frame
    attached: bool = False


class ParameterSet(_Event):
    """A parameter was added or given a value."""

    event: Literal["parameter set"] = "parameter set"
    feature: str
    name: str
    parameter: Parameter


class ParameterSpliced(_Event):
    """An edit within a long list. Each splice replaces items start to stop of the list as it was, in rising order."""

    event: Literal["parameter spliced"] = "parameter spliced"
    feature: str
    name: str
    splices: tuple[tuple[int, int, tuple[Value, ...]], ...]


class ParameterRemoved(_Event):
    """A parameter was removed."""

    event: Literal["parameter removed"] = "parameter removed"
    feature: str
    name: str


class ExpressionSet(_Event):
    """A formula was typed or removed."""

    event: Literal["expression set"] = "expression set"
    feature: str
    path: str
    expression: str | None  # None removes it


class InputsRewired(_Event):
    """The inputs of one role were replaced."""

    event: Literal["inputs rewired"] = "inputs rewired"
    feature: str
    role: str
    links: tuple[Link, ...]  # none removes the role


class VariableSet(_Event):
    """A variable was added or given a value."""

    event: Literal["variable set"] = "variable set"
    name: str
    variable: Variable


class VariableRemoved(_Event):
    """A variable was removed."""

    event: Literal["variable removed"] = "variable removed"
    name: str


class PropertySet(_Event):
    """A property of the document was added or given a value."""

    event: Literal["property set"] = "property set"
    name: str
    value: Value


class PropertyRemoved(_Event):
    """A property of the document was removed."""

    event: Literal["property removed"] = "property removed"
    name: str


Table: TypeAlias = Literal["parameters", "expressions", "inputs", "variables", "properties"]


class KeysReordered(_Event):
    """Keys of a table moved, each before another or to the end, where a new key lands."""

    event: Literal["keys reordered"] = "keys reordered"
    feature: str | None  # None for a table of the whole part
    table: Table
    moves: tuple[tuple[str, str | None], ...]


class OperationBegan(_Event):
    """The events from here to the next of this kind are one operation, as the CAD program recorded it."""

    event: Literal["operation began"] = "operation began"
    name: str
    time: str  # ISO 8601
    text: str  # what it changed
    # Only among authored events: the fragments of the file as they were before it, in Latin-1, with None for those that
    # it added. It is empty for a revision's first operation, and None where they were too large to keep.
    undo: Mapping[str, str | None] | None = {}


Event: TypeAlias = (
    FeatureAdded
    | FeatureRemoved
    | FeatureReordered
    | FeaturesRenamed
    | FeatureRelabelled
    | FeatureRetyped
    | FeatureSuppressed
    | FrameSet
    | ParameterSet
    | ParameterSpliced
    | ParameterRemoved
    | ExpressionSet
    | InputsRewired
    | VariableSet
    | VariableRemoved
    | PropertySet
    | PropertyRemoved
    | KeysReordered
    | OperationBegan
)
Record: TypeAlias = dict[str, Any]

# Stored events never change. To change an event's fields or defaults, raise its class's version and add the step
# that turns a record of the version before into it: (event, old version) → step.
UPCASTERS: dict[tuple[str, int], Callable[[Record], Record]] = {}

_CLASSES: dict[str, type[Event]] = {kind.model_fields["event"].default: kind for kind in get_args(Event)}


def to_record(event: Event) -> Record:
    """Give an event as JSON, without the fields that have their defaults."""
    return {"event": event.event, "version": event.version, **event.model_dump(exclude_defaults=True)}


def from_record(record: Record) -> Event:
    """Make the event of a stored record, of any version up to ours."""
    name = record["event"]
    while step := UPCASTERS.get((name, record["version"])):
        record = {**step(record), "version": record["version"] + 1}
    kind = _CLASSES.get(name)
    if kind is None or record["version"] != _version(kind):
        raise PartrevError(f"a newer partrev wrote the event {name!r}, version {record['version']}", "Upgrade partrev.")
    return kind.model_validate(record)


@cache
def _version(kind: type[Event]) -> int:
    return int(kind.model_fields["version"].default)


def encode(events: Iterable[Event]) -> bytes:
    """Give the stored form of events: a JSON list, in ASCII."""
    return json.dumps([to_record(event) for event in events], separators=(",", ":"), allow_nan=False).encode()


def decode(data: bytes) -> list[Event]:
    """Read events from their stored form."""
    return [from_record(record) for record in json.loads(data)]
