"""The constraints of a sketch: which is which, what each is called, and which elements they tie together."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence

from partrev.base.words import spaced
from partrev.diff.elements import name_of
from partrev.model.feature import Value

DIMENSIONS = {
    "Distance": ("distance", "mm"),
    "DistanceX": ("horizontal distance", "mm"),
    "DistanceY": ("vertical distance", "mm"),
    "Radius": ("radius", "mm"),
    "Diameter": ("diameter", "mm"),
    "Angle": ("angle", "deg"),
    "Weight": ("weight", ""),
    "SnellsLaw": ("refraction ratio", ""),
}
EXTERNAL = -3  # all external geometry, as one element
_UNUSED = -2000


def pair_constraints(old: Sequence[Value], new: Sequence[Value], elements: Mapping[int, int]) -> dict[int, int]:
    """Map old positions to new, for constraints of one kind on the same elements, or of one name."""
    free: dict[object, deque[int]] = defaultdict(deque)
    for n, rule in enumerate(new):
        free[rule["kind"], frozenset(map(tuple, rule["refs"]))].append(n)
    pairs = {}
    for n, rule in enumerate(old):
        refs = frozenset((elements.get(e, e if e < 0 else None), point) for e, point in rule["refs"])
        if found := free.get((rule["kind"], refs)):
            pairs[n] = found.popleft()
    taken = set(pairs.values())
    named = {(rule["kind"], rule["name"]): n for n, rule in enumerate(new) if rule["name"] and n not in taken}
    for n, rule in enumerate(old):
        if n not in pairs and (rule["kind"], rule["name"]) in named:
            pairs[n] = named.pop((rule["kind"], rule["name"]))
    return pairs


def is_turned(old: Value, new: Value, elements: Mapping[int, int]) -> bool:
    """Whether a dimension's two ends were swapped. From a to b by -5 is from b to a by 5."""
    if new["kind"] not in ("DistanceX", "DistanceY", "Angle") or min(len(old["refs"]), len(new["refs"])) < 2:
        return False
    element, point = old["refs"][0]
    return bool([elements.get(element, element), point] == new["refs"][1] != new["refs"][0])


def title_of(elements: Sequence[Value], rule: Value, index: int) -> str:
    """Name a constraint: by its own name, else by what it measures and its number in the sketcher's list."""
    if rule["name"]:
        return str(rule["name"])
    word = DIMENSIONS.get(rule["kind"], (spaced(rule["kind"]),))[0]
    names = list(
        dict.fromkeys(
            "the origin" if [element, point] == [-1, 1] and word != "angle" else name_of(elements, element)
            for element, point in rule["refs"]
            if element != _UNUSED
        )
    )
    if word == "distance" and len(names) == 1:
        word = "length" if names[0].startswith("line") else "span"
    return f"{word} {'from' if len(names) > 1 else 'of'} {' to '.join(names)} (Constraint{index + 1})"


def clusters(rules: Sequence[Value]) -> dict[int, int]:
    """Map each element to one that stands for all that constraints tie it to. The axes tie nothing."""
    tied: dict[int, set[int]] = defaultdict(set)
    for rule in rules:
        held = [max(element, EXTERNAL) for element, _ in rule["refs"] if element >= 0 or _UNUSED < element <= EXTERNAL]
        for element in held:
            tied[element].add(held[0])
            tied[held[0]].add(element)
    cluster: dict[int, int] = {}
    for start in tied:
        stack = [start]
        while stack:
            if (element := stack.pop()) not in cluster:
                cluster[element] = start
                stack.extend(tied[element])
    return cluster
