"""How recognition grows with the number of faces. Times are CPU seconds, from the kernel's shape to the whole result.

python -m benchmarks.recognition_growth [--faces 20000]
"""

import argparse
import gc
import math
import random
import resource
import time

from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pnt, gp_Vec

from partrev.geometry.faces.reading import graph_of
from partrev.recognition.results import Recognition
from tests.recognition.solids import face_within, prism


def plate(faces: int, scatter: float = 0.0):
    side, dice = round(math.sqrt(faces)), random.Random(1)
    face = face_within([(0, 0, 0), (10 * side + 10, 0, 0), (10 * side + 10, 12 * side + 12, 0), (0, 12 * side + 12, 0)])
    face.Free(True)
    for i in range(1, side + 1):
        for j in range(1, side + 1):
            center = gp_Pnt(10 * i + dice.uniform(-scatter, scatter), 12 * j + dice.uniform(-scatter, scatter), 0)
            circle = BRepBuilderAPI_MakeEdge(gp_Circ(gp_Ax2(center, gp_Dir(0, 0, -1)), 2)).Edge()
            BRep_Builder().Add(face, BRepBuilderAPI_MakeWire(circle).Wire())
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, 5)).Shape()


def gear(faces: int):
    teeth = faces // 4
    flanks = ((teeth, 0.0), (teeth + 3, 0.2), (teeth + 3, 0.4), (teeth, 0.6))
    corners = ((radius, math.tau * (at + share) / teeth) for at in range(teeth) for radius, share in flanks)
    return prism([(radius * math.cos(angle), radius * math.sin(angle), 0) for radius, angle in corners], (0, 0, 5))


def rack(faces: int):
    teeth = faces // 4
    corners = [(x + 8 * at, y, 0) for at in range(teeth) for x, y in ((10, 10), (11.5, 14), (13.5, 14), (15, 10))]
    return prism([(0, 0, 0), (0, 10, 0), *corners, (20 + 8 * teeth, 10, 0), (20 + 8 * teeth, 0, 0)], (0, 0, 6))


PARTS = {"grid of holes": plate, "scattered holes": lambda faces: plate(faces, 2.0), "gear": gear, "rack": rack}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faces", type=int, default=20_000)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    options = parser.parse_args()
    gc.set_threshold(50_000)  # as the command does
    Recognition.of(graph_of(rack(40)))
    for name in options.parts:
        runs = []
        for size in (options.faces // 16, options.faces // 4, options.faces):
            solid, start = PARTS[name](size), time.process_time()
            graph, middle = graph_of(solid), time.process_time()
            found, end = Recognition.of(graph), time.process_time()
            runs.append((count := len(graph.faces), end - start))
            patterns = ", ".join(f"{each.kind} {each.count}" for each in found.patterns[:1]) or "no pattern"
            print(
                f"{name:16}{count:7,} faces: graph {middle - start:5.2f} s, recognition {end - middle:5.2f} s; "
                f"{len(found.features):,} features, {len(found.symmetry.planes):,} planes, {patterns}",
                flush=True,
            )
            del solid, graph, found
        (n, first), (m, last) = runs[0], runs[-1]
        growth, allowed = math.log(last / first, m / n), math.log(m * math.log(m) / (n * math.log(n)), m / n)
        print(f"{name:16}grows as n^{growth:.2f}; n log n is n^{allowed:.2f}")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
