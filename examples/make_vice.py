"""Writes examples/vice/: the base plate of a vice, its annotations, and three revisions of both.

    python examples/make_vice.py [FOLDER]

The plate has the faces, finishes and nodes of the one in D. Deneux's thesis (Valenciennes, 1993), under his letters.
Its sizes, dimensions and tolerances are ours.
"""

import sys
from pathlib import Path

PLATE = """\
[[feature]]
name = "plate"
label = "Base plate"
kind = "box"
size = [160, 80, 25]

[[feature]]
name = "slot"
kind = "slot"
on = "plate.top"
from = "plate.left"
distance = 20
width = 30
depth = 5

[[feature]]
name = "dovetail"
kind = "extrude"
op = "cut"
axis = "-Y"
at = [0, 80, 0]
profile = [
    [70, 25],
    { to = ["70 - 10 / tan(60)", 15], name = "left" },
    { to = ["100 + 10 / tan(60)", 15], name = "floor" },
    { to = [100, 25], name = "right" },
]
length = 80

[[feature]]
name = "screw1"
kind = "hole"
on = "slot.floor"
from = ["plate.left", "plate.front"]
distance = [35, 20]
diameter = 6.5
depth = "through"
counterbore_diameter = 10
counterbore_depth = 6

[[feature]]
name = "screw2"
kind = "hole"
on = "slot.floor"
from = ["plate.left", "plate.front"]
distance = [35, 60]
diameter = 6.5
depth = "through"
counterbore_diameter = 10
counterbore_depth = 6

[[feature]]
name = "notch1"
kind = "extrude"
op = "cut"
profile = [
    [136.5, 0],
    { to = [136.5, 15], name = "right" },
    { to = [123.5, 15], radius = 6.5, name = "round" },
    { to = [123.5, 0], name = "left" },
]
length = 25

[[feature]]
name = "notch2"
kind = "extrude"
op = "cut"
profile = [
    [160, 56.5],
    { to = [145, 56.5], name = "back" },
    { to = [145, 43.5], radius = 6.5, name = "round" },
    { to = [160, 43.5], name = "front" },
]
length = 25
"""

SIDE_HOLE = """
[[feature]]
name = "stop"
kind = "hole"
on = "plate.left"
from = ["plate.front", "plate.bottom"]
distance = [40, 10]
diameter = 5
depth = 12
point_angle = 118
"""

FACES = {
    "K": "plate.top",
    "M": "plate.bottom",
    "L": "plate.right",
    "W": "plate.left",
    "N": "plate.front",
    "O": "plate.back",
    "H": "slot.floor",
    "I": "slot.left",
    "J": "slot.right",
    "C": "dovetail.left",
    "D": "dovetail.floor",
    "E": "dovetail.right",
    "P": "screw1.counterbore",
    "Q": "screw1.seat",
    "R": "screw1.side",
    "T": "screw2.counterbore",
    "U": "screw2.seat",
    "S": "screw2.side",
    "F": "notch1.left",
    "G": "notch1.right",
    "V": "notch1.round",
    "A": "notch2.front",
    "B": "notch2.back",
    "X": "notch2.round",
}
FINISHES = {"K": 1.6, "C": 1.6, "E": 1.6, "H": 3.2}
DIMENSIONS = {
    "thickness": ("M", "K", 0.05),
    "length": ("L", "W", 0.2),
    "width": ("N", "O", 0.2),
    "slot-depth": ("K", "H", 0.02),
    "slot-place": ("W", "I", 0.1),
    "slot-width": ("I", "J", 0.05),
    "dovetail-depth": ("K", "D", 0.05),
    "notch1-place": ("L", "V", 0.2),
    "notch2-place": ("L", "X", 0.2),
    "screw1-place": ("I", "R", 0.1),
    "screw2-place": ("I", "S", 0.1),
    "seat1": ("H", "Q", 0.2),
    "seat2": ("H", "U", 0.2),
}
TOLERANCES = {
    "top": ("parallelism", "K", "M", 0.1),
    "end": ("perpendicularity", "L", "M", 0.1),
    "front": ("perpendicularity", "N", "L", 0.1),
    "jaw": ("parallelism", "J", "W", 0.1),
    "slide": ("angularity", "C", "H", 0.02),
}


def annotations() -> str:
    text = 'material = "C45 steel"\nroughness = 6.3\ngeneral = 0.3\n'
    for name, pick in FACES.items():
        text += f'\n[face.{name}]\npick = "{pick}"\n' + f"roughness = {FINISHES.get(name)}\n" * (name in FINISHES)
    for name, (first, second, tolerance) in DIMENSIONS.items():
        text += f'\n[dimension.{name}]\nbetween = ["{first}", "{second}"]\ntolerance = {tolerance}\n'
    for name, (kind, face, datum, value) in TOLERANCES.items():
        text += f'\n[tolerance.{name}]\nkind = "{kind}"\nof = "{face}"\ndatum = "{datum}"\nvalue = {value}\n'
    return text


REVISIONS = {
    "plate": PLATE,
    "hole-moved": PLATE.replace("[35, 60]", "[35, 55]"),
    "side-hole": PLATE + SIDE_HOLE,
    "relabelled": PLATE.replace("Base plate", "Vice base"),
}


def write(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in REVISIONS.items():
        (folder / f"{name}.part.toml").write_text(text, "utf-8", newline="\n")
        (folder / f"{name}.mfg.toml").write_text(annotations(), "utf-8", newline="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("vice"))
