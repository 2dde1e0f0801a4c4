"""The first `partrev diff` of two STEP files, beside FreeCAD's `Part.read` of both.

python -m benchmarks.step_reading [--megabytes 10] [--keep FOLDER]

One pair is a real part twice, in other bytes. The other is an assembly of the corpus's parts, each at several scales so
that no two are alike, in which one hole grows. Every run has an empty cache.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measuring import load_kernel, median, partrev, report, run
from tests.oracle.freecad import CORPUS, freecad

PART = CORPUS / "step/singles/so100-Wrist_Roll_Follower_SO101.step"
READ = """import Part, time
start = time.perf_counter()
shapes = [Part.read(path) for path in {}]
print("read in", time.perf_counter() - start)
"""


def assemblies(folder, megabytes):
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
    from OCP.gp import gp_Pnt, gp_Trsf

    from partrev.geometry.brep import read_step
    from partrev.model.frame import Frame
    from tests.step.making import plate, write, write_assembly

    paths = [folder / f"{name}-{megabytes}.step" for name in ("old", "new")]
    if all(map(Path.exists, paths)):
        return paths
    shapes = [read_step(path.read_bytes()) for path in sorted(CORPUS.glob("step/singles/*.step"))]
    sizes = [write(folder / "one.step", shape).stat().st_size for shape in shapes]
    uses, size = [], 0
    while size < megabytes * 1e6:
        n = len(uses) // 3
        (scale := gp_Trsf()).SetScale(gp_Pnt(), 1 + n // len(shapes) / 50)
        shape = BRepBuilderAPI_Transform(shapes[n % len(shapes)], scale, True).Shape()
        uses += [(f"Part {n}", shape, Frame((300 * (n % 12), 300 * (n // 12), 300 * level))) for level in range(3)]
        size += sizes[n % len(shapes)]
    for path, diameter in zip(paths, (5, 5.2), strict=True):
        colours = {name: (0.2, 0.4, 0.6) for name, *_ in uses}
        write_assembly(path, [*uses, ("Plate", plate(diameter), Frame((-300, 0, 0)))], colours)
    return paths


def race(title, folder, pair, said, times):
    (script := folder / "read.py").write_text(READ.format(list(map(str, pair))))
    print(title)
    peer = median(lambda: run(freecad(), script), times)
    reading = float(peer.output.partition(b"read in")[2].split()[0])
    report("  FreeCAD starts and reads both", peer, f"of which {reading:.2f} s to read")
    for way, kept in (("own kernel", False), ("kernel kept", True)):
        if kept:
            load_kernel()
        cost = median(lambda kept=kept: partrev("diff", *pair, cold=True, kept=kept), times)
        assert said in cost.output.decode(), cost.output
        ratios = f"{cost.seconds / peer.seconds:.2f}× FreeCAD's time, {cost.seconds / reading:.2f}× its reading"
        report(f"  partrev diff, {way}", cost, ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--megabytes", type=int, default=10)
    parser.add_argument("--keep", type=Path, help="a folder for the assemblies, which a later run uses again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        (again := folder / "again.step").write_bytes(PART.read_bytes().replace(b"DATA;", b"DATA;\n", 1))
        race(f"{PART.name}, and the same in other bytes", folder, (PART, again), "no change to the shape", 5)
        pair = assemblies(folder, options.megabytes)
        size = pair[1].stat().st_size / 1e6
        race(f"an assembly of {size:.0f} MB with one part changed", folder, pair, "Hole Ø5 → Ø5.2 mm", 1)


if __name__ == "__main__":
    main()
