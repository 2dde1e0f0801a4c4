"""A model is the fold of its events."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, assert_never

from partrev.base.errors import PartrevError
from partrev.model import events as e
from partrev.model.feature import Feature, Link, Model
from partrev.model.order import Order


def fold(events: Iterable[e.Event], start: Model | None = None) -> Model:
    """Apply events to a model, in time linear in them and in the model. `start` is left as it is."""
    draft = _Draft(start or Model())
    for event in events:
        try:
            draft.apply(event)
        except (LookupError, TypeError) as error:
            raise PartrevError(
                f"the event {event.event!r} does not fit the model: {error}",
                "Record events on the version of the part that they are applied to.",
            ) from error
    return draft.model()


def renamed_links(links: tuple[Link, ...], names: Mapping[str, str]) -> tuple[Link, ...]:
    """Point links at the new names of their features. Those into other files stay."""
    return tuple(
        replace(link, feature=names[link.feature]) if link.feature in names and not link.file else link
        for link in links
    )


class _Draft:
    """A model being edited. A feature stays under the key that it came with, whatever it is renamed to."""

    def __init__(self, start: Model) -> None:
        self._keys: dict[str, str] = {}
        self._order = Order()
        self._features: dict[str, Feature] = {}
        self._edits: dict[str, dict[str, Any]] = {}  # the fields of each feature that an event has touched
        self._users: dict[str, set[str]] = defaultdict(set)  # name → keys of those that link, or once linked, to it
        self._document: dict[str, Any] = {"variables": dict(start.variables), "properties": dict(start.properties)}
        for feature in start.features:
            self._add(feature, None)

    def model(self) -> Model:
        features = (Feature(**self._edits[key]) if key in self._edits else self._features[key] for key in self._order)
        return Model(tuple(features), **self._document)

    def apply(self, event: e.Event) -> None:
        match event:
            case e.FeatureAdded():
                self._add(event.feature, event.before)
            case e.FeatureRemoved():
                self._order.remove(self._keys.pop(event.feature))
            case e.FeatureReordered():
                self._order.move(self._keys[event.feature], self._place(event.before))
            case e.FeaturesRenamed():
                self._rename(event.names)
            case e.FeatureRelabelled():
                self._edit(event.feature).update(label=event.label)
            case e.FeatureRetyped():
                self._edit(event.feature).update(kind=event.kind, type=event.type, op=event.op)
            case e.FeatureSuppressed():
                self._edit(event.feature).update(suppressed=event.suppressed)
            case e.FrameSet():
                self._edit(event.feature).update(frame=event.frame, attached=event.attached)
            case e.ParameterSet():
                self._edit(event.feature)["parameters"][event.name] = event.parameter
            case e.ParameterSpliced():
                parameters = self._edit(event.feature)["parameters"]
                parameter = parameters[event.name]
                parameters[event.name] = replace(parameter, value=_spliced(parameter.value, event))
            case e.ParameterRemoved():
                del self._edit(event.feature)["parameters"][event.name]
            case e.ExpressionSet():
                _put(self._edit(event.feature)["expressions"], event.path, event.expression)
            case e.InputsRewired():
                _put(self._edit(event.feature)["inputs"], event.role, event.links or None)
                self._note(self._keys[event.feature], event.links)
            case e.VariableSet():
                self._document["variables"][event.name] = event.variable
            case e.VariableRemoved():
                del self._document["variables"][event.name]
            case e.PropertySet():
                self._document["properties"][event.name] = event.value
            case e.PropertyRemoved():
                del self._document["properties"][event.name]
            case e.KeysReordered():
                owner = self._document if event.feature is None else self._edit(event.feature)
                order = Order(owner[event.table])
                for key, before in event.moves:
                    order.move(key, before)
                owner[event.table] = {key: owner[event.table][key] for key in order}
            case e.OperationBegan():
                pass
            case _:
                assert_never(event)

    def _add(self, feature: Feature, before: str | None) -> None:
        key = str(len(self._features))
        self._order.insert(key, self._place(before))
        self._claim(feature.name, key)
        self._features[key] = feature
        self._note(key, feature.links())

    def _rename(self, names: Mapping[str, str]) -> None:
        keys = {new: self._keys.pop(old) for old, new in names.items()}
        if len(keys) < len(names):
            raise LookupError("two features would share a name")
        for new, key in keys.items():
            self._claim(new, key)
            self._fields(key)["name"] = new
        for user in {user for old in names for user in self._users.pop(old, ())}:
            inputs = self._fields(user)["inputs"]
            for role, links in inputs.items():
                inputs[role] = renamed_links(links, names)
                self._note(user, inputs[role])

    def _claim(self, name: str, key: str) -> None:
        if self._keys.setdefault(name, key) != key:
            raise LookupError(f"the name {name!r} is taken")

    def _place(self, before: str | None) -> str | None:
        return None if before is None else self._keys[before]

    def _note(self, key: str, links: Iterable[Link]) -> None:
        for link in links:
            self._users[link.feature].add(key)

    def _edit(self, name: str) -> dict[str, Any]:
        return self._fields(self._keys[name])

    def _fields(self, key: str) -> dict[str, Any]:
        if key not in self._edits:
            values = {field.name: getattr(self._features[key], field.name) for field in fields(Feature)}
            self._edits[key] = values | {name: dict(values[name]) for name in ("parameters", "expressions", "inputs")}
        return self._edits[key]


def _put(table: dict[str, Any], key: str, value: object) -> None:
    if value is None:
        del table[key]
    else:
        table[key] = value


def _spliced(old: list[Any], event: e.ParameterSpliced) -> list[Any]:
    new: list[Any] = []
    done = 0
    for start, stop, items in event.splices:
        if not isinstance(old, list) or not done <= start <= stop <= len(old):
            raise LookupError(f"{event.name} has no items {start} to {stop}")
        new += [*old[done:start], *items]
        done = stop
    return new + old[done:]
