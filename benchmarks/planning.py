"""How long `partrev plan` takes on a part of 500 faces, read from STEP with nothing cached, and how that grows.

    python benchmarks/planning.py [--faces 500]

The part is a plate with counterbored holes, rounded pockets and holes in its sides. It is planned bare, then with a
dimension to every hole, and then checked against a revision. The time is that of the whole command, with its kernel.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from partrev import Part

PITCH = 30


def write(path, faces, shift=0.0):
    """Gives the text of its annotations."""
    cells = max(1, (faces - 6) // 14 + 1)  # each has a pocket of 9 faces, a hole of 3, and one of 2 in a side
    columns = round(cells**0.5 * 1.5)
    rows = -(-cells // columns)
    part, notes = Part(path.with_suffix(".part.toml")), 'material = "steel"\ngeneral = 0.2\n'
    part.box("plate", size=[columns * PITCH, rows * PITCH, 14 + 4 * rows])
    for cell in range(cells):
        row = cell // columns
        x, y = cell % columns * PITCH, row * PITCH
        part.pocket(f"pocket{cell}", on="plate.top", at=[x + 9, y + 15, 0], size=[12, 20], depth=5, corner_radius=2)
        at = [x + 23 + shift * (cell == 0), y + 15, 0]
        sizes = {"diameter": 4, "depth": "through", "counterbore_diameter": 7, "counterbore_depth": 3}
        part.hole(f"hole{cell}", on="plate.top", at=at, **sizes)
        side, axis = ((0, "+Y"), (rows * PITCH, "-Y"))[cell % 2]
        part.cylinder(f"pin{cell}", op="cut", radius=1.5, height=8, at=[x + 9, side, 4 + 4 * row], axis=axis)
        pick = f"{{ diameter = 4, at = [{x + 23}, {y + 15}, 2] }}"
        notes += f'[dimension.x{cell}]\nbetween = ["-X", {pick}]\ntolerance = 0.05\n'
    assert part.build(path).ok
    return notes


def timed(folder, *arguments, cold=True):
    cache = tempfile.mkdtemp(dir=folder) if cold else timed.cache
    timed.cache, before, start = cache, resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, "-m", "partrev", "plan", *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "XDG_CACHE_HOME": cache}, check=True)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return json.loads(done.stdout), f"{wall:5.2f} s, {cpu:5.2f} s of CPU, peak {after.ru_maxrss / 1024:.0f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faces", type=int, default=500)
    most = parser.parse_args().faces
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for faces in (most // 4, most):
            part, moved, notes = (folder / each for each in (f"plate{faces}.step", "moved.step", "notes.toml"))
            notes.write_text(write(part, faces))
            write(moved, faces, shift=0.4)
            found, took = timed(folder, part)
            (plan,) = found["plans"]
            count = sum(len(node["faces"]) for node in plan["nodes"])
            print(f"{count} faces, {len(plan['nodes'])} nodes, {len(plan['route'])} set-ups")
            print(f"  plan, cold:        {took}")
            print(f"  plan, again:       {timed(folder, part, cold=False)[1]}")
            found, took = timed(folder, part, "--annotations", notes)
            print(f"  annotated, cold:   {took} ({len(found['plans'][0]['precedence'])} pairs in order)")
            found, took = timed(folder, "--check", part, moved)
            print(f"  check, both cold:  {took} ({found['verdict']})")


if __name__ == "__main__":
    main()
