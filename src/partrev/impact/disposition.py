"""What becomes of the parts that were made before a change: use as is, rework or scrap."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from partrev.base.cache import Entry, digest_bytes
from partrev.base.errors import PartrevError
from partrev.base.words import some
from partrev.geometry.results import Body
from partrev.geometry.worker.caching import cached
from partrev.geometry.worker.calls import call
from partrev.impact.results import Action, Disposition, Lump
from partrev.impact.words import amount, point
from partrev.model.frame import Frame

PlacedBody = tuple[Body, Frame]  # a solid, and the placement that is already in it

_GRAVEST: tuple[Action, ...] = ("scrap", "unknown", "rework", "use as is")


def dispose(
    pairs: Sequence[Sequence[PlacedBody | None]],
    named: bool,
    labels: Mapping[str, str],
    tolerance: float,
    timeout: float,
) -> Disposition:
    """Decide what becomes of a file's stock, from the old and new version of each solid that changed.

    The gravest answer counts. `named` puts each solid's name in the reason.
    """
    found = [(old[0], _of_solid(old, new, labels, tolerance, timeout)) for old, new in pairs if old]
    if not found:
        return Disposition("use as is", "its own solids are the same")
    action = min((each.action for _, each in found), key=_GRAVEST.index)
    reasons = [f"{body.label} ({each.action}): {each.reason}" if named else each.reason for body, each in found]
    remove = tuple(lump for _, each in found for lump in each.remove)
    return Disposition(action, ". ".join(reasons), remove, tuple(lump for _, each in found for lump in each.add))


def gravest(found: Sequence[Disposition]) -> Disposition:
    """Give the gravest of several answers for one stock, with the reasons of all that are as grave."""
    action = min((each.action for each in found), key=_GRAVEST.index)
    worst = [each for each in found if each.action == action]
    return replace(worst[-1], reason="; ".join(each.reason for each in worst))


def _of_solid(
    old: PlacedBody, new: PlacedBody | None, labels: Mapping[str, str], tolerance: float, timeout: float
) -> Disposition:
    if new is None:
        return Disposition("scrap", "it is no longer in the design")
    motions = [old[1] * new[1].inverse()] if old[1] != new[1] else []
    question = ["fit", digest_bytes(old[0].data), digest_bytes(new[0].data), [m.to_value() for m in motions], tolerance]
    try:
        fit = cached(
            question,
            lambda: Entry(call("partrev.geometry.rework:fit", old[0], new[0], motions, tolerance, timeout=timeout)),
        ).header
    except PartrevError as error:
        return Disposition("unknown", error.message)
    add, remove = (tuple(_lump(each, labels) for each in fit[word]) for word in ("add", "remove"))
    if add:
        return Disposition("scrap", f"material would have to be added: {_where(add)}", remove, add)
    if remove:
        return Disposition("rework", f"remove {_where(remove)}", remove)
    if fit["within"]:
        limits = f"{amount(fit['within'])} mm at most, within the tolerance of {amount(tolerance)} mm"
        return Disposition("use as is", f"it differs by {limits}")
    return Disposition(
        "use as is", "it is the same shape, in another place" if fit["moved"] else "it is the same shape"
    )


def _lump(found: Mapping[str, Any], labels: Mapping[str, str]) -> Lump:
    features = tuple(dict.fromkeys(labels.get(name.partition("#")[0], name) for name in found["features"]))
    low, high = map(tuple, found["box"])
    return Lump(found["volume"], (low, high), found["depth"], features)


def _where(lumps: Sequence[Lump]) -> str:
    features = list(dict.fromkeys(name for lump in lumps for name in lump.features))
    spans = list(zip(*max(lumps, key=lambda lump: lump.volume).box, strict=True))
    size = " × ".join(amount(high - low) for low, high in spans)
    where = f"{size} mm around {point([(low + high) / 2 for low, high in spans])}"
    at = f" at {some(features)}" if features else ""
    places = f"in {len(lumps)} places, the largest" if lumps[1:] else "within"
    return f"{amount(sum(lump.volume for lump in lumps))} mm³{at}, {places} {where}"
