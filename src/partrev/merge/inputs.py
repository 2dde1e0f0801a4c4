"""The links of a feature in a merge."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from partrev.merge.order import merged_order
from partrev.merge.values import MISSING
from partrev.model.conflicts import SIDES, Side
from partrev.model.dialect import Dialect
from partrev.model.feature import Link, Value

Links = tuple[Link, ...]


def with_settled(inputs: Mapping[str, Links], settled: Mapping[str, Links], dialect: Dialect) -> dict[str, Links]:
    """Put settled links in place of a feature's own. Picks move along: a fillet's edges are on the solid before it."""
    moved = {**inputs, **settled}
    for role, follower in dialect.follower_roles:
        old, new, links = inputs.get(role), moved.get(role), inputs.get(follower)
        if old and new and links and links[0].feature == old[0].feature:
            moved[follower] = (replace(links[0], feature=new[0].feature),)
    return {role: links for role, links in moved.items() if links}


def is_list(role: str, versions: Collection[Links], dialect: Dialect) -> bool:
    """Whether a role's links can be merged one by one: a list of whole features, none twice."""
    plain = all(len(set(links)) == len(links) and not any(link.elements for link in links) for links in versions)
    return plain and (role in dialect.list_roles or max(map(len, versions)) > 1) and role not in dialect.sequence_roles


def merged_list(base: Links, links: Mapping[Side, Links]) -> Links:
    """Merge three lists of links. What either side added stays, and what either removed goes."""
    known = {repr(link): link for each in (base, *links.values()) for link in each}
    orders: dict[Side, list[str]] = {"base": list(map(repr, base)), **{s: list(map(repr, links[s])) for s in SIDES}}
    members = {key for key, link in known.items() if link not in base or all(link in links[side] for side in SIDES)}
    return tuple(known[key] for key in merged_order(orders, members))


def spelt(links: Links) -> Value:
    """Spell links as a conflict shows them."""
    words = []
    for link in links:
        name = f"{link.file}#{link.feature}" if link.file else link.feature
        words += [f"{name}.{element}" if element else name for element in link.elements or ("",)]
    return ", ".join(words) or MISSING
