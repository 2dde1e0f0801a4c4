"""Class B: the fewest features that really moved in the tree, relative to the rest."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from partrev.base.words import listed
from partrev.diff.pairing import Pairing
from partrev.model.dialects import dialect_of
from partrev.model.differences import Change
from partrev.model.feature import Feature
from partrev.model.order import rising
from partrev.model.tree import TreeIndex, is_container

TOP = ""


def position_changes(pairing: Pairing) -> dict[str, Change]:
    """Find the features that moved in the tree, by new name. An insertion or a removal moves nothing."""
    if _is_same_tree(pairing):
        return {}
    old, new = _Places(pairing.old_tree, pairing.pairs), _Places(pairing.new_tree, {n: n for n in pairing.back})
    titles = {TOP: "the top level"} | {name: pairing.new[name].title for name in pairing.back}
    changes: dict[str, Change] = {}

    def note(name: str, text: str) -> None:
        before, after = pairing.old_tree.index[pairing.back[name]], pairing.new_tree.index[name]
        changes.setdefault(name, Change("position", "position", list(before), list(after), text))

    for name in pairing.back:
        before, after = old.users.get(name, set()), new.users.get(name, set())
        # Gaining or losing one of several users is a change to that user.
        if before != after and not before & after:
            sides = (listed([titles[user] for user in sorted(users)]) or titles[TOP] for users in (before, after))
            note(name, "moved from {} to {}".format(*sides))
    for name in pairing.back:
        if old.holders[name] != new.holders[name] and not (old.carried(name) and new.carried(name)):
            note(name, f"moved from {titles[old.holders[name]]} to {titles[new.holders[name]]}")
    for parent, order in new.rows.items():
        rank = {name: n for n, name in enumerate(old.rows.get(parent, ())) if name not in changes}
        row = [name for name in dict.fromkeys(order) if name in rank]
        # Where either of two can be the one that moved, it is the primitive, not the whole tree beside it.
        steady = rising(rank[name] for name in row)
        if len(row) == 2 and len(steady) == 1:
            leaves = [name for name in row if not pairing.new_tree.members[name]]
            operands = parent != TOP and not is_container(pairing.new[parent])
            steady = {rank[name] for name in row if name not in leaves} if operands and leaves else steady
        for n, name in enumerate(row):
            if rank[name] not in steady:
                note(name, f"moved after {titles[row[n - 1]]}" if n else f"moved before {titles[row[1]]}")
    return changes


def _is_same_tree(pairing: Pairing) -> bool:
    """Whether only values differ, as between most saves."""
    old, new = pairing.old.features, pairing.new.features
    return len(old) == len(new) and all(
        pairing.pairs.get(a.name) == b.name
        and (a.name, a.kind, a.type, a.op, a.inputs) == (b.name, b.kind, b.type, b.op, b.inputs)
        for a, b in zip(old, new, strict=True)
    )


class _Places:
    """Where the paired features of one side stand among each other, in the new model's names."""

    def __init__(self, tree: TreeIndex, names: Mapping[str, str]) -> None:
        self.tree, self.names, self.model = tree, names, tree.model
        self.users: dict[str, set[str]] = defaultdict(set)  # the operations that consume each
        self.holders: dict[str, str] = {}  # the body, part or folder of each
        self.rows: dict[str, list[str]] = {TOP: []}  # members, where their order counts
        self._led: set[str] = set()
        holder: dict[str, str] = {}
        has_ordered_roots = dialect_of(self.model).has_ordered_roots
        for name, _ in tree.walk():
            feature, parent = self.model[name], tree.parents.get(name)
            if parent is None:
                holder[name] = TOP
                if name in names and has_ordered_roots:
                    self.rows[TOP].append(names[name])
            else:
                holder[name] = names[parent] if parent in names and is_container(self.model[parent]) else holder[parent]
            if name in names:
                self.holders[names[name]] = holder[name]
                if tree.members[name]:
                    self.rows[names[name]] = self._row(feature)
                if parent is not None and parent in names and not is_container(self.model[parent]):
                    self._led.add(names[name])

    def carried(self, name: str) -> bool:
        """Whether it hangs under an operation, and goes where that goes."""
        return name in self._led

    def _row(self, feature: Feature) -> list[str]:
        members = self.tree.members[feature.name]
        if is_container(feature):
            # In a body only the order of the solid features means anything.
            steps = [name for name in members if feature.kind != "body" or _is_step(self.model[name])]
            return [self.names[name] for name in steps if name in self.names]
        if feature.kind == "origin":
            return []
        row = list(self._operands(members))
        for name in row:
            self.users[name].add(self.names[feature.name])
        return row

    def _operands(self, members: list[str]) -> Iterator[str]:
        stack, seen = members[::-1], set()
        while stack:
            name = stack.pop()
            if name in seen or self.model[name].kind == "sketch":  # another profile is a change to the pad
                continue
            seen.add(name)
            if name in self.names:
                yield self.names[name]
            elif not is_container(self.model[name]):
                stack += self.tree.members[name][::-1]


def _is_step(feature: Feature) -> bool:
    return bool(feature.op) or any(link.relation == "previous" for link in feature.links())
