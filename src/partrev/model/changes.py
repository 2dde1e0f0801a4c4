"""The events that lead from one model to another. They are exact: what counts as noise is for the diff to say."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from partrev.model import events as e
from partrev.model.feature import Feature, Model, Parameter
from partrev.model.fold import renamed_links
from partrev.model.order import moves_between, rising

_LONG_LIST = 5  # a shorter one, such as a vector, reads better when set whole


def events_between(old: Model, new: Model, pairs: Mapping[str, str] | None = None) -> list[e.Event]:
    """Give the events that, folded on `old`, make `new`.

    `pairs` maps old names to new; without it, equal names pair up. A paired feature keeps its id. An added one has
    the id that it has in `new`; see `with_ids`.
    """
    if pairs is None:
        pairs = {name: name for name in old.by_name if name in new.by_name}
    names = {was: now for was, now in pairs.items() if was != now}
    earlier = {pairs[feature.name]: feature for feature in old.features if feature.name in pairs}
    places = dict(moves_between(earlier, list(new.by_name)))

    events = list(_document_events(old, new))
    events += [e.FeatureRemoved(feature=name) for name in old.by_name if name not in pairs]
    if names:
        events.append(e.FeaturesRenamed(names=names))
    for feature in new.features:
        if feature.name not in earlier:
            events.append(e.FeatureAdded(feature=feature, before=places[feature.name]))
            continue
        if feature.name in places:
            events.append(e.FeatureReordered(feature=feature.name, before=places[feature.name]))
        if names or earlier[feature.name] is not feature:
            events += _feature_events(earlier[feature.name], feature, names)
    return events


def with_ids(events: Iterable[e.Event], seed: str) -> list[e.Event]:
    """Mint an id for each added feature that lacks one. The same seed and name always give the same id."""
    times: Counter[str] = Counter()
    minted = []
    for event in events:
        if isinstance(event, e.FeatureAdded) and not event.feature.id:
            name = event.feature.name
            times[name] += 1
            digest = hashlib.sha256(ascii((seed, name, times[name])).encode()).hexdigest()
            event = event.model_copy(update={"feature": replace(event.feature, id=digest[:16])})
        minted.append(event)
    return minted


def _document_events(old: Model, new: Model) -> Iterator[e.Event]:
    for name in _differing(old.properties, new.properties):
        if name in new.properties:
            yield e.PropertySet(name=name, value=new.properties[name])
        else:
            yield e.PropertyRemoved(name=name)
    for name in _differing(old.variables, new.variables):
        if name in new.variables:
            yield e.VariableSet(name=name, variable=new.variables[name])
        else:
            yield e.VariableRemoved(name=name)
    yield from _reordered(None, old, new, "properties", "variables")


def _feature_events(old: Feature, new: Feature, names: Mapping[str, str]) -> Iterator[e.Event]:
    name = new.name
    if (old.kind, old.type, old.op) != (new.kind, new.type, new.op):
        yield e.FeatureRetyped(feature=name, kind=new.kind, type=new.type, op=new.op)
    if old.label != new.label:
        yield e.FeatureRelabelled(feature=name, label=new.label)
    if old.suppressed != new.suppressed:
        yield e.FeatureSuppressed(feature=name, suppressed=new.suppressed)
    if (old.frame, old.attached) != (new.frame, new.attached):
        yield e.FrameSet(feature=name, frame=new.frame, attached=new.attached)
    for key in _differing(old.parameters, new.parameters):
        yield _parameter_event(name, key, old.parameters.get(key), new.parameters.get(key))
    for path in _differing(old.expressions, new.expressions):
        yield e.ExpressionSet(feature=name, path=path, expression=new.expressions.get(path))
    inputs = {role: renamed_links(links, names) for role, links in old.inputs.items()}
    for role in _differing(inputs, new.inputs):
        yield e.InputsRewired(feature=name, role=role, links=new.inputs.get(role, ()))
    yield from _reordered(name, old, new, "parameters", "expressions", "inputs")


def _parameter_event(feature: str, name: str, old: Parameter | None, new: Parameter | None) -> e.Event:
    if new is None:
        return e.ParameterRemoved(feature=feature, name=name)
    if old and _is_long(old.value) and _is_long(new.value) and replace(old, value=new.value) == new:
        splices = _splices(old.value, new.value)
        if sum(len(items) for _, _, items in splices) < len(new.value):
            return e.ParameterSpliced(feature=feature, name=name, splices=splices)
    return e.ParameterSet(feature=feature, name=name, parameter=new)


def _is_long(value: object) -> bool:
    return isinstance(value, list) and len(value) >= _LONG_LIST


def _splices(old: list[Any], new: list[Any]) -> tuple[tuple[int, int, tuple[Any, ...]], ...]:
    """Keep the longest run in order of the items that both lists hold once, and like items beside those."""
    was, now = [repr(item) for item in old], [repr(item) for item in new]
    in_old, in_new = Counter(was), Counter(now)
    place = {item: i for i, item in enumerate(was) if in_old[item] == in_new[item] == 1}
    shared = {place[item]: j for j, item in enumerate(now) if item in place}
    splices = []
    i = j = 0
    for anchor in [*sorted(rising(shared)), len(was)]:
        stop, end = anchor, shared.get(anchor, len(now))
        following = stop + 1, end + 1
        while i < stop and j < end and was[i] == now[j]:
            i, j = i + 1, j + 1
        while i < stop and j < end and was[stop - 1] == now[end - 1]:
            stop, end = stop - 1, end - 1
        if i < stop or j < end:
            splices.append((i, stop, tuple(new[j:end])))
        i, j = following
    return tuple(splices)


def _differing(old: Mapping[str, object], new: Mapping[str, object]) -> Iterator[str]:
    yield from (key for key in old if key not in new)
    # Equality alone would take 1, 1.0 and True for one value.
    yield from (key for key in new if key not in old or old[key] != new[key] or repr(old[key]) != repr(new[key]))


def _reordered(feature: str | None, old: object, new: object, *tables: e.Table) -> Iterator[e.Event]:
    for table in tables:
        was, now = getattr(old, table), getattr(new, table)
        landed = [key for key in was if key in now] + [key for key in now if key not in was]
        if landed != list(now):
            yield e.KeysReordered(feature=feature, table=table, moves=tuple(moves_between(landed, list(now))))
