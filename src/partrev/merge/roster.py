"""Which feature is which in the three versions, what each is called in the merge, and which of them stay."""

from collections import defaultdict
from collections.abc import Callable, Collection, Container, Iterator, Mapping
from dataclasses import replace

from partrev.base.errors import PartrevError
from partrev.diff.matching import match
from partrev.model.conflicts import SIDES, VERSIONS, Conflict, Decisions, Side, other
from partrev.model.dialects import dialect_of
from partrev.model.expressions.syntax import did_you_mean
from partrev.model.feature import Feature, Model
from partrev.model.frame import Frame

Uses = Callable[[str, Side], set[str]]
Spares = Callable[[str, Side, list[str], set[str]], bool]


class Roster:
    """Pairs the features of the three versions, and gives each one name, which is its name in the merge."""

    def __init__(self, models: Mapping[Side, Model], decisions: Decisions) -> None:
        self.models, self._decisions = models, decisions
        self.dialect = dialect_of(models["base"])
        self.names: dict[Side, dict[str, str]] = {version: {} for version in VERSIONS}
        self._name_all()
        self.versions: dict[str, dict[Side, Feature]] = defaultdict(dict)
        for version in VERSIONS:
            for feature in models[version].features:
                self.versions[self.names[version][feature.name]][version] = feature
        self.taken: set[str] | None = None  # the only features whose changes are taken from theirs
        self.taken_fields: dict[str, set[tuple[Side, str]]] = {}  # where only some of a feature's are taken
        self.overruled: dict[str, Side] = {}  # features that are taken whole from one side

    def _name_all(self) -> None:
        base = self.models["base"]
        pairs = {side: _pairs(base, self.models[side]) for side in SIDES}
        added = {side: self.models[side].by_name.keys() - pairs[side].values() for side in SIDES}
        twins = _twins(self.models, added, pairs)
        spoken = {name for model in self.models.values() for name in model.by_name}
        given: set[str] = set()

        def give(wish: str) -> str:
            name = fresh_name(wish, spoken) if wish in given else wish
            given.add(name)
            spoken.add(name)
            return name

        def name_old(old: str) -> None:
            new = {side: pairs[side][old] for side in SIDES if old in pairs[side]}
            wishes = [name for name in new.values() if name != old] or [old]
            if len(set(wishes)) > 1:
                text = f"{old}: renamed to {wishes[0]} in ours and to {wishes[1]} in theirs"
                conflict = Conflict(f"{old}.name", "field", old, "name", old, wishes[0], wishes[1], text)
                wishes = [new[self._decisions.side(conflict)]]
            self.names["base"][old] = name = give(wishes[0])
            for side, own in new.items():
                self.names[side][own] = name

        for old in base.by_name:
            if all(old in pairs[side] for side in SIDES):
                name_old(old)
        for side in SIDES:
            for own in self.models[side].by_name:
                if own in added[side]:
                    self.names[side][own] = self.names["ours"][own] if side == "theirs" and own in twins else give(own)
        for old in base.by_name:
            if old not in self.names["base"]:  # it is on its way out, so a new feature may have its name
                name_old(old)

    def order(self, version: Side) -> list[str]:
        """List a version's features in its own order, by their names in the merge."""
        return [self.names[version][name] for name in self.models[version].by_name]

    def title(self, name: str) -> str:
        """Give the label by which messages call a feature."""
        feature = list(self.versions[name].values())[-1]
        return name if feature.title == feature.name else feature.title

    def takes(self, name: str) -> bool:
        """Whether their changes to this feature are part of the merge."""
        return self.taken is None or name in self.taken

    def restrict(self, words: Collection[str], uses: Uses) -> None:
        """Take from theirs only these features or fields, and the sketches and tools that came or went with them."""
        wanted, fields = [], defaultdict(set)
        for word in words:
            found = [name for name, held in self.versions.items() if any(f.name == word for f in held.values())]
            found = found or [
                name for name, held in self.versions.items() if any(f.label == word for f in held.values())
            ]
            named = [] if found else list(self._fields_called(word))
            for name, version, key in named:
                fields[name].add((version, key))
            if not found and not named and not any(word in model.variables for model in self.models.values()):
                raise PartrevError(f"no feature is called {word}", did_you_mean(word, list(self.versions), "Features"))
            wanted += found
        self.taken = set(wanted)
        for name in wanted:
            held = self.versions[name]
            along = (
                {each for each in uses(name, "theirs") if "base" not in self.versions[each]}
                if "theirs" in held
                else set()
            )
            if "base" in held:
                children = (link.feature for link in held["base"].links() if link.relation == "child")
                along |= {self.names["base"].get(child, name) for child in children} - set(
                    self.names["theirs"].values()
                )
            wanted += along - self.taken
            self.taken |= along
        self.taken_fields = {name: keys for name, keys in fields.items() if name not in self.taken}
        self.taken |= fields.keys()

    def _fields_called(self, word: str) -> Iterator[tuple[str, Side, str]]:
        for name, held in self.versions.items():
            for version in ("base", "theirs") if "base" in held and "theirs" in held else ():
                words = self.dialect.separable_fields(held[version])
                yield from ((name, version, key) for key, said in words if said == word)

    def report_new_names(self, alive: Container[str]) -> None:
        """Record the new name of each feature that theirs added under a name that ours had taken."""
        for own, name in self.names["theirs"].items():
            held = self.versions[name]
            if own != name and name in alive and "base" not in held and held["theirs"].kind != "origin":
                self._decisions.renamed[own] = name

    def sides_of(self, name: str) -> list[Side]:
        """List the versions that count as holding it. The base stands in for theirs where that is not taken."""
        held = self.versions[name]
        counted: tuple[Side, Side] = ("ours", "theirs" if self.takes(name) else "base")
        return [version for version in counted if version in held]

    def survivors(self, edits: Callable[[str, Side], list[str]], uses: Uses, spares: Spares | None = None) -> set[str]:
        """Decide which features stay, asking where one side removed what the other changed or needs.

        `edits` names the fields that a side's author changed, and `uses` the features that one cannot do without.
        `spares` says whether a side's users of a removed feature can do with those that stay.
        """
        alive, answers, restyled = set(), {}, {}
        for name, held in self.versions.items():
            sides = self.sides_of(name)
            if len(sides) == 2 or (sides and "base" not in held):
                alive.add(name)
            elif sides and sides[0] != "base" and (fields := edits(name, sides[0])):
                change = f"changed its {', '.join(fields[:3])}"
                is_cosmetic = self.dialect.cosmetic_fields.issuperset(fields)
                if is_cosmetic and not self._decisions.is_answered(f"{held['base'].name}:removed"):
                    restyled[name] = f"{other(sides[0])} removed {self.title(name)}, and {sides[0]} only {change}"
                else:
                    answers[name] = self._keeps(name, sides[0], "removed", change, fields)
        if len(alive) == len(self.versions):
            return alive
        for name in [name for name, kept in answers.items() if kept]:
            self._revive(name, alive, uses)
        needed_by: dict[str, list[str]] = defaultdict(list)
        for user in self.versions:
            for name in self._needs(user, uses) if user in alive else ():
                needed_by[name].append(user)
        gone = [name for name in self.versions if name not in alive and name in needed_by]
        for name in gone:
            users = [user for user in needed_by[name] if user in alive]
            if name in alive or not users:
                continue
            sides = self.sides_of(name)
            keeper: Side = "theirs" if not sides or sides[0] != "ours" else "ours"
            if name not in answers and spares and spares(name, keeper, users, alive):
                continue
            if name not in answers:
                titles = [self.title(user) for user in users]
                answers[name] = self._keeps(name, keeper, "needed", f"needs it for {', '.join(titles[:3])}", titles)
            if answers[name]:
                self._revive(name, alive, uses)
                continue
            for user in users:
                if other(keeper) in self.versions[user]:
                    self.overruled[user] = other(keeper)
                else:
                    alive.remove(user)
                    answers[user] = False
                    gone.append(user)
        for name, text in restyled.items():
            if name not in alive:
                self._decisions.warn(f"{text}: it is gone")
        return alive

    def _keeps(self, name: str, keeper: Side, kind: str, why: str, details: list[str]) -> bool:
        values = {keeper: details, other(keeper): None}
        feature = next(iter(self.versions[name].values()))
        text = f"{feature.title}: {other(keeper)} removed it, and {keeper} {why}"
        name = feature.name  # as the user knows it, though a new feature may have taken that name
        conflict = Conflict(f"{name}:{kind}", kind, name, "", name, values["ours"], values["theirs"], text)
        return self._decisions.side(conflict) == keeper

    def _needs(self, name: str, uses: Uses) -> set[str]:
        sets = [uses(name, side) for side in self.sides_of(name)]
        if len(sets) < 2:
            return set().union(*sets)
        was = uses(name, "base") if "base" in self.versions[name] else set()
        return (sets[0] & sets[1]) | ((sets[0] | sets[1]) - was)

    def _revive(self, name: str, alive: set[str], uses: Uses) -> None:
        waiting = [name]
        for each in waiting:
            if each not in alive:
                alive.add(each)
                side, feature = list(self.versions[each].items())[-1]
                children = (link.feature for link in feature.links() if link.relation == "child" and not link.file)
                waiting += [*uses(each, side), *(self.names[side].get(child, each) for child in children)]


