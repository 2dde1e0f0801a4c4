"""How long `partrev plan` takes on a part of 500 faces, read from STEP with nothing cached.

    python -m benchmarks.planning [--faces 500]

The part is a plate with counterbored holes, rounded pockets and holes in its sides. It is planned bare, then with a
dimension to every hole, and then checked against a revision. The time is that of the whole command, with its kernel.
A part with a quarter of the faces shows how that time grows.
"""

import argparse
import math
import tempfile
from pathlib import Path

from benchmarks.measuring import partrev, report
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


def costs(folder, faces):
    part, moved, notes = (folder / each for each in ("plate.step", "moved.step", "notes.toml"))
    notes.write_text(write(part, faces))
    write(moved, faces, shift=0.4)
    bare = partrev("plan", part, "--json", cache=folder)
    (plan,) = bare.json["plans"]
    count = sum(len(node["faces"]) for node in plan["nodes"])
    report(f"plan of {count} faces, empty cache", bare, f"{len(plan['nodes'])} nodes, {len(plan['route'])} set-ups")
    report("  again", partrev("plan", part, "--json", cache=folder))
    annotated = partrev("plan", part, "--annotations", notes, "--json", cold=True)
    report("  annotated, empty cache", annotated, f"{len(annotated.json['plans'][0]['precedence'])} pairs in order")
    checked = partrev("plan", "--check", part, moved, "--json", cold=True)
    report("  --check, empty cache", checked, checked.json["verdict"])
    return bare, annotated, checked


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faces", type=int, default=500)
    faces, rows = parser.parse_args().faces, []
    for count in (faces // 4, faces):
        with tempfile.TemporaryDirectory() as name:
            rows.append(costs(Path(name), count))
    ratios = ", ".join(f"{large.cpu / small.cpu:.1f}×" for small, large in zip(*rows, strict=True))
    print(f"4× the faces take {ratios} the CPU time; n log n gives {4 * math.log(faces, faces // 4):.1f}×, and n² 16×")


if __name__ == "__main__":
    main()
