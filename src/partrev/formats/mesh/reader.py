"""An STL or 3MF file as a model: a feature for each object, with its size and a fingerprint of its triangles."""

import re
from collections import Counter

import numpy as np

from partrev.base.errors import BadFileError
from partrev.formats.mesh.stl import read_stl
from partrev.formats.mesh.surface import AGAIN, MAX_TRIANGLES, Surface
from partrev.formats.mesh.threemf import read_3mf
from partrev.geometry.results import Solid
from partrev.model.feature import Feature, Model, Parameter
from partrev.parts.reading import Reading

_FARTHEST = 1e9  # mm


def read(data: bytes, path: str) -> Reading:
    """Read a mesh file. The reading's shapes are the triangles, for `surface_of`."""
    contents = read_3mf(data, path) if path.lower().endswith(".3mf") else read_stl(data, path)
    if sum(len(corners) for _, corners in contents.objects) > MAX_TRIANGLES:
        raise BadFileError(f"it has over {MAX_TRIANGLES:,} triangles", "Export it more coarsely.", path=path)
    if not all((np.abs(corners) < _FARTHEST).all() for _, corners in contents.objects):
        raise BadFileError("a corner of a triangle is not a number, or is over 1,000 km away", AGAIN, path=path)
    surfaces = [(label, Surface(corners)) for label, corners in contents.objects]
    surfaces = [(label, surface) for label, surface in surfaces if len(surface.triangles)]
    features, shapes, counts = [], {}, Counter[str]()
    for label, surface in sorted(surfaces, key=lambda each: (each[0], each[1].box.tolist(), each[1].digest)):
        word = re.sub(r"\W+", "_", label).strip("_")[:60] or "Mesh"
        counts[word] += 1
        name = word if counts[word] == 1 else f"{word}-{counts[word]}"
        features.append(Feature(name, "mesh", label=label, parameters=_parameters(surface)))
        shapes[name] = surface.corners.tobytes()
    model = Model(tuple(features), properties={"format": "mesh", "unread": contents.unread})
    return Reading(model, shapes, contents.warnings)


def surface_of(reading: Reading, name: str) -> Surface:
    """Give the triangles of one of a reading's features."""
    return Surface(np.frombuffer(reading.shapes[name]).reshape(-1, 3, 3))


def solids_of(reading: Reading) -> list[Solid]:
    """Measure a reading's objects. None are given if one is open or not all read, since their sum would be wrong."""
    solids = []
    for feature in reading.model.features:
        surface = surface_of(reading, feature.name)
        if not surface.volume or reading.warnings:
            return []
        centroid, inertia = surface.moments()
        sizes = {"volume": abs(surface.volume), "area": surface.area, "pieces": 1, "valid": surface.volume > 0}
        places = {"centroid": centroid.tolist(), "box": surface.box.tolist(), "inertia": inertia.tolist()}
        solids.append(Solid.from_json({"name": feature.name, "label": feature.title, **sizes, **places}))
    return solids


def _parameters(surface: Surface) -> dict[str, Parameter]:
    parameters = {
        "size": Parameter([round(float(length), 4) for length in surface.box[1] - surface.box[0]], "mm"),
        "surface": Parameter({"digest": surface.digest, "facets": len(surface.triangles)}),
    }
    if surface.volume is not None:
        parameters["volume"] = Parameter(float(f"{surface.volume:.7g}"), "mm^3")
    return parameters
