"""A sketch's external geometry under keys that all versions share, and the external geometry of both sides in one."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import chain, repeat

from partrev.diff.constraints import EXTERNAL
from partrev.merge.inputs import Links
from partrev.merge.order import merged_keys
from partrev.model.conflicts import Side, other
from partrev.model.dialect import Dialect
from partrev.model.feature import PROJECTION_METHODS, PROJECTIONS, Feature, Link, Value

KEYS = "_ExternalKeys"  # among a sketch's values: the key of each external element, in order

# A link as it is numbered in one version, numbered for another. None where that cannot be told.
Carry = Callable[[Link, Side, Side], Link | None]

_FIRST_ADDED = -1000  # below any position, and above the number for "no element"
_GONE = -1999


@dataclass(frozen=True)
class External:
    """One element that constraints can refer to. A link to a face gives several."""

    link: Link | None  # to one face, edge or vertex; None where the file does not tell which
    rank: int  # among the elements of its link
    method: int  # projected, intersected or both
    projection: Value  # the element in the sketch's plane; None where the file does not hold it

    @property
    def options(self) -> tuple[int, bool]:
        """What the author chose: the method, and whether it is defining geometry."""
        return self.method, bool(self.projection and self.projection["defining"])


class ExternalKeys:
    """Pairs the external elements of a sketch's versions.

    A key is the number that constraints use in the first version; added elements get lower ones.
    """

    def __init__(
        self, held: Mapping[Side, Feature], links: Mapping[Side, Links], carry: Carry, dialect: Dialect
    ) -> None:
        self._carry, self._dialect = carry, dialect
        self.first, *rest = held
        found = {version: _externals(sketch, links[version]) for version, sketch in held.items()}
        self.of = {self.first: {EXTERNAL - at: each for at, each in enumerate(found[self.first])}}
        self.repicked: dict[Side, set[int]] = {version: set() for version in held}  # in an old place, but maybe new
        added: dict[object, int] = {}
        for side in rest:
            known = self._known(side, found[side])
            self.of[side] = {}
            for at, each in enumerate(found[side]):
                if at not in known:
                    link = each.link and carry(each.link, side, "ours")
                    mark = (link, each.rank, each.options) if link else (side, at)  # both may have added the same
                    known[at] = added.setdefault(mark, _FIRST_ADDED - len(added))
                if known[at] in self.of[side]:
                    known[at] = added.setdefault((side, at), _FIRST_ADDED - len(added))
                self.of[side][known[at]] = each

    def _known(self, side: Side, found: Sequence[External]) -> dict[int, int]:
        """By position, the key of each of the side's elements that the first version has too."""
        old = list(self.of[self.first].values())
        was = [_identity(each, each.link and self._carry(each.link, self.first, side)) for each in old]
        now = [_identity(each, each.link) for each in found]
        known = {}
        for tag, start, end, first, last in SequenceMatcher(None, was, now, autojunk=False).get_opcodes():
            untold = any(each.link is None for each in (*old[start:end], *found[first:last]))
            if end - start == last - first or untold:
                for before, at in zip(range(start, end), range(first, last), strict=False):
                    known[at] = EXTERNAL - before
                    if tag != "equal" and not _have_one_name(old[before], found[at], self._dialect):
                        self.repicked[side].add(known[at])
        return known

    def keys(self, version: Side) -> dict[int, int]:
        """Give the key for each number that the version's constraints use."""
        return {EXTERNAL - at: key for at, key in enumerate(self.of[version])}

    def pairs(self, side: Side) -> dict[int, int]:
        """Give the side's number for each element of the first version."""
        numbers = positions(list(self.of[side]))
        return {key: numbers.get(key, _GONE) for key in self.of[self.first]}

    def unsettled(self, side: Side) -> set[int]:
        """Give the elements that the side removed, or may have replaced."""
        return self.repicked[side] | (self.of[self.first].keys() - self.of[side].keys())

    def combined(self, picker: Side) -> dict[int, External] | None:
        """Give the elements of both sides, numbered as in the picker's shapes. None where they do not go together."""
        guest = other(picker)
        base, own, others = self.of["base"], self.of[picker], self.of[guest]
        members = {key for key in (*own, *others) if key not in base or (key in own and key in others)}
        if (self.repicked[picker] | self.repicked[guest]) - members:
            return None
        combined = {}
        for key in merged_keys({version: list(each) for version, each in self.of.items()}, members):
            each = own.get(key)
            if each is None or key in self.repicked[guest]:
                carried = self._carried(others[key], guest)
                if not carried or (each and key in self.repicked[picker] and each.link != carried.link):
                    return None
                each = carried
            elif key in base and others[key].options != base[key].options:
                if each.options not in (base[key].options, others[key].options):
                    return None
                method, defining = others[key].options
                each = replace(
                    each, method=method, projection=each.projection and each.projection | {"defining": defining}
                )
                if each.options != others[key].options:
                    return None
            combined[key] = each
        sources = {(each.link, each.rank) for each in combined.values() if each.link}
        return combined if len(sources) == len(combined) and _fit_one_file(list(combined.values())) else None

    def _carried(self, each: External, side: Side) -> External | None:
        link = each.link and self._carry(each.link, side, other(side))
        if link is None:
            return None
        source = {"source": ".".join((link.feature, *link.elements))}
        return replace(each, link=link, projection=each.projection and each.projection | source)


