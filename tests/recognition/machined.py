"""Random blocks with MFCAD's fifteen kinds of feature. A face's class is that of the cutter which made it."""

import math
import random

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut

from partrev.geometry.topology import FACE, SOLID, Elements, items
from tests.recognition.solids import box, polygon, prism


def _outline(kind, dice, w, h):
    """On a side of w × h, with the depth as a share of the block; None goes through."""
    u = dice.uniform
    depth = u(0.15, 0.45)
    if kind.endswith(("pocket", "passage")):
        radius = u(0.08, 0.18) * min(w, h)
        center, turn = (u(0.25, 0.75) * w, u(0.25, 0.75) * h, 0), u(0, math.tau)
        corners = polygon({"r": 4, "t": 3, "6": 6}[kind[0]], radius, center, turn)
        return [corner[:2] for corner in corners], depth if kind.endswith("pocket") else None
    a, b, x, y = u(0.3, 0.45) * w, u(0.55, 0.7) * w, u(0.12, 0.3) * w, u(0.12, 0.3) * h
    slot, corner = [(a, 0), (b, 0), (b, y), (a, y)], [(0, 0), (x, 0), (x, y), (0, y)]
    leg = min(x, y)
    return {
        "rectangular_through_slot": (slot, None),
        "rectangular_blind_slot": (slot, depth),
        "triangular_through_slot": ([(a, 0), (b, 0), ((a + b) / 2, y)], None),
        "rectangular_through_step": (corner, None),
        "rectangular_blind_step": (corner, depth),
        "triangular_blind_step": ([(0, 0), (x, 0), (0, y)], depth),
        "chamfer": ([(0, 0), (leg, 0), (0, leg)], None),
        "slanted_through_step": ([(0, 0), (w, 0), (w, y), (0, y * u(0.3, 0.8))], depth),
        "2sides_through_step": ([(0, 0), (w, 0), (w, y / 2), (w / 2, y), (0, y / 2)], depth),
    }[kind]


KINDS = [f"{shape}_{family}" for shape in ("rectangular", "triangular", "6sides") for family in ("pocket", "passage")]
KINDS += ["rectangular_through_slot", "rectangular_blind_slot", "triangular_through_slot", "chamfer"]
KINDS += [f"{shape}_step" for shape in ("rectangular_through", "rectangular_blind", "triangular_blind")]
KINDS += ["slanted_through_step", "2sides_through_step"]


def machined(seed, features=4):
    """The solid, and each face's class. Cutters may cross each other freely."""
    dice = random.Random(seed)
    size = [dice.uniform(20, 60) for _ in range(3)]
    solid = box(size)
    labels = ["stock"] * 6
    for kind in dice.choices(KINDS, k=features):
        order, flips = dice.sample(range(3), 3), [dice.random() < 0.5 for _ in range(3)]
        corners, depth = _outline(kind, dice, size[order[0]], size[order[1]])

        def placed(*local, order=order, flips=flips):
            point = [0, 0, 0]
            for at, value, flip in zip(order, local, flips, strict=True):
                point[at] = size[at] - value if flip else value
            return point

        end = placed(0, 0, (depth or 1) * size[order[2]])
        tool = prism(
            [placed(*corner, 0) for corner in corners], [b - a for a, b in zip(placed(0, 0, 0), end, strict=True)]
        )
        cutting = BRepAlgoAPI_Cut(solid, tool)
        if len(Elements(cutting.Shape(), SOLID)) != 1:
            continue
        faces = Elements(cutting.Shape(), FACE)
        classes = [kind] * len(faces)
        for face, label in zip(Elements(solid, FACE), labels, strict=True):
            for piece in items(cutting.Modified(face)) or [face]:
                if (at := faces.position(piece)) is not None:
                    classes[at] = label
        solid, labels = cutting.Shape(), classes
    return solid, labels


# MFCAD's own list of names, which the corpus follows, is not in the order of its class numbers: what it calls a
# rectangular through slot is one face at 45°, and what it calls a chamfer is a notch in a corner, with three.
MEANING = {
    "rectangular_through_slot": "chamfer",
    "triangular_through_slot": "triangular_passage",
    "triangular_passage": "6sides_passage",
    "6sides_passage": "triangular_through_slot",
    "rectangular_through_step": "rectangular_through_slot",
    "2sides_through_step": "rectangular_through_step",
    "slanted_through_step": "2sides_through_step",
    "rectangular_blind_step": "slanted_through_step",
    "triangular_blind_step": "triangular_pocket",
    "rectangular_blind_slot": "rectangular_pocket",
    "rectangular_pocket": "6sides_pocket",
    "triangular_pocket": "rectangular_blind_slot",
    "6sides_pocket": "triangular_blind_step",
    "chamfer": "rectangular_blind_step",
}


def classes_of(graph, features):
    """By the kernel's or the file's number of each face."""
    found = {member: feature.type for feature in features for member in graph.members(feature.faces)}
    return [found.get(member, "stock") for member in graph.members(range(len(graph.faces)))]
