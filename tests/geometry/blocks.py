"""A small format of boxes and cylinders, to drive the evaluator with every option that a real format may use."""

import ctypes
import os
import time
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from partrev.geometry.builder import Built, Rules
from partrev.geometry.document import Document
from partrev.geometry.evaluator import Evaluator
from partrev.geometry.measures import area, centroid
from partrev.geometry.ops import dressups, primitives
from partrev.geometry.outcome import build_outputs
from partrev.geometry.references import find, refer
from partrev.geometry.session import Session
from partrev.model.feature import Feature, Link, Model, Parameter
from partrev.model.frame import Frame


def feature(name, kind, op="", at=(0, 0, 0), **values):
    return Feature(name, kind, op=op, frame=Frame(at), parameters={k: Parameter(v) for k, v in values.items()})


def box(name, op, x, y, z, **options):
    """Over the ranges x, y and z."""
    return feature(name, "box", op, (x[0], y[0], z[0]), size=[high - low for low, high in (x, y, z)], **options)


def cylinder(name, op, x, y, radius, z=None, **options):
    """Through all, unless it has a range z."""
    return feature(name, "cylinder", op, (x, y, z[0] if z else 0), radius=radius, height=z and z[1] - z[0], **options)


def body(*features):
    """Each goes on from the one before it."""
    pairs = pairwise(features)
    return (features[0], *(replace(new, inputs={"base": (Link(old.name, relation="previous"),)}) for old, new in pairs))


def document(features, original=None, shapes=None):
    return Document(__name__, Model(tuple(features)), shapes or {}, original and Model(tuple(original)))


def evaluate(features, cache=None, *, plain=False, original=None, shapes=None):
    """The outcome, and the shape of the last feature."""
    session = Session(cache, plain) if cache else Session(plain=plain)
    outcome, built = build_outputs(Evaluator(document(features, original, shapes), session))
    return outcome, built.get(features[-1].name)


def faces_of(shape):
    """Every face by its names, size and place."""
    pairs = zip(shape.faces, shape.face_names, strict=True) if shape else ()
    return Counter((names, *(round(n + 1.234e-6, 4) for n in (area(face), *centroid(face)))) for face, names in pairs)


def _tool(job):
    own = job.feature
    if own.kind == "box":
        tool = primitives.box(own.name, *own.value("size"))
    else:
        tool = primitives.cylinder(
            own.name, own.value("radius"), own.value("height") or job.previous_bounds().high[2] + 1
        )
    flags = {"unify": own.value("unify", True), **{key: own.value(key, False) for key in ("first_solid", "one_solid")}}
    return Built(tool=tool.placed(own.frame), op=own.op, fuzzy=own.value("fuzzy", 0), **flags)


def _fillet(job):
    """Picks its edge in the part as it was saved, as a format with numbered edges does."""
    saved, shape = job.before.shape(job.previous), job.previous_shape()
    edges = find(shape, refer(saved, saved.edges_between(*job.feature.value("between"))[0]))
    return Built(dressups.fillet(job.feature.name, shape, edges, job.feature.value("radius")))


def _read(job):
    return Built(job.previous_shape())


def _misbehave(job):
    if marker := job.feature.value("marker"):
        with open(marker, "w") as file:
            file.write(str(os.getpid()))
    match job.feature.kind:
        case "hang":
            ctypes.PyDLL(None).sleep(1000)  # holds the interpreter's lock, as the kernel does
        case "crash":
            os.kill(os.getpid(), 9)
        case "slow":
            time.sleep(job.feature.value("seconds"))
    os.write(1, b"noise\n")
    os.write(2, b"noise\n")
    return Built()


class BlockRules(Rules):
    def outputs(self):
        used = {link.feature for each in self.model.features for link in each.links()}
        return {each.name: each.name for each in self.model.features if each.name not in used}

    def builder(self, feature):
        misbehaving = dict.fromkeys(("hang", "crash", "slow", "print"), _misbehave)
        return {"box": _tool, "cylinder": _tool, "fillet": _fillet, "read": _read, **misbehaving}.get(feature.kind)


RULES = BlockRules