def positions(keys: Sequence[int]) -> dict[int, int]:
    """Give the number by which constraints refer to each key."""
    return {key: EXTERNAL - at for at, key in enumerate(keys)}


def as_fields(externals: Mapping[int, External]) -> tuple[Links, dict[str, Value]]:
    """Give the sketch's links, those to one feature grouped, and the values that go with them."""
    methods = {each.link: each.method for each in externals.values() if each.link}
    links: list[Link] = []
    for link in methods:
        if links and links[-1].feature == link.feature and links[-1].elements and link.elements:
            links[-1] = replace(link, elements=links[-1].elements + link.elements)
        else:
            links.append(link)
    values: dict[str, Value] = {KEYS: list(externals)}
    projections = [each.projection for each in externals.values()]
    if projections and all(projections):
        values |= {PROJECTIONS: projections, PROJECTION_METHODS: list(methods.values())}
    return tuple(links), values


def _externals(sketch: Feature, links: Links) -> list[External]:
    singles = [replace(link, elements=(each,) if each else ()) for link in links for each in link.elements or ("",)]
    projections = sketch.value(PROJECTIONS) or []
    if not projections:
        return [External(link, 0, 0, None) for link in singles]
    names = list(dict.fromkeys(each["source"] for each in projections if each["source"]))
    methods = chain(sketch.value(PROJECTION_METHODS) or (), repeat(0))
    sources = dict(zip(names, zip(singles, methods, strict=False), strict=False)) if len(names) == len(singles) else {}
    found, ranks = [], Counter[str]()
    for each in projections:
        link, method = sources.get(each["source"], (None, 0))
        found.append(External(link, ranks[each["source"]], method, each))
        ranks[each["source"]] += 1
    return found


def _identity(external: External, carried: Link | None) -> object:
    return carried or external.link or external.projection["source"], external.rank


def _have_one_name(old: External, new: External, dialect: Dialect) -> bool:
    """Whether both have the same source, by a name that outlasts its number."""
    names = {each.projection and each.projection["source"] for each in (old, new)}
    return len(names) == 1 and dialect.is_lasting_name(str(names.pop()))


def _fit_one_file(externals: Sequence[External]) -> bool:
    """Whether one file can hold them all. Where a side has no projections, the links alone must say everything."""
    if all(each.projection for each in externals):
        return True
    return all(each.rank == 0 and each.options == (0, False) for each in externals)
