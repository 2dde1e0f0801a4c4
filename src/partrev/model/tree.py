"""The tree of a model: each feature's place in it, and a hash of all that hangs beneath."""

import hashlib
import math
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property, lru_cache
from typing import TypeVar

from partrev.model.feature import MEMBERS, ORIGIN, Feature, Model, Value
from partrev.model.frame import Frame, Quaternion

Summary = TypeVar("Summary")


class TreeIndex:
    """A model as a tree. A feature stands under its first user, or under its container if it has none."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """All that each feature holds or consumes, in order, shared features too."""
        known = self.model.by_name
        return {
            feature.name: [
                link.feature
                for link in feature.links()
                if link.relation == "child" and not link.file and link.feature in known
            ]
            if feature.inputs
            else []
            for feature in self.model.features
        }

    @cached_property
    def bottom_up(self) -> list[str]:
        """Every name, after those of its members. A cycle, which only a broken file has, is cut."""
        order: list[str] = []
        seen: set[str] = set()
        stack: list[tuple[str, Iterator[str]]] = [("", iter(self.members))]
        while stack:
            name = next(stack[-1][1], None)
            if name is None:
                order.append(stack.pop()[0])
            elif name not in seen:
                seen.add(name)
                if members := self.members[name]:
                    stack.append((name, iter(members)))
                else:
                    order.append(name)
        return order[:-1]

    @cached_property
    def parents(self) -> dict[str, str]:
        """The feature that each stands under. Roots are left out."""
        rank = {name: position for position, name in enumerate(self.bottom_up)}
        parents: dict[str, str] = {}
        for feature in sorted([feature for feature in self.model.features if feature.inputs], key=is_container):
            for name in self.members[feature.name]:
                if rank[name] < rank[feature.name]:
                    parents.setdefault(name, feature.name)
        return parents

    @cached_property
    def children(self) -> dict[str, list[str]]:
        """The members of each feature that stand under it."""
        return {
            parent: members and [name for name in dict.fromkeys(members) if self.parents.get(name) == parent]
            for parent, members in self.members.items()
        }

    @cached_property
    def roots(self) -> list[str]:
        """The features at the top."""
        return [name for name in self.members if name not in self.parents]

    @cached_property
    def index(self) -> dict[str, tuple[int, int]]:
        """Level, and rank in that level from the left, both from 1. Each primitive is ranked among primitives alone,
        and each operation among operations. The level of a lone root, which stands for the whole part, is 0."""
        index = {}
        row, level = self.roots, 0 if len(self.roots) == 1 else 1
        while row:
            for is_operation in (False, True):
                peers = [name for name in row if bool(self.children[name]) == is_operation]
                index.update({name: (level, rank) for rank, name in enumerate(peers, 1)})
            row, level = [child for name in row for child in self.children[name]], level + 1
        return index

    @cached_property
    def hashes(self) -> dict[str, str]:
        """A hash of each subtree: equal for the same operations and values, whatever their names and labels."""
        return self.summarise(lambda key: hashlib.blake2b(ascii(key).encode(), digest_size=10).hexdigest())

    def summarise(self, digest: Callable[[Hashable], Summary]) -> dict[str, Summary]:
        """Give the digest of each feature's definition, in which its members stand by their own digests."""
        found: dict[str, Summary] = {}
        features = self.model.by_name
        for name in self.bottom_up:
            feature = features[name]
            inputs = feature.inputs and [
                (role, link.elements, found.get(link.feature) if link.relation == "child" and not link.file else None)
                for role, links in sorted(feature.inputs.items())
                for link in links
                if link.relation != "previous"
            ]
            place, size = frame_key(feature.frame), size_key(feature)
            found[name] = digest((feature.kind, feature.op, feature.suppressed, place, size, *inputs))
        return found

    def walk(self) -> Iterator[tuple[str, int]]:
        """Give each name and its depth, as a tree view lists them."""
        stack = [(name, 0) for name in reversed(self.roots)]
        while stack:
            name, depth = stack.pop()
            yield name, depth
            if children := self.children[name]:
                stack += [(child, depth + 1) for child in reversed(children)]


def is_container(feature: Feature) -> bool:
    """Whether it is a body, a part or a folder, which holds its members where an operation consumes them."""
    return (MEMBERS in feature.inputs or ORIGIN in feature.inputs) and not is_boolean(feature)


def is_boolean(feature: Feature) -> bool:
    """Whether it is a union, a cut or an intersection of its operands."""
    return feature.kind in ("boolean", "union", "difference", "intersection")


def size_key(feature: Feature) -> tuple[object, ...]:
    """Give a feature's parameters as a key, rounded so that noise is lost."""
    return tuple([(name, rounded(p.value)) for name, p in sorted(feature.parameters.items()) if not p.computed])


def frame_key(frame: Frame) -> tuple[object, ...]:
    """Give a frame as a key, rounded so that noise is lost."""
    return (*map(rounded, frame.position), _turn_key(frame.rotation))


@lru_cache(1024)
def _turn_key(rotation: Quaternion) -> object:
    sign = math.copysign(1, next((part for part in rotation if abs(part) > 1e-6), 1))
    return rounded([sign * part for part in rotation])


def rounded(value: Value) -> object:
    """Give any value as a key, with its numbers rounded to a millionth."""
    kind = type(value)
    if kind is float or kind is int:
        # The odd offset keeps round numbers away from the edge between two steps.
        return math.floor(value * 1e6 + 0.381966) if -1e12 < value < 1e12 else value
    if kind is list:
        return tuple(map(rounded, value))
    if kind is dict:
        if "rotation" in value and "position" in value and is_placement(value):
            return frame_key(Frame.from_value(value))
        return tuple((key, rounded(item)) for key, item in sorted(value.items()))
    return value


def is_placement(value: Value) -> bool:
    """Whether a value is a frame, as `Frame.to_value` gives it."""
    return isinstance(value, dict) and value.keys() == {"position", "rotation"} and isinstance(value["rotation"], list)
