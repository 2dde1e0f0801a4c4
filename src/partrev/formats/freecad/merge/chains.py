"""Who holds each feature in the merge, and which solid each goes on from."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from partrev.formats.freecad.merge.bypass import STACKING, Bypass
from partrev.merge.inputs import Links
from partrev.merge.order import leading, merged_order, order_conflict, restricted
from partrev.merge.values import MISSING, field_conflict
from partrev.merge.versions import Versions
from partrev.model.conflicts import SIDES, VERSIONS, Decisions, Side, other
from partrev.model.feature import Feature, Link


class Chains:
    """Works out `settled`: by feature, the roles that follow from the order of the features that stay."""

    def __init__(self, versions: Versions, alive: Collection[str], bypass: Bypass, decisions: Decisions) -> None:
        self._versions, self._roster, self._alive, self._decisions = versions, versions.roster, alive, decisions
        self.settled: dict[str, dict[str, Links]] = defaultdict(dict)
        self.superseded: list[str] = []  # features that ended a chain on one side, and no longer do
        for user, solid, role, links in bypass.relinked(alive):
            self.settled[user][role] = links
            if role == "Base":
                self.superseded.append(solid)
        self._evicted = self._settle_homes()
        for name, held in self._roster.versions.items():
            if name in alive and any("Group" in feature.inputs for feature in held.values()):
                self._group(name)
        self._stack()

    def _named(self, name: str, version: Side, role: str) -> list[str]:
        feature = self._roster.versions[name].get(version)
        names = self._roster.names[version]
        return (
            [names[link.feature] for link in feature.inputs.get(role, ()) if link.feature in names] if feature else []
        )

    def _settle_homes(self) -> set[tuple[str, str]]:
        """Where the sides put one feature into different groups: each group that is to give it up, with the feature."""
        homes: dict[Side, dict[str, set[str]]] = {version: defaultdict(set) for version in VERSIONS}
        for group, held in self._roster.versions.items():
            for version in held if group in self._alive else ():
                for member in self._named(group, version, "Group"):
                    homes[version][member].add(group)
        evicted = set()
        for member in [each for each in homes["ours"] if each in self._alive and self._roster.takes(each)]:
            new = {side: homes[side][member] - homes["base"][member] - homes[other(side)][member] for side in SIDES}
            if all(new.values()):
                groups = (homes["base"][member], *new.values())
                titles = tuple(", ".join(sorted(map(self._roster.title, each))) or MISSING for each in groups)
                conflict = field_conflict(member, self._roster.title(member), "group", titles, typed=False)
                evicted |= {(group, member) for group in new[other(self._decisions.side(conflict))]}
        return evicted

    def _group(self, name: str) -> None:
        roster, held = self._roster, self._roster.versions[name]
        # A side that lacks the group has no say in it.
        sources = {version: version if version in held or version == "base" else other(version) for version in VERSIONS}
        orders = {version: self._named(name, source, "Group") for version, source in sources.items()}
        if not roster.takes(name):
            orders["theirs"] = restricted(orders["base"], orders["theirs"], roster.takes)
        sets = {version: set(order) for version, order in orders.items()}
        members = {
            member
            for member in sets["ours"] | sets["theirs"]
            if member in self._alive
            and (name, member) not in self._evicted
            and (
                member not in sets["base"] or all(member in sets[s] or s not in roster.versions[member] for s in SIDES)
            )
        }
        tips = {version: self._named(name, version, "Tip") for version in held}
        solids = {each for tip in tips.values() for each in tip}
        for member in set().union(*sets.values()) if solids else ():
            for version, feature in roster.versions[member].items():
                if any(link.relation == "previous" for link in feature.links()):
                    solids |= {member, *self._named(member, version, "BaseFeature")}

        def first(ours: list[str], theirs: list[str]) -> Side:
            runs = zip(SIDES, (ours, theirs), strict=True)
            mine, yours = ([self._feature(each, side) for each in run if each in solids] for side, run in runs)
            return leading(mine, yours, self._roster.dialect, self._decisions)

        def dispute(both: list[str]) -> Side:
            both = [each for each in both if each in solids]
            return self._decisions.side(order_conflict(name, both, orders)) if both else "ours"

        order = merged_order(orders, members, first, dispute)
        self.settled[name]["Group"] = tuple(Link(member, relation="child") for member in order)
        chains = {version: [each for each in self._named(name, version, "Group") if each in solids] for version in held}
        if solids and all(self._is_in_order(chain, version) for version, chain in chains.items()):
            self._chain(name, [member for member in order if member in solids], chains, tips)

    def _feature(self, name: str, side: Side) -> Feature:
        held = self._roster.versions[name]
        return replace(held.get(side) or held["base"], label=self._roster.title(name))

    def _is_in_order(self, chain: list[str], version: Side) -> bool:
        return all(self._named(name, version, "BaseFeature") == [before] for before, name in pairwise(chain))

    def _chain(
        self, body: str, chain: list[str], chains: Mapping[Side, list[str]], tips: Mapping[Side, list[str]]
    ) -> None:
        for at, name in enumerate(chain):
            if (
                at
                or all(own[:1] != [name] for own in chains.values())
                or any(name in own[1:] for own in chains.values())
            ):
                self.settled[name]["BaseFeature"] = (Link(chain[at - 1], relation="previous"),) if at else ()
        # Each version's tip is a feature, or "the last one" for None, which merges as any other value does.
        stops = {version: None if tips[version] == chains[version][-1:] else tips[version] for version in chains}
        moved = [stops[side] for side in SIDES if side in stops and stops[side] != stops.get("base")]
        rolled_back = [stop for stop in moved or stops.values() if stop is not None]
        if not rolled_back or not all(each in self._alive for tip in rolled_back for each in tip):
            self.settled[body]["Tip"] = tuple(map(Link, chain[-1:]))
            self.superseded += [each for tip in tips.values() for each in tip if each not in chain[-1:]]

    def _stack(self) -> None:
        """Outside a body, both sides may go on from one finished solid. One's operations then follow the other's."""
        users = {side: self._new_users(side) for side in SIDES}
        base = self._roster.models["base"]
        spent = {
            link.feature
            for f in base.features
            if f.type.startswith("Part::")
            for link in f.links()
            if link.relation == "child"
        }
        for name, held in self._roster.versions.items():
            if "base" not in held or held["base"].name in spent or not all(name in users[side] for side in SIDES):
                continue
            runs: dict[Side, list[str]] = {side: [] for side in SIDES}
            for side, run in runs.items():
                while (user := users[side].get(run[-1] if run else name)) and user not in run:
                    run.append(user)
            mine, yours = ([self._feature(each, side) for each in runs[side]] for side in SIDES)
            side = leading(mine, yours, self._roster.dialect, self._decisions)
            top, bottom = runs[side][-1], runs[other(side)][0]
            inputs = self._versions.inputs(self._roster.versions[bottom][other(side)], other(side))
            role = "Base" if "Base" in inputs else "Shapes"
            self.settled[bottom][role] = (replace(inputs[role][0], feature=top), *inputs[role][1:])
            self.superseded.append(top)
            self._decisions.warn(f"both sides went on from {self._roster.title(name)}: {bottom} now goes on from {top}")

    def _new_users(self, side: Side) -> dict[str, str]:
        """For each solid, the one operation of this side alone that starts from it."""
        users = defaultdict(list)
        for name, held in self._roster.versions.items():
            if (
                list(held) == [side]
                and name in self._alive
                and held[side].kind in STACKING
                and held[side].type.startswith("Part::")
            ):
                for operand in (self._named(name, side, "Base") or self._named(name, side, "Shapes"))[:1]:
                    users[operand].append(name)
        return {operand: names[0] for operand, names in users.items() if len(names) == 1}
