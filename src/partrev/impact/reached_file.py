"""What a change does within one file, and what other files get from that."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from partrev.impact.feature_graph import ITSELF, LABEL, SHAPE, FeatureGraph, Node, is_sheet
from partrev.model.differences import PartDiff
from partrev.model.feature import Feature, Model
from partrev.parts.graph import Edge

_ALL_CELLS = "cells"  # as a formula names a range of a table


@dataclass
class ReachedFile:
    """What a change does within one file. It is false where that is nothing."""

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

    @cached_property
    def graph(self) -> FeatureGraph:
        """The graph of the new model."""
        return FeatureGraph(self.model)

    def features(self, nodes: Iterable[Node] | None = None) -> list[Feature]:
        """List the features that are reached, or that `nodes` name, in the part's order. Tables are left out."""
        names = {name for name, key in (self.nodes if nodes is None else nodes) if key == SHAPE}
        both = {**self.model.by_name, **self.old_model.by_name} | self.model.by_name
        return [feature for name, feature in both.items() if name in names and not is_sheet(feature)]

    @cached_property
    def shaped(self) -> bool:
        """Whether a solid may have changed."""
        return self.whole or any(not self.graph.tracing.is_drawn(feature) for feature in self.features())

    @cached_property
    def _words(self) -> dict[str, Feature]:
        features = (*self.old_model.features, *self.model.features)
        return {feature.title: feature for feature in features} | {feature.name: feature for feature in features}

    def state_of(self, word: str, key: str) -> Literal["changed", "doubted", "object"] | None:
        """Say what a formula elsewhere gets from a field: a "changed" or "doubted" value, or a changed "object"."""
        feature = self._words.get(word)
        if self.whole or feature is None:
            return "doubted" if self.whole else None
        name, reached = feature.name, (feature.name, SHAPE) in self.nodes
        if reached and self.graph.tracing.is_borrowed(feature, key):  # the reader works it out from what the link shows
            return "doubted" if (name, SHAPE) in self.doubted else "changed"
        if (name, key) in self.doubted or (reached and self.graph.is_measured(feature, key)):
            return "doubted"
        relabelled = (name, LABEL) in self.nodes and word != name
        if (name, key) in self.nodes or relabelled or (reached and key == _ALL_CELLS):
            return "changed"
        return "object" if reached and key in (ITSELF, SHAPE) else None
