"""Ties callouts to the recognised features whose faces they are on."""

import math
from collections.abc import Sequence
from typing import Any

from partrev.formats.step.pmi.callouts import Callout
from partrev.geometry.faces.vectors import vector
from partrev.geometry.skin import FREEFORM, Patch, tidy
from partrev.geometry.skin_records import FACES, skin_in
from partrev.model.feature import Model

_SURFACES = {"PLANE": "plane", "CYLINDRICAL_SURFACE": "cylinder", "CONICAL_SURFACE": "cone"}
_SURFACES |= {"SPHERICAL_SURFACE": "sphere", "TOROIDAL_SURFACE": "torus", "DEGENERATE_TOROIDAL_SURFACE": "torus"}
_ON = 0.02  # mm: how far a file's vertex may lie from its face's surface


def tied(callouts: Sequence[Callout], model: Model) -> list[Callout]:
    """Give the callouts with each place as a middle and a feature's name, which is empty for a place that is no face.

    Faces that an exporter has split are one place, and the order of the file's records plays no part.
    """
    skin, owners = skin_in(each for each in model.features if FACES in each.parameters) if callouts else ([], [])

    def place(given: dict[str, Any]) -> tuple[tuple[float, ...], str]:
        at = _face_at(given, skin) if "surface" in given else None
        return (tuple(given["at"]), "") if at is None else (middle_of(skin[at]), owners[at])

    found = [each | {"on": [[list(at), name] for at, name in sorted(set(map(place, each["on"])))]} for each in callouts]
    return sorted(
        found, key=lambda each: repr((each["kind"], each["on"], sorted(each["values"].items()), each["label"]))
    )


def middle_of(patch: Patch) -> tuple[float, ...]:
    """Give the numbers that a callout knows a face by: its centroid, and its area, as concentric faces share that."""
    return tuple(tidy(each, 3) for each in (*patch.centroid, patch.area))


def _face_at(given: dict[str, Any], skin: Sequence[Patch]) -> int | None:
    """Of the faces on whose surface its vertices lie, the one whose middle is nearest."""
    kind, points = _SURFACES.get(given["surface"]), list(map(vector, given["points"]))

    def holds(patch: Patch) -> bool:
        if patch.kind == FREEFORM:
            return kind is None
        return kind in (None, patch.kind) and all(
            abs(patch.surface.distance(each)) < _ON + patch.slack for each in points
        )

    fitting = (at for at, patch in enumerate(skin) if holds(patch))
    return min(fitting, key=lambda at: math.dist(skin[at].centroid, given["at"]), default=None)
