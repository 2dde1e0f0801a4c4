"""Within one part: which values differ between two versions, and which features and cells follow from which."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeAlias

from partrev.diff.tolerance import same_frame, same_parameter
from partrev.model.expressions import Resolver
from partrev.model.feature import Feature, Model, Parameter
from partrev.parts import formats

# A feature's name and one of its fields; SHAPE for the feature as a whole. Variables belong to the feature "".
Node: TypeAlias = tuple[str, str]
SHAPE = ""

# What a formula in any format calls these fields of a feature, and the feature itself.
LABEL, PLACEMENT, ITSELF = "Label", "Placement", "_self"


def is_sheet(feature: Feature) -> bool:
    """Tell whether a feature is only a table of values."""
    return feature.kind in ("spreadsheet", "variables")


def differences(old: Model, new: Model) -> Iterator[Node]:
    """Yield the fields and features that differ between two versions of a model.

    A cell counts under its address and its alias, each by itself: an inserted row changes no alias's value.
    """
    for name in dict.fromkeys((*new.by_name, *old.by_name)):
        was, now = old.by_name.get(name), new.by_name.get(name)
        if was is now:
            continue
        yield from ((name, field) for field in _fields_differing(was, now))
        if was and now:
            if was.title != now.title:
                yield name, LABEL
            if not same_frame(was.frame, now.frame):
                yield name, PLACEMENT
        if not was or not now or _wiring(was) != _wiring(now):
            yield name, SHAPE
    values = [{name: Parameter(v.value, v.unit) for name, v in model.variables.items()} for model in (old, new)]
    yield from (("", name) for name in _differing(*values))


def _wiring(feature: Feature) -> object:
    return feature.type, feature.kind, feature.op, feature.suppressed, feature.inputs


def _fields_differing(*versions: Feature | None) -> Iterator[str]:
    def fields(feature: Feature | None) -> dict[str, Parameter]:
        own = {key: item for key, item in (feature.parameters if feature else {}).items() if not item.computed}
        return own | {item.alias: item for item in own.values() if item.alias}

    return _differing(*map(fields, versions))


def _differing(old: dict[str, Parameter], new: dict[str, Parameter]) -> Iterator[str]:
    for key in dict.fromkeys((*new, *old)):
        if key not in old or key not in new or not same_parameter(old[key], new[key]):
            yield key


class FeatureGraph:
    """Which features and fields of one model follow from which, by inputs and by formulas."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.resolver = Resolver(model)
        form = formats.of_model(model)
        self.tracing = form.tracing()
        self._captions = {LABEL, form.dialect.description_field or LABEL}  # fields that have no bearing on a shape

    def node(self, feature: Feature, field: str) -> Node:
        """Give the node of a field as a formula, an alias or a setting spells it."""
        return feature.name, self.resolver.key(feature, field) or str(self.resolver.path(feature, field)[0])

    def is_measured(self, feature: Feature, field: str) -> bool:
        """Tell whether a field comes from the feature's geometry, so that only its CAD program can work it out."""
        is_given = is_sheet(feature) or field in (ITSELF, "Name", *self._captions)
        return not is_given and self.tracing.is_measured(feature, field)

    def through_links(self, starts: Iterable[Node]) -> set[Node]:
        """Give these nodes and all that follows from them through inputs."""
        return self._spread(starts, self._links)

    def through_all(self, starts: Iterable[Node]) -> set[Node]:
        """Give these nodes and all that follows from them through inputs and formulas, whatever the values."""
        starts = list(starts)
        return self._spread(starts, self._links, self._reads) if starts else set()

    @cached_property
    def _links(self) -> dict[Node, list[Node]]:
        after = defaultdict(list)
        for name, source in self.tracing.sources(self.model):
            after[source, SHAPE].append((name, SHAPE))
        return after

    @cached_property
    def _reads(self) -> dict[Node, list[Node]]:
        after = defaultdict(list)
        for feature in (*self.model.features, self.resolver.variables):
            for field in feature.expressions:
                for name, key in self.resolver.reads(feature, field):
                    source = self.model.by_name.get(name)
                    whole = source is not None and (key == ITSELF or self.is_measured(source, key))
                    after[name, SHAPE if whole else key].append(self.node(feature, field))
        return after

    def _spread(self, starts: Iterable[Node], *edges: dict[Node, list[Node]]) -> set[Node]:
        queue = list(starts)
        reached = set(queue)
        for node in queue:
            whole = [] if node[1] in self._captions else [(node[0], SHAPE)]
            for other in (*whole, *(other for after in edges for other in after.get(node, ()))):
                if other not in reached:
                    reached.add(other)
                    queue.append(other)
        return reached
