"""Searches through all of history. They read the index, and fold a part only to follow a renamed feature."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from partrev.base.errors import PartrevError
from partrev.model.feature import Model
from partrev.model.units import Quantity, read_quantity
from partrev.parts import formats
from partrev.repo import index
from partrev.repo.models import Models
from partrev.storage.facts import Fact
from partrev.storage.records import Version
from partrev.storage.store import Store

# A number in mm or degrees, or text with a unit.
Bound: TypeAlias = float | str | None

_NOISE = 1e-9
# The kinds that no one operation makes. A pocket, a groove, a fillet or a chamfer is the operation of that name.
_SHAPE_KINDS = ("hole", "slot", "step", "boss", "passage")


@dataclass(frozen=True, slots=True)
class Match:
    """A feature, or one number of it, with the revisions that hold it."""

    path: str
    name: str
    label: str
    kind: str
    parameter: str | None
    value: float | None
    unit: str
    revisions: tuple[str, ...]  # those that committed the part with it, newest first
    current: bool  # HEAD holds it
    recognised: int = 0  # how many such there are in the shape, where it was found there; `name` is what made them


@dataclass(frozen=True, slots=True)
class Found:
    """The result of a search."""

    matches: tuple[Match, ...]
    not_searched: tuple[str, ...]  # PATH@REV of each part that was not searched, or not all of it
    reasons: Mapping[str, str] = field(default_factory=dict)  # for each of those
    other_versions: int = 0  # of parts, in which only the operations were searched, and not the shape


class _Run(NamedTuple):
    """A fact, and the versions of one part at one path that hold it without a break; oldest first."""

    fact: Fact
    versions: list[Version]


def features(store: Store, kind: str | None, parameter: str | None, low: Bound, high: Bound, at: str | None) -> Found:
    """Find the features of a kind that have a parameter within bounds, in all of history or `at` one revision."""

    def of_kind(neutral: str, own: str) -> bool:
        return kind is None or loosely(kind) in map(loosely, (neutral, own, own.rpartition("::")[2]))

    if parameter is None and low is None and high is None:
        return _found(store, of_kind, lambda fact: not fact.field or fact.topic == index.VARIABLES, at)
    least, most, unit = bounds(low, high)

    def wanted(fact: Fact) -> bool:
        if isinstance(fact.value, str) or not least <= fact.value <= most or unit not in ("", fact.unit):
            return False
        return parameter is None or loosely(parameter) in (loosely(fact.field), loosely(fact.alias))

    return _found(store, of_kind, wanted, at)


def version_name(version: Version) -> str:
    """Write a version as PATH@REV."""
    return f"{version.path}@{version.revision[:12]}"


def is_shape_kind(kind: str) -> bool:
    """Tell whether a kind is one to look for in the shapes too, such as "hole" or "blind slot"."""
    return ":" not in kind and loosely(kind).endswith(_SHAPE_KINDS)


def subtrees(store: Store, model: Model, feature: str, path: str, at: str | None) -> Found:
    """Find the features with the same subtree as one, given by name or label, of the model that came from `path`."""
    names = [feature] if feature in model.by_name else [f.name for f in model.features if f.label == feature]
    if len(names) != 1:
        cause = f"{' and '.join(names)} are both labelled" if names else "no feature has the name or label"
        raise PartrevError(f"{cause} {feature!r}", "`partrev tree PART` lists the features by name.", path=path)
    digest, its_kind = index.subtree_hashes(model)[names[0]], model[names[0]].kind
    return _found(store, lambda kind, _: kind == its_kind, lambda fact: fact.value == digest, at)


def _found(store: Store, of_kind: Callable[[str, str], bool], wanted: Callable[[Fact], bool], at: str | None) -> Found:
    models = Models(store)
    versions = index.complete(store, models)
    head = store.history.tree(store.history.head().revision)
    tree = store.history.tree(at) if at else None

    def counts(version: Version) -> bool:
        return tree is None or tree.get(version.part) == version

    topics = [t for t in store.facts.topics() if t != index.REFERENCES and of_kind(*index.kinds_in(t))]
    held = (each for each in index.holding(versions, store.facts.search(topics, wanted)) if counts(each[0]))
    holders: dict[tuple[str, Fact], set[Version]] = defaultdict(set)
    for fact, run in _under_last_names(models, _runs(held)):
        holders[run[0].path, fact].update(run)
    matches = [
        _match(path, fact, holding, any(head.get(version.part) == version for version in holding))
        for (path, fact), holding in sorted(
            holders.items(), key=lambda item: (item[0][0], item[0][1][1:], item[0][1].topic)
        )
    ]
    unread = store.event_sets.problems(formats.READER_VERSION)
    skipped = {version_name(v): "it is stored only as a blob" for v in versions if v.number in unread and counts(v)}
    return Found(tuple(matches), tuple(skipped), skipped)


def _runs(held: Iterable[tuple[Version, set[Fact]]]) -> list[_Run]:
    """Gather the versions, given oldest first, into runs."""
    runs: list[_Run] = []
    run_at: dict[tuple[str, str, str | None], dict[Fact, _Run]] = {}  # by part, path and revision
    for version, facts in held:
        before = run_at.get((version.part, version.path, version.previous), {})
        now = run_at[version.part, version.path, version.revision] = {}
        for fact in facts:
            shown = fact if fact.field else fact._replace(value=0.0)  # the hash of a subtree is not shown
            now[shown] = before.get(shown) or _Run(shown, [])
            now[shown].versions.append(version)
            if shown not in before:
                runs.append(now[shown])
    return runs


def _under_last_names(models: Models, runs: list[_Run]) -> Iterator[_Run]:
    """Give each run the name and label that its feature, known by its id, had when it last matched."""
    alike: dict[tuple[str, Fact], list[_Run]] = defaultdict(list)
    for run in runs:
        alike[run.versions[0].path, run.fact._replace(feature="", label="")].append(run)
    doubtful = []
    for group in alike.values():
        # Ids take a fold, which is spared where all have one name, or stand side by side in one version.
        named_alike = len({run.fact for run in group}) == 1
        if named_alike or group[0].fact.topic == index.VARIABLES or len({run.versions[-1] for run in group}) == 1:
            yield from group
        else:
            doubtful += group
    folded = lru_cache(maxsize=1)(models.folded)
    same: dict[tuple[str, str, Fact], list[_Run]] = defaultdict(list)
    for run in sorted(doubtful, key=lambda run: (run.versions[-1].part, run.versions[-1].number)):
        fact, last = run.fact, run.versions[-1]
        same[last.path, folded(last)[fact.feature].id, fact._replace(feature="", label="")].append(run)
    for group in same.values():
        # An author's own events may give a copy the id of its original.
        is_one = len({run.versions[-1] for run in group}) == len(group)
        yield from (run._replace(fact=group[-1].fact) if is_one else run for run in group)


def _match(path: str, fact: Fact, versions: set[Version], current: bool) -> Match:
    kind, _ = index.kinds_in(fact.topic)
    value = float(fact.value) if fact.field else None
    revisions = tuple(version.revision for version in sorted(versions, key=lambda version: -version.number))
    return Match(path, fact.feature, fact.label, kind, fact.field or None, value, fact.unit, revisions, current)


def bounds(low: Bound, high: Bound) -> tuple[float, float, str]:
    """Give the bounds with room for noise, and the unit that they have, if any."""
    given = [read_quantity(bound) if isinstance(bound, str) else bound for bound in (low, high)]
    units = {bound.unit for bound in given if isinstance(bound, Quantity)} - {""}
    if len(units) > 1:
        raise PartrevError(f"{low} and {high} measure different things", "Give both ends of the range in like units.")
    first, last = (bound.value if isinstance(bound, Quantity) else bound for bound in given)
    least = -math.inf if first is None else first - _NOISE * max(1, abs(first))
    most = math.inf if last is None else last + _NOISE * max(1, abs(last))
    if least > most:
        hint = "Give the smaller end first. A number without a unit is in mm or degrees."
        raise PartrevError(f"the range from {low} to {high} is empty", hint)
    return least, most, min(units, default="")


def loosely(word: str) -> str:
    """Give a word without its case, spaces and dashes."""
    return re.sub(r"[\s_-]", "", word).casefold()
