"""Editing one of 200 cuts, against a one-by-one replay. Times are wall-clock, with the kernel already loaded.

python -m benchmarks.incremental [holes pockets slots notches]
"""

import math
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

import partrev
from benchmarks import measuring
from benchmarks.measuring import timed

TARGET = 30
PLACES = [(10 + number % 20 * 10, 10 + number // 20 * 10, 10 + number) for number in range(200)]
PLATE = '[[feature]]\nname = "plate"\nkind = "box"\nsize = [220, 120, 10]\n'
# Each kind of cut, the edit to it, and the volume that it removes before and after.
CUTS = {
    "holes": ('kind = "cylinder"\nat = [{}, {}, 0]\nradius = 3\nheight = 10', "radius=4", 90 * math.pi, 160 * math.pi),
    "pockets": ('kind = "box"\nat = [{}, {}, 5]\nsize = [4, 4, 5]', "size[0]=6", 80, 120),
    "slots": ('kind = "box"\nat = [{2}, 0, 5]\nsize = [0.5, 120, 5]', "size[0]=0.7", 300, 420),
    "notches": ('kind = "box"\nat = [{2}, 0, 0]\nsize = [0.5, 5, 10]', "size[0]=0.7", 25, 35),
}


def bare_kernel(kind: str) -> None:
    """The same cuts with nothing of partrev's: no names, merging of faces, checks or measures."""
    solid = BRepPrimAPI_MakeBox(220, 120, 10).Shape()
    for x, y, along in PLACES:
        if kind == "holes":
            tool = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(x, y, 0), gp_Dir(0, 0, 1)), 3, 10)
        elif kind == "pockets":
            tool = BRepPrimAPI_MakeBox(gp_Pnt(x, y, 5), 4, 4, 5)
        elif kind == "slots":
            tool = BRepPrimAPI_MakeBox(gp_Pnt(along, 0, 5), 0.5, 120, 5)
        else:
            tool = BRepPrimAPI_MakeBox(gp_Pnt(along, 0, 0), 0.5, 5, 10)
        solid = BRepAlgoAPI_Cut(solid, tool.Shape()).Shape()


def measure(kind: str, folder: Path) -> bool:
    text, edit, removed, removed_after = CUTS[kind]
    part = folder / f"{kind}.part.toml"
    cuts = (f'[[feature]]\nname = "c{n}"\nop = "cut"\n{text.format(*at)}\n' for n, at in enumerate(PLACES))
    part.write_text(PLATE + "".join(cuts))
    partrev.build(part, until="plate", cache=False)  # loads the kernel
    bare = timed(partial(bare_kernel, kind))[0]
    plain = timed(partial(partrev.build, part, one_by_one=True))[0]
    print(f"200 {kind}: one by one {plain:.2f} s; the bare kernel one by one {bare:.2f} s")

    def show(title: str, *settings: str) -> float:
        seconds, result = timed(partial(partrev.build, part, settings))
        expected = 264000 - 200 * removed - len(settings) * (removed_after - removed)
        assert math.isclose(result.solids[0].volume, expected, rel_tol=1e-9)
        gains = f"{plain / seconds:5.0f}×  {bare / seconds:5.0f}×"
        print(f"  {title:22} {seconds:6.3f} s  {gains}  {result.evaluated} evaluated")
        return min(plain, bare) / seconds

    show("first build, batched")
    show("unchanged")
    least = min(show(f"cut {number + 1} edited", f"c{number}.{edit}") for number in (0, 1, 99, 150, 199))
    measuring.report("  the whole command, unchanged", measuring.partrev("build", part))
    measuring.report("  with --set", measuring.partrev("build", part, "--set", f"c7.{edit}"))
    measuring.load_kernel()
    measuring.report("  with --set, kernel kept", measuring.partrev("build", part, "--set", f"c8.{edit}", kept=True))
    return least >= TARGET


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        met = [measure(kind, Path(scratch)) for kind in sys.argv[1:] or CUTS]
    print(f"Every edit is at least {TARGET} times faster." if all(met) else f"MISSED: {TARGET} times faster.")
    sys.exit(not all(met))
