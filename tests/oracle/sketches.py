"""Judges a solved sketch against FreeCAD's, and draws a large one."""

import math

from lxml import etree

from partrev.base.errors import PartrevError
from partrev.formats.freecad import sketch as saved
from partrev.geometry.solver import solve
from partrev.geometry.solver.sketch import Sketch

NEAR = 1e-4  # mm


def gap(ours, theirs):
    """The furthest apart that two sketches' points and radii are. Angles and weights show in those."""
    a, b = Sketch(ours, [], []), Sketch(theirs, [], [])
    slots = []
    for curve in a.curves.values():
        spots = [*curve.points.values(), *getattr(curve, "poles", ())]
        slots += [slot for spot in spots for slot in spot]
        slots += [getattr(curve, size) for size in ("radius", "minor") if hasattr(curve, size)]
    return max(abs(a.slots[slot] - b.slots[slot]) for slot in slots)


def read_case(case):
    readers = {"before": saved.elements, "after": saved.elements}
    readers |= {"external": saved.external_elements, "constraints": saved.constraints}
    nodes = {key: etree.fromstring(case[key].encode()).find("*") for key in readers}
    return case | {key: read(nodes[key]) for key, read in readers.items()}


def lands(case):
    try:
        return gap(solve(case["before"], case["constraints"], case["external"]).elements, case["after"]) < NEAR
    except PartrevError:
        return False


def ring(count, side):
    """A polygon of equal sides, with its corners on a circle: one cluster in which everything moves."""
    radius = 0.5 / math.sin(math.pi / count)
    corners = [[radius * math.cos(math.tau * k / count), radius * math.sin(math.tau * k / count)] for k in range(count)]
    elements = [{"kind": "line", "start": corners[k - 1], "end": corners[k]} for k in range(count)]
    rows = [("Coincident", [[count, 3], [-1, 1]]), ("PointOnObject", [[0, 2], [-1, 0]]), ("Distance", [[0, 0]])]
    for k in range(count):
        rows += [("Coincident", [[k, 2], [(k + 1) % count, 1]]), ("PointOnObject", [[k, 2], [count, 0]])]
        rows += [("Equal", [[0, 0], [k, 0]])] if k else []
    constraints = [{"kind": kind, "refs": refs, "value": side} for kind, refs in rows]
    return [*elements, {"kind": "circle", "center": [0.0, 0.0], "radius": radius}], constraints
