"""Which face is which, judged by the faces around it."""

from collections.abc import Iterable, Mapping, Sequence

from partrev.geometry.skin import Patch, place_of, tidy

_BUSY = 64  # a face with more neighbours says little of any one, and would be slow to ask
_GOOD = 0.6  # the share of their neighbours that two faces have in common
_BETTER = 0.15


def better_partners(
    old: Sequence[Patch], new: Sequence[Patch], pairs: Mapping[int, int], settled: Iterable[int | None]
) -> dict[int, int]:
    """Map old to new, for parallel faces that fit their surroundings plainly better than their partners do."""
    fixed, back = set(settled), {b: a for a, b in pairs.items()}
    around = {
        a: {pairs.get(each, -1 - each) for each in patch.beside}
        for a, patch in enumerate(old)
        if patch.kind in ("plane", "cylinder") and a not in fixed
    }

    def fit(a: int | None, b: int | None) -> float:
        if a is None or b is None:
            return 0.0
        if a not in around:
            return 1.0
        return len(around[a].intersection(new[b].beside)) / (len(around[a].union(new[b].beside)) or 1)

    offers = []
    for a, others in around.items():
        near = {b for at in others if at >= 0 and len(new[at].beside) <= _BUSY for b in new[at].beside}
        least = max(_GOOD, fit(a, pairs.get(a)) + _BETTER)
        for b in near if least <= 1 else ():
            if _alike(old[a], new[b]) and (share := fit(a, b)) >= max(least, fit(back.get(b), b) + _BETTER):
                offers.append(
                    (-share, tidy(abs(old[a].area - new[b].area), 3), place_of(old[a]), place_of(new[b]), a, b)
                )
    found, taken = {}, set()
    for *_, a, b in sorted(offers):
        if a not in found and b not in taken:
            found[a] = b
            taken.add(b)
    return found


def _alike(old: Patch, new: Patch) -> bool:
    """A small new face in a corner has most of the neighbours that the wall behind it had, and is not that wall."""
    return 2 * min(old.area, new.area) > max(old.area, new.area) and old.same_size(new) and old.aligned(new)
