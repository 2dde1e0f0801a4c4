"""Faces that an edit cut into pieces, or joined into one. No piece of a face that was there is a new face."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from partrev.geometry.skin import Patch, place_of

_REMNANT = 0.25  # of a face's area
_MOST_NEIGHBOURS = 0.8
_FAR = 2.5  # times its reach: no part of a face lies so far from its middle


def further_pieces(
    wholes: Sequence[Patch], pieces: Sequence[Patch], pairs: Iterable[tuple[int, int]], free: Iterable[int]
) -> Iterator[tuple[int, int]]:
    """Pair `free` pieces with the faces of the other skin that they were part of, though those have a partner.

    A piece lies on that face's surface, meets one of its neighbours, and makes up for area that it lost.
    Where only a remnant is left on that surface, a parallel face between the same neighbours is the rest of it.
    """
    partners, back = defaultdict(list), {}
    for at, partner in pairs:
        partners[at].append(partner)
        back[partner] = at
    left = {
        at: wholes[at].area - sum(pieces[each].area for each in own)
        for at, own in partners.items()
        if all(wholes[at].same_surface(pieces[each]) for each in own)
    }
    shrunk = defaultdict(list)  # by each of their neighbours
    for at in (at for at, area in left.items() if area > 1e-3 * wholes[at].area):
        for neighbour in wholes[at].beside:
            shrunk[neighbour].append(at)
    remnants = {at for at, area in left.items() if area > (1 - _REMNANT) * wholes[at].area}
    for at in free:
        piece, around = pieces[at], {back[each] for each in pieces[at].beside if each in back}
        near = sorted({each for neighbour in around for each in shrunk[neighbour]}, key=lambda n: place_of(wholes[n]))
        if (found := next((n for n in near if _is_part_of(wholes[n], piece, left[n])), None)) is not None:
            left[found] -= piece.area
            yield found, at
        elif (
            found := next((n for n in near if n in remnants and _replaces(wholes[n], piece, around)), None)
        ) is not None:
            remnants.remove(found)
            yield found, at


def _is_part_of(whole: Patch, piece: Patch, lost: float) -> bool:
    is_near = math.dist(whole.centroid, piece.centroid) < _FAR * whole.reach
    return is_near and piece.area < 2 * lost and whole.same_surface(piece)


def _replaces(whole: Patch, piece: Patch, around: set[int]) -> bool:
    is_parallel = whole.kind == piece.kind in ("plane", "cylinder") and whole.aligned(piece)
    shared = len(around.intersection(whole.beside))
    return (
        is_parallel and whole.surface.hollow == piece.surface.hollow and shared >= _MOST_NEIGHBOURS * len(whole.beside)
    )