def _pairs(base: Model, side: Model) -> dict[str, str]:
    """Pair the base's features with the side's. A name that the author typed still means the same feature."""
    pairs = match(base, side)
    if not dialect_of(base).reuses_names:
        free = side.by_name.keys() - pairs.values()
        pairs |= {name: name for name in base.by_name if name in free and name not in pairs}
    return pairs


def fresh_name(name: str, taken: Container[str]) -> str:
    """Count a name up until it is free: Pocket001 → Pocket002, Pad → Pad001, hole → hole2."""
    stem = name.rstrip("0123456789")
    width = len(name) - len(stem) or (3 if name[0].isupper() else 1)
    number = int(name[len(stem) :] or (0 if width == 3 else 1))
    while (name := f"{stem}{(number := number + 1):0{width}}") in taken:
        pass
    return name


def _twins(
    models: Mapping[Side, Model], added: Mapping[Side, set[str]], pairs: Mapping[Side, dict[str, str]]
) -> set[str]:
    """The features that both sides added alike, as after a cherry-pick. A twin's inputs and owner are twins too."""
    backs = {side: {new: old for old, new in pairs[side].items()} for side in SIDES}

    def definition(side: Side, name: str) -> Feature:
        feature = models[side][name]
        inputs = {
            role: tuple(replace(link, feature=backs[side].get(link.feature, link.feature)) for link in links)
            for role, links in feature.inputs.items()
            if links[0].relation != "previous"
        }
        kept = {k: item for k, item in feature.parameters.items() if not item.computed and k not in feature.expressions}
        frame = Frame() if feature.attached else feature.frame
        return replace(feature, parameters=kept, inputs=inputs, frame=frame)

    twins = {name for name in added["ours"] & added["theirs"] if definition("ours", name) == definition("theirs", name)}
    spoils: dict[str, list[str]] = defaultdict(list)
    for side in SIDES:
        for name in added[side]:
            for link in models[side][name].links():
                if link.feature in added[side] and link.relation != "previous":
                    spoils[link.feature].append(name)
                    if link.relation == "child" and (models[side][name].kind != "group"):
                        spoils[name].append(link.feature)
    strangers = list((added["ours"] | added["theirs"]) - twins)
    for name in strangers:
        spoilt = twins.intersection(spoils[name])
        twins -= spoilt
        strangers += spoilt
    return twins
