"""Which feature of the old model is which of the new. Pairs are taken surest first, and then leave the pool."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property

from partrev.diff.distance import NEVER, frame_distance, nearest_pairs, size_distance
from partrev.model.dialects import dialect_of
from partrev.model.feature import ELEMENT_SERIALS, MEMBERS, SERIAL, Feature, Model
from partrev.model.tree import TreeIndex, frame_key, is_boolean, is_container, size_key
from partrev.parts import formats
from partrev.parts.format import Format
from partrev.parts.reading import Reading

CROWD = 64  # more candidates than this, around one pair, are no evidence for any of them

Key = Callable[[Feature, "_Side"], Hashable]  # features with equal keys are candidates; None leaves one out


def match(old: Model, new: Model) -> dict[str, str]:
    """Map the name of each old feature that has a partner to that partner's name."""
    own = shared_format(old, new).compare(Reading(old), Reading(new), "")
    if own is None:
        return match_trees(TreeIndex(old), TreeIndex(new))
    pairs = {each.old_name: each.name for each in reversed(own.features) if not each.side}
    return {feature.name: pairs[feature.name] for feature in old.features if feature.name in pairs}


def shared_format(*models: Model | None) -> Format:
    """Give the one format of those models that have features; that of a plain file where there is not just one."""
    found = {formats.of_model(model) for model in models if model and model.features}
    return found.pop() if len(found) == 1 else Format()


def match_trees(old: TreeIndex, new: TreeIndex) -> dict[str, str]:
    """Map old names to new by names, content, likeness and neighbours, in that order."""
    return _Matcher(old, new).run()


class _Side:
    """One of the two models, with its features that are still `free`."""

    def __init__(self, tree: TreeIndex, numbers: dict[Hashable, int]) -> None:
        self.model, self.tree, self._numbers = tree.model, tree, numbers
        self.dialect = dialect_of(tree.model)
        self.free = dict(tree.model.by_name)

    @cached_property
    def subtrees(self) -> dict[str, int]:
        """A number for each distinct subtree of either side."""
        return self.tree.summarise(lambda key: self._numbers.setdefault(key, len(self._numbers)))

    @cached_property
    def neighbours(self) -> dict[str, dict[tuple[str, bool], list[str]]]:
        """For each feature, by role: what it uses (True), and what uses it (False)."""
        found: dict[str, dict[tuple[str, bool], list[str]]] = {name: {} for name in self.model.by_name}
        for feature in self.model.features:
            for role, links in feature.inputs.items():
                for link in links:
                    if not link.file and link.feature in found:
                        # Operands keep their operation when they change sides, or a cut becomes a union.
                        way = "child" if link.relation == "child" and not is_container(feature) else role
                        found[feature.name].setdefault((way, True), []).append(link.feature)
                        found[link.feature].setdefault((way, False), []).append(feature.name)
        return found

    @cached_property
    def heights(self) -> dict[str, int]:
        heights: dict[str, int] = {}
        for name in self.tree.bottom_up:
            heights[name] = 1 + max((heights.get(member, 0) for member in self.tree.members[name]), default=0)
        return heights

    @cached_property
    def slots(self) -> dict[tuple[str, str], int]:
        """The place of each member in its operation."""
        return {(user, name): n for user, members in self.tree.members.items() for n, name in enumerate(members)}

    def family(self, feature: Feature) -> object:
        """Features pair only within one family."""
        if feature.kind == "origin":
            return feature.type, self.dialect.origin_words(feature)
        return "boolean" if is_boolean(feature) else feature.kind

    def is_titled(self, feature: Feature) -> bool:
        """Whether its label says more than "Pocket001" does."""
        stem = feature.label.rstrip("0123456789")
        return not self.dialect.is_default_label(stem) and stem.lower() not in f"{feature.type} {feature.kind}".lower()

    def groups(self, key: Key) -> dict[Hashable, list[Feature]]:
        groups: dict[Hashable, list[Feature]] = defaultdict(list)
        for feature in self.free.values():
            if (value := key(feature, self)) is not None:
                groups[self.family(feature), value].append(feature)
        return groups


