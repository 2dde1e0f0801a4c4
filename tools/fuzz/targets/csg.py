"""A .csg, from its text to its model."""

import math
from contextlib import suppress

import partrev.formats.openscad.reader  # noqa: F401
from partrev.base.errors import BadFileError
from partrev.formats.openscad import csg
from partrev.formats.openscad.kinds import KINDS
from partrev.parts import formats
from tools.fuzz.checks import check_model
from tools.fuzz.mutation import in_words
from tools.fuzz.seeds import files_in

SEED = b"""difference() { multmatrix([[0, -1, 0, 5], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) {
    cube(size = [1, 2, 3], center = false); } linear_extrude(height = 2, scale = [1, 2], $fn = 8) {
    polygon(points = [[0, 0], [1, 0], [0, 1]], paths = undef); text(text = "a", size = 1); } %sphere(r = 1e-2);
    color([1, 0, 0, 1]) cylinder(h = 1, d1 = 2, r2 = 1); import(file = "a.stl"); }"""
WORDS = [*KINDS, *'%#!*{}[](),;="\\', "true", "undef", '"a"', "[]", "[[1]]", "/*", "//", "file", "m", "d", "$fn"]
VALUES = [None, True, 0, 1, -1, 0.5, 1e308, -1e308, 1e-320, math.inf, "", "a", [], [[]], [1, 2], [0, 0, 0], [None]]


class Target:
    def __init__(self, scratch):
        self.other = formats.read(SEED, "fuzz.csg").model

    def seeds(self, folders):
        return [SEED, *(file.read_bytes() for file in files_in(folders, ".csg") if file.stat().st_size < 4000)]

    def mutate(self, data, random):
        with suppress(BadFileError):
            if random.random() < 0.8 and (roots := csg.parse(data.decode(errors="replace"), "")):
                _change(roots, random)
                return "".join(piece for root in roots for piece in csg.written(root)).encode()
        return in_words(data, WORDS, random)

    def check(self, data):
        check_model(formats.read(data, "fuzz.csg").model, self.other)


def _change(roots, random):
    nodes = list(roots)
    for node in nodes:
        nodes += node.children
    node, other = random.choice(nodes), random.choice(nodes)
    holder, key = node.arguments, random.choice([*node.arguments, *node.arguments, *other.arguments, "0"])
    match random.randrange(6):
        case 0:
            node.name = random.choice([*KINDS, "hull", "body"])
        case 1:
            node.children.append(csg.CsgNode(other.name, other.arguments, [csg.Node("cube")]))
        case 2:
            node.children = [csg.CsgNode(node.name, node.arguments, node.children, random.choice(("", "%")))]
        case 3:
            holder.pop(key, None)
        case _:
            if key in holder:
                while isinstance(holder[key], list) and holder[key] and random.random() < 0.8:
                    holder, key = holder[key], random.randrange(len(holder[key]))
            holder[key] = random.choice(VALUES)
