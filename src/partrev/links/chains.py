"""The order of links whose targets are the references of others."""

from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from partrev.links.assemblies import LinkSpec

Key = tuple[str, str]  # a link's assembly and name


def upstream_of(links: Mapping[Key, LinkSpec]) -> dict[Key, list[Key]]:
    """Give, for each link, those that shape its references."""
    shaping: dict[tuple[str, ...], list[Key]] = defaultdict(list)
    for key, link in links.items():
        if not link["off"]:
            shaping[tuple(link["site"])].append(key)
    return {
        key: [other for site in link["sites"] for other in shaping.get(tuple(site), ()) if not link["off"]]
        for key, link in links.items()
    }


def ordered(upstream: Mapping[Key, list[Key]]) -> tuple[list[Key], int, dict[Key, list[Key]]]:
    """Sort links so that each follows those upstream. Also gives the longest chain's length, and each link's cycle."""
    circular: dict[Key, list[Key]] = {}
    while True:
        sorter = TopologicalSorter({key: () if key in circular else earlier for key, earlier in upstream.items()})
        try:
            sorter.prepare()
            break
        except CycleError as error:
            circular |= dict.fromkeys(error.args[1], error.args[1])
    order, depth, place = list[Key](), 0, {key: at for at, key in enumerate(upstream)}
    while ready := sorter.get_ready():
        order += sorted(ready, key=place.__getitem__)
        depth += 1
        sorter.done(*ready)
    return order, depth, circular
