"""What the index holds of each part: its features, their numbers, and the other files that they refer to."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from partrev.model.dialect import Dialect
from partrev.model.dialects import dialect_of
from partrev.model.feature import Feature, Model, Value
from partrev.model.tree import TreeIndex
from partrev.parts import formats
from partrev.repo.models import Models, is_part
from partrev.storage.facts import Delta, Fact
from partrev.storage.records import Version
from partrev.storage.store import Store

# Raise it whenever the same model would give other facts, as when subtree hashes change.
_INDEX_VERSION = 1

# A feature's topic is its kind and type. It has a fact for each number, and one with no field for its subtree's hash.
# Earlier releases answer `references` from this other topic, and their `verify` expects it.
# In it, the field is "link" or "expression", and the value the other file or document as written.
REFERENCES = "references"
VARIABLES = '["variable",""]'

_DIMENSIONS = dict.fromkeys(("Distance", "DistanceX", "DistanceY", "Radius", "Diameter"), "mm") | {"Angle": "deg"}
_LARGEST = 1e300


def method() -> str:
    """Name the way in which facts are made. An index that was made in another is thrown away."""
    return f"{formats.READER_VERSION}.{_INDEX_VERSION}"


def delta(old: Model | None, new: Model | None) -> Delta:
    """Give the facts that begin and cease to hold between two models."""
    was, now = facts_of(old), facts_of(new)
    return {fact: fact in now for fact in sorted(was ^ now, key=repr)}


def complete(store: Store, models: Models) -> list[Version]:
    """Index whatever is not indexed yet, as after a new reader or a deleted cache. Gives every version."""
    versions = store.history.versions()

    def missing() -> list[Version]:
        done = store.facts.indexed(method())
        return [version for version in versions if version.number not in done and is_part(version)]

    if waiting := by_part(missing()):
        for version in (each for each in waiting if models.can_wait(each)):
            models.event_set(version)  # before the transaction, which keeps others waiting
        with store.writing():
            store.facts.begin(method())
            store.facts.drop_unmarked(method())
            for version in by_part(missing()):
                old = models.model(store.history.previous(version))
                store.facts.add(version.number, method(), delta(old, models.model(version)))
    return versions


def by_part(versions: Sequence[Version]) -> list[Version]:
    """Sort versions so that each part's are together and oldest first, and each model folds from the one before."""
    return sorted(versions, key=lambda version: (version.part, version.number))


def holding(versions: Sequence[Version], deltas: Mapping[int, Delta]) -> Iterator[tuple[Version, set[Fact]]]:
    """Yield each version that holds any of these facts, oldest first, with those that it holds."""
    held: dict[str, dict[str | None, set[Fact]]] = defaultdict(dict)  # by part, then revision
    for version in versions:
        if version.number in deltas or version.part in held:
            facts = held[version.part].get(version.previous, set()) if is_part(version) else set()
            if changes := deltas.get(version.number):
                facts = {fact for fact in (*facts, *changes) if changes.get(fact, True)}
            held[version.part][version.revision] = facts
            if facts:
                yield version, facts


def topic_of(kind: str, own_type: str) -> str:
    """Give the topic under which features of this kind and type are indexed."""
    return json.dumps([kind, own_type], separators=(",", ":"))


def kinds_in(topic: str) -> tuple[str, str]:
    """Give the kind and the type that a topic stands for."""
    kind, own_type = json.loads(topic)
    return kind, own_type


def subtree_hashes(model: Model) -> dict[str, str]:
    """Hash each feature with all that it is made from, whatever their names."""
    return {name: digest[:16] for name, digest in TreeIndex(model).hashes.items()}


def facts_of(model: Model | None) -> set[Fact]:
    """Give all that the index holds of a model."""
    if model is None:
        return set()
    hashes, dialect = subtree_hashes(model), dialect_of(model)
    facts = set()
    for feature in model.features:
        of = (topic_of(feature.kind, feature.type), feature.name, feature.title)
        facts.add(Fact(*of, "", "", "", hashes[feature.name]))
        facts |= {
            Fact(*of, field, alias, unit, float(v))
            for field, alias, unit, v in _values(feature, dialect)
            if _is_number(v)
        }
        facts |= {Fact(REFERENCES, feature.name, "", via, "", "", written) for via, written in _references(feature)}
    for name, variable in model.variables.items():
        if _is_number(variable.value):
            facts.add(Fact(VARIABLES, name, name, name, "", variable.unit, float(variable.value)))
    return facts


def _is_number(value: Value) -> bool:
    return type(value) in (int, float) and abs(value) < _LARGEST


def _values(feature: Feature, dialect: Dialect) -> Iterator[tuple[str, str, str, Value]]:
    for name, parameter in feature.parameters.items():
        value, unit = parameter.value, parameter.unit
        if not isinstance(value, list):
            yield parameter.alias or name, "", unit, value
        elif name == "Constraints":
            for constraint in value:
                if isinstance(constraint, dict) and (kind := constraint.get("kind")) in _DIMENSIONS:
                    named = constraint.get("name")
                    yield named or kind, kind if named else "", _DIMENSIONS[kind], constraint.get("value")
        elif name == dialect.edge_sizes_field:
            size = "Radius" if feature.kind == "fillet" else "Size"
            yield from ((size, "", "mm", item) for edge in value if isinstance(edge, list) for item in edge[1:])
        elif unit and len(value) <= 3:
            yield from ((f"{name}[{position}]", name, unit, item) for position, item in enumerate(value))


def _references(feature: Feature) -> Iterator[tuple[str, str]]:
    yield from (("link", link.file) for link in feature.links() if link.file)
    for text in feature.expressions.values():
        if "#" in text:
            from partrev.model.expressions import references

            yield from (("expression", reference.document) for reference in references(text) if reference.document)
