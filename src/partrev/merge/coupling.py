"""Values of one feature that the CAD program works out from each other, such as a hole's size and its diameter."""

from collections.abc import Collection, Iterator, Mapping

from partrev.diff.tolerance import same
from partrev.model.conflicts import Side
from partrev.model.expressions.draft import FeatureDraft, Reactions
from partrev.model.feature import Feature, Value


class Coupling:
    """Replays each side's edits on the base, to tell what its author typed from what followed."""

    def __init__(self, base: Feature, sides: Mapping[Side, Feature], reactions: type[Reactions]) -> None:
        self._base, self._reactions = base, reactions
        self.typed = {side: self._typed(feature) for side, feature in sides.items()}

    def followed(self, side: Side, key: str) -> bool:
        """Whether a side's value was left to the program, and not typed."""
        return key in self._base.parameters and key not in self.typed[side]

    def together(self, merged: Mapping[str, Value]) -> tuple[dict[str, Value], list[str]]:
        """Give the values after both sides' edits, and the typed ones that the program would then not keep.

        `merged` decides where both sides typed one value.
        """
        ours, theirs = self.typed.values()
        typed = ours | theirs | {key: merged[key] for key in ours.keys() & theirs.keys()}
        values, undone = self._replayed(typed)
        undone_alone = {key for own in self.typed.values() for key in self._replayed(own)[1]}
        # A result that no reaction touches, such as a depth that is measured on the solid, stays a side's.
        inputs = {key for key, item in self._base.parameters.items() if not item.computed}
        known = {key: value for key, value in values.items() if key in inputs or value != self._base.value(key)}
        return known, [key for key in undone if key not in undone_alone]

    def _typed(self, side: Feature) -> dict[str, Value]:
        draft, typed = FeatureDraft(self._base, reactions=self._reactions), {}
        for key in _in_order(draft, [key for key in side.parameters if key in self._base.parameters]):
            item = side.parameters[key]
            if not item.computed and not same(draft.raw(key), item.value, 0):
                typed[key] = item.value
                _put(draft, key, item.value)
        return typed

    def _replayed(self, typed: Mapping[str, Value]) -> tuple[dict[str, Value], list[str]]:
        draft = FeatureDraft(self._base, reactions=self._reactions)
        for key in _in_order(draft, typed):
            _put(draft, key, typed[key])
        draft.reactions.finished()
        values = {key: item.value for key, item in draft.parameters.items()}
        return values, [key for key in typed if not same(values[key], typed[key], 0) or draft.reactions.is_idle(key)]


def is_coupled(feature: Feature, reactions: type[Reactions]) -> bool:
    """Whether any of a feature's values follows from another."""
    sources = FeatureDraft(feature, reactions=reactions).reactions.sources
    return any(map(sources, feature.parameters))


def _in_order(draft: FeatureDraft, keys: Collection[str]) -> Iterator[str]:
    """Each after those that it follows from. Words go first, since a mode decides what follows from what."""
    waiting = sorted(keys, key=lambda key: not isinstance(draft.raw(key), str))
    while waiting:
        key = next((key for key in waiting if set(waiting).isdisjoint(draft.reactions.sources(key))), waiting[0])
        waiting.remove(key)
        yield key


def _put(draft: FeatureDraft, key: str, value: Value) -> None:
    choices = draft.reactions.choices(key)
    if not choices or value in choices:
        draft.keep(key, value)
        draft.reactions.changed(key)
