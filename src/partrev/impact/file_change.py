"""What a change does within one file, and what other files get from that."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from partrev.impact.features import SHAPE, Node, is_borrowed, is_measured, is_sheet
from partrev.model.differences import PartDiff
from partrev.model.feature import Feature, Model
from partrev.parts.graph import Edge


@dataclass
class Touch:
    """What a change does within one file."""

    model: Model = field(default_factory=Model)
    old_model: Model = field(default_factory=Model)
    nodes: set[Node] = field(default_factory=set)
    doubted: set[Node] = field(default_factory=set)  # of those, the ones that may have changed, for all we know
    held: set[Node] = field(default_factory=set)  # of those, the ones that follow another file's shape
    whole: bool = False  # it has no model to look into, so all of it counts
    reads: bool = False  # it reads a changed value, whether or not anything comes of that
    error: str = ""  # why the new version cannot be read
    diff: PartDiff | None = None  # of a file that was edited
    cause: Edge | None = None  # with only the reads that changed

    def __bool__(self) -> bool:
        return bool(self.nodes or self.whole or self.reads)

    def features(self, nodes: Iterable[Node] | None = None) -> list[Feature]:
        """Those that are reached and are more than a table of values, in the part's order."""
        names = {name for name, key in (self.nodes if nodes is None else nodes) if key == SHAPE}
        both = {**self.model.by_name, **self.old_model.by_name} | self.model.by_name
        return [feature for name, feature in both.items() if name in names and not is_sheet(feature)]

    @cached_property
    def shaped(self) -> bool:
        return self.whole or any(not _is_drawn(feature) for feature in self.features())

    def called(self, word: str) -> Feature | None:
        return self._words.get(word)

    @cached_property
    def _words(self) -> dict[str, Feature]:
        features = (*self.old_model.features, *self.model.features)
        return {feature.title: feature for feature in features} | {feature.name: feature for feature in features}

    def state_of(self, word: str, key: str) -> str:
        """What an expression gets from here: a "changed" or "doubted" value, a changed "object", or nothing new."""
        feature = self.called(word)
        if self.whole or feature is None:
            return "doubted" * self.whole
        name, reached = feature.name, (feature.name, SHAPE) in self.nodes
        if reached and is_borrowed(feature, key):  # the reader works it out from what the link shows
            return "doubted" if (name, SHAPE) in self.doubted else "changed"
        if (name, key) in self.doubted or (reached and is_measured(feature, key)):
            return "doubted"
        relabelled = (name, "Label") in self.nodes and word != name
        if (name, key) in self.nodes or relabelled or (reached and key == "cells"):
            return "changed"
        return "object" * (reached and key in ("_self", ""))


def _is_drawn(feature: Feature) -> bool:
    return feature.type.startswith(("TechDraw::", "Drawing::"))
