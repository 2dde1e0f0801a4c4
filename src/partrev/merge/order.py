"""Three orders of the same things, merged."""

from collections.abc import Callable, Collection, Mapping, Sequence

from partrev.model.conflicts import SIDES, Conflict, Decisions, Side, other
from partrev.model.dialect import Dialect
from partrev.model.feature import Feature
from partrev.model.order import rising

Orders = Mapping[Side, Sequence[str]]
First = Callable[[list[str], list[str]], Side]


def merged_order(
    orders: Orders,
    members: Collection[str],
    first: First = lambda *_: "ours",
    dispute: Callable[[list[str]], Side] = lambda _: "ours",
) -> list[str]:
    """Order the members so that what a side added or moved goes after the thing that it follows there.

    `first` says whose run leads where both put one at the same place; `dispute`, who wins where both moved a thing.
    """
    lists = {side: [name for name in dict.fromkeys(orders[side]) if name in members] for side in SIDES}
    common = set(lists["ours"]) & set(lists["theirs"])
    place = {name: at for at, name in enumerate(orders["base"])}
    shared = {side: [name for name in lists[side] if name in common] for side in SIDES}
    if shared["ours"] != shared["theirs"]:
        moved = {}
        for side in SIDES:
            staying = rising(place[name] for name in shared[side] if name in place)
            moved[side] = {name for name in common if name in place and place[name] not in staying}
        if both := moved["ours"] & moved["theirs"]:
            moved[other(dispute(sorted(both)))] -= both
        moved["ours"] |= common - place.keys()
        lists = {side: [name for name in lists[side] if name not in moved[other(side)]] for side in SIDES}
        common -= moved["ours"] | moved["theirs"]
    runs: dict[Side, dict[str | None, list[str]]] = {side: {} for side in SIDES}
    for side in SIDES:
        anchor = None
        for name in lists[side]:
            if name in common:
                anchor = name
            else:
                runs[side].setdefault(anchor, []).append(name)
    merged: list[str] = []
    for anchor in (None, *(name for name in lists["ours"] if name in common)):
        mine, yours = (runs[side].get(anchor, []) for side in SIDES)
        if mine and yours:
            old = [any(name in place for name in run) for run in (mine, yours)]  # what is new may need what is old
            if old[1] if old[0] != old[1] else first(mine, yours) == "theirs":
                mine, yours = yours, mine
        merged += [*([] if anchor is None else [anchor]), *mine, *yours]
    return merged


def merged_keys(orders: Mapping[Side, list[int]], members: Collection[int]) -> list[int]:
    """Merge orders of things that go by number."""
    named = {version: list(map(str, keys)) for version, keys in orders.items()}
    return list(map(int, merged_order(named, set(map(str, members)))))


def restricted(base: Sequence[str], theirs: Sequence[str], takes: Callable[[str], bool]) -> list[str]:
    """Give their order with only the additions, removals and moves of the things that are taken."""
    after: dict[str | None, list[str]] = {}
    fixed = [name for name in base if not takes(name)]
    anchors, anchor = set(fixed), None
    for name in theirs:
        if takes(name):
            after.setdefault(anchor, []).append(name)
        elif name in anchors:
            anchor = name
    return [*after.get(None, ()), *(each for name in fixed for each in (name, *after.get(name, ())))]


def leading(ours: Sequence[Feature], theirs: Sequence[Feature], dialect: Dialect, decisions: Decisions) -> Side:
    """Say whose new features go first. Where that can change the solid, it does not depend on which side is ours."""
    ops = [[feature.op for feature in run] for run in (ours, theirs)]
    plain = all(feature.op and not dialect.ends_at_a_face(feature) for feature in (*ours, *theirs))
    if not ours or not theirs or (plain and len({*ops[0], *ops[1]}) == 1):
        return "ours"

    def rank(run: Sequence[Feature]) -> tuple[int, str]:
        """A fillet or mirror was meant for the solid as its author saw it; a cut, to leave a hollow."""
        content = [(f.kind, f.op, f.frame, [p.value for p in f.parameters.values() if not p.computed]) for f in run]
        return 0 if not run[0].op else 1 if any(f.op == "add" for f in run) else 2, repr(content)

    side: Side = "theirs" if rank(theirs) < rank(ours) else "ours"
    before, after = (ours, theirs) if side == "ours" else (theirs, ours)
    decisions.warn(f"both sides added features at one place: {after[0].title} now comes after {before[-1].title}")
    return side


def order_conflict(owner: str, names: list[str], orders: Orders) -> Conflict:
    """Make the conflict over a thing that both sides moved."""

    def before(side: Side) -> str | None:
        at = orders[side].index(names[0])
        return orders[side][at - 1] if at else None

    base, ours, theirs = before("base"), before("ours"), before("theirs")
    text = f"{names[0]}: both sides moved it; ours after {ours or 'nothing'}, theirs after {theirs or 'nothing'}"
    return Conflict(f"{owner or names[0]}:order", "order", names[0], "order", base, ours, theirs, text)