class _Matcher:
    def __init__(self, old: TreeIndex, new: TreeIndex) -> None:
        numbers: dict[Hashable, int] = {}
        self.old, self.new = _Side(old, numbers), _Side(new, numbers)
        self.pairs: dict[str, str] = {}
        self.unspread: list[tuple[str, str]] = []  # pairs that have not yet voted for their neighbours
        self.votes: dict[tuple[str, str], float] = defaultdict(float)
        self.names_hold = False  # equal names are evidence in these two models
        self.serials_hold = False  # and so are equal serial numbers
        self.renumbered = self.new.dialect.renumbered(old.model, new.model)

    def run(self) -> dict[str, str]:
        for round_ in (self.by_name, self.by_content, self.by_likeness, self.by_neighbours, self.by_rest):
            if self.old.free and self.new.free:
                round_()
                self.names_hold = self.names_hold and not self.renumbered
        return {
            feature.name: self.pairs[feature.name] for feature in self.old.model.features if feature.name in self.pairs
        }

    def pair(self, old: Feature, new: Feature) -> None:
        self.pairs[old.name] = new.name
        self.unspread.append((old.name, new.name))
        del self.old.free[old.name], self.new.free[new.name]

    def candidates(self, key: Key) -> list[tuple[list[Feature], list[Feature]]]:
        if not (self.old.free and self.new.free):
            return []
        new = self.new.groups(key)
        return [(group, new[value]) for value, group in self.old.groups(key).items() if value in new]

    def sole_candidates(self, key: Key) -> list[tuple[Feature, Feature]]:
        return [(old[0], new[0]) for old, new in self.candidates(key) if len(old) == len(new) == 1]

    def by_name(self) -> None:
        """Names are evidence, and only while most features that stayed the same kept theirs."""
        namesakes = self.sole_candidates(lambda feature, _: None if feature.name in self.renumbered else feature.name)
        serials = [(a.value(SERIAL), b.value(SERIAL)) for a, b in namesakes if a.value(SERIAL) and b.value(SERIAL)]
        self.serials_hold = 2 * sum(a == b for a, b in serials) > len(serials)
        kept = [(a, b) for a, b in namesakes if a == b]
        if 2 * len(kept) > len(self.old.free):  # the usual case, which needs few hashes
            self.names_hold = True
            for old, new in kept:
                self.pair(old, new)
            namesakes = [(a, b) for a, b in namesakes if a.name not in self.pairs]
            twins = self.sole_candidates(_if_primitive(_definition))
        else:
            twins = self.sole_candidates(_subtree)
        twins = [(a, b) for a, b in twins if a.name != b.name]
        renamed_old, renamed_new = {a.name for a, _ in twins}, {b.name for _, b in twins}
        doubted = [a for a, _ in namesakes if a.name in renamed_old or a.name in renamed_new]
        stayed = sum(a.name not in renamed_old for a, _ in namesakes)
        self.names_hold |= 2 * len(doubted) <= len(namesakes) and stayed > 0 and stayed >= len(twins)
        if not self.names_hold:
            return
        rank = {name: position for position, name in enumerate(self.new.tree.bottom_up)}
        for old, new in sorted(namesakes, key=lambda pair: rank[pair[1].name]):
            swapped = old.name in renamed_old and old.name in renamed_new and not self.serials_hold
            if old == new or not (swapped or self.remade(old, new) or self.unrelated(old, new)):
                self.pair(old, new)

    def remade(self, old: Feature, new: Feature) -> bool:
        """Whether its serial number shows that the feature was deleted and made again."""
        return self.names_hold and self.serials_hold and old.value(SERIAL) != new.value(SERIAL)

    def unrelated(self, old: Feature, new: Feature) -> bool:
        """Whether two namesakes are different features. A freed name or serial number is given out again."""
        if old.label == new.label and self.old.is_titled(old):
            return False
        if old.kind == "sketch":
            displaced = frame_distance(old, new) > 0.01 and self.elsewhere(old, new)
            return (displaced or _counted_anew(old, new)) and size_distance(old, new) > 0.9
        before, after = self.old.tree.members[old.name], self.new.tree.members[new.name]
        if is_container(old) or not (before and after) or any(name in self.pairs for name in before):
            return False
        return size_distance(old, new) > 0 and all(name in self.new.free for name in after)

    def elsewhere(self, old: Feature, new: Feature) -> bool:
        return not (old.attached and new.attached and old.inputs == new.inputs)

    def rewired(self, old: Feature, new: Feature) -> bool:
        """Whether, though names hold, it refers to none of the features that it did."""
        before, after = ({link.feature for link in f.links() if link.relation == "reference"} for f in (old, new))
        return self.names_hold and bool(before) and after.isdisjoint(self.pairs.get(name, name) for name in before)

    def by_content(self) -> None:
        for old, new in self.sole_candidates(_subtree):
            self.pair(old, new)
        self.by_neighbours(identical=True)
        for olds, news in self.candidates(_subtree):
            for old, new in zip(olds, news, strict=False):
                if old.name in self.old.free and new.name in self.new.free:
                    self.pair(old, new)
                    self.by_neighbours(identical=True)
        # A label that the author typed outlives a name.
        for old, new in self.sole_candidates(lambda feature, side: feature.label if side.is_titled(feature) else None):
            self.pair(old, new)

    def by_likeness(self) -> None:
        """Primitives that kept their place or their size, and so are sure to be near."""
        self.pair_nearest(_if_primitive(lambda feature: frame_key(feature.frame)))
        self.pair_nearest(_if_primitive(size_key))

    def by_neighbours(self, identical: bool = False) -> None:
        """Each pair speaks for the features around it: best supported first, and each new pair speaks in turn."""
        queue = [] if identical else [(-vote, *names) for names, vote in self.votes.items()]
        heapq.heapify(queue)
        while self.old.free and self.new.free:
            while self.unspread:
                for a, b, weight in self.around(*self.unspread.pop()):
                    self.votes[a, b] += weight
                    heapq.heappush(queue, (-self.votes[a, b], a, b))
            if not queue:
                return
            vote, a, b = heapq.heappop(queue)
            if a in self.old.free and b in self.new.free:
                old, new = self.old.free[a], self.new.free[b]
                twins = self.old.subtrees[a] == self.new.subtrees[b]
                if twins or (not identical and self.distance(old, new, 0.25 - vote) < NEVER):
                    self.pair(old, new)

    def around(self, old: str, new: str) -> Iterable[tuple[str, str, float]]:
        """The free neighbours of a pair that may be partners, each two with the weight of that vote."""
        for (role, down), olds in self.old.neighbours[old].items():
            news = self.new.neighbours[new].get((role, down), [])
            left = [(i, self.old.free[name]) for i, name in enumerate(olds) if name in self.old.free]
            right = [(j, self.new.free[name]) for j, name in enumerate(news) if name in self.new.free]
            if len(left) * len(right) > CROWD:
                continue
            if role == "child":
                # A primitive tells more of its operation than a deep operand, which an insertion hands to another.
                weight = 0.6 if down else 0.5 + 1 / self.old.heights[old]
            else:
                weight = 1.0 if not down and is_container(self.old.model[olds[0]]) else 0.1 if role == MEMBERS else 0.2
            for i, a in left:
                for j, b in right:
                    if self.old.family(a) == self.new.family(b):
                        twins = self.old.subtrees[a.name] == self.new.subtrees[b.name]
                        slot = (
                            i == j if down else self.old.slots.get((a.name, old)) == self.new.slots.get((b.name, new))
                        )
                        yield a.name, b.name, weight + 0.05 * [twins, slot, a.op == b.op, a.kind == b.kind].count(True)

    def by_rest(self) -> None:
        """What is left: primitives with primitives, and then operations with operations."""
        for key in (
            _if_primitive(lambda _: "primitive"),
            lambda f, side: "operation" if side.tree.members[f.name] else None,
        ):
            self.pair_nearest(key)
            self.by_neighbours()

    def pair_nearest(self, key: Key) -> None:
        for olds, news in self.candidates(key):
            for old, new in list(nearest_pairs(olds, news, lambda a, b: self.distance(a, b, 0.25))):
                self.pair(old, new)

    def distance(self, old: Feature, new: Feature, allowance: float) -> float:
        """How unlike two features are; NEVER for an implausible pair. Where names hold, less is plausible."""
        place, size = frame_distance(old, new), size_distance(old, new)
        members = self.old.tree.members[old.name]
        strangers = bool(members) and set(self.new.tree.members[new.name]).isdisjoint(map(self.pairs.get, members))
        repicked = _picked(old) != _picked(new)
        if self.remade(old, new):  # it is surely another object, and pairs only as a near copy
            if strangers or repicked:
                return NEVER
            allowance = allowance if members else 0.15
        penalties = (0.5, old.op != new.op), (1, strangers), (0.2, repicked), (0.5, self.rewired(old, new))
        apart = sum((penalty for penalty, applies in penalties if applies), size)
        plausible = apart + place / (1 + place) < allowance + (0 if self.names_hold else 0.9)
        return apart + min(place, 1e3) if plausible else NEVER


def _counted_anew(old: Feature, new: Feature) -> bool:
    """A redrawn sketch goes on counting its elements. Where a line has the number of a curve, it is another sketch."""
    before, after = (
        {n: e["kind"] == "line" for n, e in zip(f.value(ELEMENT_SERIALS, ()), f.value("Geometry", ()), strict=False)}
        for f in (old, new)
    )
    return any(before[n] != after[n] for n in before.keys() & after.keys())


def _if_primitive(key: Callable[[Feature], Hashable]) -> Key:
    """The same key, but only for features that have no members."""
    return lambda feature, side: None if side.tree.members[feature.name] else key(feature)


def _subtree(feature: Feature, side: _Side) -> int:
    return side.subtrees[feature.name]


def _definition(feature: Feature) -> Hashable:
    return feature.op, frame_key(feature.frame), size_key(feature), frozenset(_picked(feature))


def _picked(feature: Feature) -> set[str]:
    return {element for link in feature.links() for element in link.elements}
