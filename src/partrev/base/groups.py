"""The connected groups of a graph, without a library that is slow to load."""

from collections.abc import Iterable


def linked(items: Iterable[int], pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Group the items that the pairs join, each group in the order of `items`."""
    parent = {item: item for item in items}

    def root(item: int) -> int:
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for a, b in pairs:
        parent[root(a)] = root(b)
    groups: dict[int, list[int]] = {}
    for item in parent:
        groups.setdefault(root(item), []).append(item)
    return list(groups.values())
