"""Within one part: which values differ between two versions, and which features and cells follow from which."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeAlias

from partrev.diff.tolerance import same_frame, same_parameter
from partrev.formats.freecad.builders.variants import is_varied, read_by_copy
from partrev.model.expressions import Resolver
from partrev.model.expressions.resolver import BUILT_IN
from partrev.model.feature import Feature, Link, Model, Parameter

# A feature's name and one of its fields; SHAPE for the feature as a whole. Variables belong to the feature "".
Node: TypeAlias = tuple[str, str]
SHAPE = ""

_NOT_SHAPE = ("Label", "Label2")


def is_sheet(feature: Feature) -> bool:
    return feature.kind in ("spreadsheet", "variables")


def is_page(feature: Feature) -> bool:
    return feature.kind == "drawing page"


def followed_links(feature: Feature) -> Iterator[tuple[str, Link]]:
    """With their roles. A frozen binder follows nothing, and a binder's Context only says where it is."""
    if feature.value("BindMode", "Synchronized") == "Synchronized":
        yield from ((role, link) for role, links in feature.inputs.items() if role != "Context" for link in links)


def is_borrowed(feature: Feature, field: str) -> bool:
    """Whether the feature is a link, and the field one of the object that it shows."""
    return "LinkedObject" in feature.inputs and field not in (*feature.parameters, *feature.inputs, *BUILT_IN, SHAPE)


def is_measured(feature: Feature, field: str) -> bool:
    """Whether the field comes from the feature's geometry, so that only its CAD program can work it out again."""
    if is_sheet(feature) or field in ("_self", "Name", *_NOT_SHAPE):
        return False
    if field == "Constraints":
        return not all(constraint.get("driving", True) for constraint in feature.value(field) or ())
    if field in ("Placement", "LinkPlacement"):
        return feature.attached
    return field == "Geometry" or field not in feature.parameters or feature.parameters[field].computed


def differences(old: Model, new: Model) -> Iterator[Node]:
    """A cell counts under its address and its alias, each by itself: an inserted row changes no alias's value."""
    for name in dict.fromkeys((*new.by_name, *old.by_name)):
        was, now = old.by_name.get(name), new.by_name.get(name)
        if was is now:
            continue
        yield from ((name, field) for field in _fields_differing(was, now))
        if was and now:
            yield from [(name, "Label")] * (was.title != now.title)
            yield from [(name, "Placement")] * (not same_frame(was.frame, now.frame))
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
    def __init__(self, model: Model) -> None:
        self.model = model
        self.resolver = Resolver(model)

    def node(self, feature: Feature, field: str) -> Node:
        """That of a field as an expression, an alias or a setting spells it."""
        return feature.name, self.resolver.key(feature, field) or str(self.resolver.path(feature, field)[0])

    def through_links(self, starts: Iterable[Node]) -> set[Node]:
        return _spread(starts, self._links)

    def through_all(self, starts: Iterable[Node]) -> set[Node]:
        """Along expressions too, whatever their values."""
        starts = list(starts)
        return _spread(starts, self._links, self._reads) if starts else set()

    @cached_property
    def _links(self) -> dict[Node, list[Node]]:
        after = defaultdict(list)
        sheets = {feature.name for feature in self.model.features if is_sheet(feature)}
        for feature in self.model.features:
            for role, link in followed_links(feature):
                if not link.file and not (role == "Group" and link.feature in sheets):
                    # A joint names its members by a way down from the assembly: "Bolt.Face1".
                    ways = (
                        {element.partition(".")[0] for element in link.elements} if feature.kind == "joint" else set()
                    )
                    used = ways if ways and ways <= self.model.by_name.keys() else {link.feature}
                    if is_varied(feature):  # its copy may read any row of a table, though its source reads only one
                        used = used | sheets | read_by_copy(feature, self.model)
                    for name in used:
                        after[name, SHAPE].append((feature.name, SHAPE))
        return after

    @cached_property
    def _reads(self) -> dict[Node, list[Node]]:
        after = defaultdict(list)
        for feature in (*self.model.features, self.resolver.variables):
            for field in feature.expressions:
                for name, key in self.resolver.reads(feature, field):
                    source = self.model.by_name.get(name)
                    whole = source is not None and (key == "_self" or is_measured(source, key))
                    after[name, SHAPE if whole else key].append(self.node(feature, field))
        return after


def _spread(starts: Iterable[Node], *edges: dict[Node, list[Node]]) -> set[Node]:
    queue = list(starts)
    reached = set(queue)
    for node in queue:
        whole = [] if node[1] in _NOT_SHAPE else [(node[0], SHAPE)]
        for other in (*whole, *(other for after in edges for other in after.get(node, ()))):
            if other not in reached:
                reached.add(other)
                queue.append(other)
    return reached
