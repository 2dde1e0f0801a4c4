"""The versions of one part, back through renames and both sides of every merge, each compared with those before."""

import heapq
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import NamedTuple, TypeVar

from partrev.base.errors import BadFileError, ReaderError
from partrev.diff.classify import VARIABLES
from partrev.diff.compare import compare_readings
from partrev.diff.tolerance import same
from partrev.model.dialect import Dialect
from partrev.model.dialects import dialect_of
from partrev.model.differences import Change, FeatureDiff
from partrev.model.feature import Feature, Model, Value
from partrev.parts import formats
from partrev.parts.reading import Reading
from partrev.repo.blame_fields import Renumbering, changes_to_field
from partrev.repo.log import earlier_versions
from partrev.repo.models import Models, is_part
from partrev.storage.records import Version
from partrev.storage.store import Store

Key = TypeVar("Key")


class Traced(NamedTuple):
    """A feature, or one field of it, by the names that it has in one version."""

    feature: str
    field: str | None = None


class VersionStep:
    """The change from one version to the next, as the diff has it: what a CAD program does by itself is nobody's edit.

    Where the new version's events were `recorded` on the earlier one, their ids say which feature is which.
    """

    def __init__(self, earlier: Version | None, old: Reading | None, new: Reading, *, recorded: bool = False) -> None:
        self.earlier = earlier
        self.old, self.new = formats.align(old, new)[:2] if old else (Model(), new.model)
        pairs = _pairs_by_id(old.model, new.model, self.old, self.new) if old and recorded else None
        before, after = replace(old or Reading(self.old), model=self.old), replace(new, model=self.new)
        self.diff = compare_readings(before, after, pairs=pairs)
        self.features = {feature.name: feature for feature in self.diff.features if feature.side != "removed"}

    @cached_property
    def _renumbering(self) -> Renumbering:
        return Renumbering(self.old, self.new)

    @cached_property
    def untouched(self) -> set[str]:
        """The features that keep their names and all of their values."""
        old, new = self.old.by_name, self.new.by_name
        kept = (name for name, each in self.features.items() if each.old_name == name and not each.changes)
        return {name for name in kept if name in old and name in new and old[name].parameters == new[name].parameters}

    def before(self, spot: Traced) -> Traced | None:
        """Give the names that a feature or field had before this step. None where this step brought it in."""
        name = self.features[spot.feature].old_name if spot.feature in self.features else None
        if name is None or (name == VARIABLES and name not in self.old.by_name and not self.old.variables):
            return None
        if spot.field is None:
            return Traced(name)
        field = self._renumbering.earlier(name, spot.feature, spot.field)
        return None if field is None else Traced(name, field)

    def changes(self, spot: Traced, *, derived: bool) -> list[Change]:
        """List this step's changes to a feature or field; with `derived`, also those that only followed others."""
        feature, was = self.features.get(spot.feature), self.before(spot)
        changes = [change for change in feature.changes if derived or not change.derived] if feature else []
        if spot.field is None or was is None:
            return changes
        return changes_to_field(changes, self.old, was.feature, was.field or "", self.new, spot.feature, spot.field)


class TracedEdit(NamedTuple):
    """A version that brought something in, or changed it."""

    version: Version
    spot: Traced
    feature: FeatureDiff
    changes: list[Change]
    added: bool
    model: Model


