"""Whether the colours of a body lie on the same faces, as a polarity mark must."""

import math

from partrev.formats.step.compare.occurrences import OccurrencePair
from partrev.geometry.skin import Patch
from partrev.geometry.skin_records import PAINT

_NEAR = 0.01  # mm
_SHARE = 1e-3  # of an area


def repainted(pair: OccurrencePair) -> list[str]:
    """List the colours that both versions of an unchanged shape have, but on other faces."""
    before, after = (side.shape.body.value(PAINT, {}) for side in (pair.old, pair.new))
    colours = [colour for colour in after if colour and colour in before] if pair.fit.same else []
    motion = pair.fit.motion
    return [c for c in colours if not _alike(Patch.from_value(before[c]).carried(motion), Patch.from_value(after[c]))]


def _alike(old: Patch, new: Patch) -> bool:
    spreads = (math.dist(a, b) for a, b in zip(old.spread, new.spread, strict=True))
    in_place = math.dist(old.centroid, new.centroid) < _NEAR and max(spreads) < _NEAR * (2 * new.reach + _NEAR)
    return in_place and math.isclose(old.area, new.area, rel_tol=_SHARE)