class PartHistory:
    """Follows features and fields back through the versions of parts. `read` gives a version's reading."""

    def __init__(self, store: Store, read: Callable[[Version], Reading]) -> None:
        self.store = store
        self._read = read
        self.reading = lru_cache(maxsize=8)(self._reading)
        self.causes = cache(self._causes)
        self.unread: dict[str, None] = {}  # the revisions that hold the part only as a blob

    def steps(self, version: Version) -> list[VersionStep]:
        """Give the step to a version from each parent that has the part. A version that is only a blob is skipped."""
        new = self.reading(version)
        assert new
        waiting, found = earlier_versions(self.store.history, version), {}
        for earlier in waiting:
            if old := self.reading(earlier):
                found[earlier] = old
            else:
                waiting += [each for each in earlier_versions(self.store.history, earlier) if each not in waiting]
        # Events lead from the first parent. What a merge brings from another has a new id, and must be matched.
        base = self.store.history.previous(version) if len(waiting) > 1 or not version.previous else waiting[0]
        while base and base not in found:
            base = self.store.history.previous(base)
        steps = [VersionStep(earlier, old, new, recorded=earlier == base) for earlier, old in found.items()]
        return steps or [VersionStep(None, None, new)]

    def trace(
        self,
        start: Version,
        wanted: Mapping[Key, Traced],
        *,
        last: bool = False,
        derived: bool = True,
        within: Collection[str] | None = None,
    ) -> Iterator[tuple[Key, TracedEdit]]:
        """Yield each version that changed one of these, newest first, or only the `last`; in the revisions `within`.

        A merge that took something from one side is not its author, and only that side is followed.
        """
        queue, open_at = [-start.number], {start.number: (start, dict(wanted))}

        def follow(earlier: Version) -> dict[Key, Traced]:
            if earlier.number not in open_at:
                heapq.heappush(queue, -earlier.number)
            return open_at.setdefault(earlier.number, (earlier, {}))[1]

        while queue:
            version, spots = open_at.pop(-heapq.heappop(queue))
            if within is not None and version.revision not in within:
                continue
            steps = self.steps(version)
            if len(steps) == 1 and (step := steps[0]).earlier:
                # Most of what is followed lies in features that this version left alone.
                alone = {key: spot for key, spot in spots.items() if spot.feature in step.untouched}
                spots = {key: spot for key, spot in spots.items() if key not in alone}
                if alone:
                    follow(step.earlier).update(alone)
            for key, spot in spots.items():
                back = [(step, was) for step in steps if (was := step.before(spot))]
                changes = [step.changes(spot, derived=derived) for step, _ in back]
                if not all(changes):
                    back = [back[changes.index([])]]
                elif spot.feature in steps[0].features:
                    own = [change for change in changes[0] if _is_new(change, changes[1:])] if back else []
                    if own or not back:
                        step = back[0][0] if back else steps[0]
                        yield key, TracedEdit(version, spot, step.features[spot.feature], own, not back, step.new)
                        back = [] if last else back
                for step, was in back:
                    assert step.earlier
                    follow(step.earlier)[key] = was

    def _causes(self, version: Version) -> dict[str, str]:
        """By feature: why partrev itself changed it in this version."""
        models = Models(self.store)
        if not is_part(version) or b'"cause":' not in self.store.objects.get(models.event_set(version).events):
            return {}
        named = ((getattr(event, "feature", ""), event.cause) for event in models.events(version) if event.cause)
        return {getattr(feature, "name", feature): cause for feature, cause in named}

    def changed_names(self, old: Version, new: Version) -> set[str]:
        """Give the names and labels of the features, the variables, and the cells and fields that differ."""
        before, after = self.reading(old), self.reading(new)
        changed = [f for f in VersionStep(old, before, after).diff.features if f.changed] if before and after else []
        names = {name for feature in changed for name in (feature.name, feature.label, feature.old_name or "")}
        names |= {change.field for f in changed if f.kind == "variables" for change in f.changes}
        if before and after:
            dialect = dialect_of(after.model)
            for f in (f for f in changed if f.side is None and f.name in after.model.by_name):
                was, now = _said(before.model[f.old_name or f.name], dialect), _said(after.model[f.name], dialect)
                names |= {word for word in was.keys() | now.keys() if was.get(word) != now.get(word)}
        return names

    def _reading(self, version: Version) -> Reading | None:
        try:
            return self._read(version) if is_part(version) else None
        except (BadFileError, ReaderError):
            self.unread[version.revision] = None
            return None


def _pairs_by_id(old: Model, new: Model, aligned_old: Model, aligned_new: Model) -> dict[str, str] | None:
    """Map old names to new. None unless each feature has an id of its own, which one read from a file has not."""
    was, now = ({feature.id: feature.name for feature in model.features if feature.id} for model in (old, new))
    if (len(was), len(now)) != (len(old.features), len(new.features)):
        return None
    pairs = {name: now[identity] for identity, name in was.items() if identity in now}
    # The CAD program itself may add a feature or change its kind. The events hold a new one then; the alignment not.
    for name in (aligned_old.by_name.keys() - pairs.keys()) & (aligned_new.by_name.keys() - pairs.values()):
        sides = ((old, aligned_old), (new, aligned_new))
        if any(name not in model.by_name or model[name].kind != aligned[name].kind for model, aligned in sides):
            pairs[name] = name
    return {name: pairs[name] for name in aligned_old.by_name if name in pairs}


def _said(feature: Feature, dialect: Dialect) -> dict[str, object]:
    fields = dialect.separable_fields(feature)
    return {word: feature.expressions.get(key) or feature.parameters[key] for key, word in fields}


def _is_new(change: Change, others: list[list[Change]]) -> bool:
    """Whether no other parent has it either. A size with its x from one side and its y from the other is not new."""
    rivals = [next((other for other in changes if other.field == change.field), None) for changes in others]
    if not all(rivals):
        return False
    new, olds = _flat(change.new), [_flat(each.old) for each in (change, *rivals) if each]
    if not others or len(new) == 1 or any(len(old) != len(new) for old in olds):
        return True
    return any(not any(same(old[n], item) for old in olds) for n, item in enumerate(new))


def _flat(value: Value) -> list[Value]:
    if isinstance(value, list | dict):
        return [leaf for item in (value.values() if isinstance(value, dict) else value) for leaf in _flat(item)]
    return [value]
