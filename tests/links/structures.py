"""Frames, stringers and assemblies for the tests of links, written to the current folder."""

from math import pi
from pathlib import Path

import tomlkit

from partrev import build

THICKNESS = 3
PLATE = 200 * 100 * THICKNESS
CORNER = 1 - pi / 4  # what a radius of 1 takes off a square corner

# Each stands on y = 0, and is 25 high and 2 thick.
SECTIONS = {
    "T": [(-15, 0), (15, 0), (15, 2), (1, 2), (1, 25), (-1, 25), (-1, 2), (-15, 2)],
    "L": [(0, 0), (20, 0), (20, 2), (2, 2), (2, 25), (0, 25)],
    "Z": [(0, 0), (20, 0), (20, 2), (2, 2), (2, 25), (-10, 25), (-10, 23), (0, 23)],
    "C": [(0, 0), (20, 0), (20, 2), (2, 2), (2, 23), (10, 23), (10, 25), (0, 25)],
    "hat": [
        *[(-25, 0), (-8, 0), (-8, 23), (8, 23), (8, 0), (25, 0)],
        *[(25, 2), (10, 2), (10, 25), (-10, 25), (-10, 2), (-25, 2)],
    ],
}


def write(path, **tables):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(tomlkit.dumps({key: value for key, value in tables.items() if value}))


def part(path, *features):
    write(f"{path}.part.toml", feature=list(features))


def box(name, size, **more):
    return {"name": name, "kind": "box", "size": size, **more}


def hole(name, at, radius, height=10, **more):
    return {"name": name, "kind": "cylinder", "op": "cut", "at": at, "radius": radius, "height": height, **more}


def frame(path="frame"):
    """x 0 to 200, y 0 to 100, z 0 to 3."""
    part(path, box("web", [200, 100, THICKNESS]))


def bar(path="stringer", width=20, height=10, *more):
    part(path, box("bar", [width, height, 400]), *more)


def stringer(profile, path="stringer"):
    part(path, {"name": "bar", "kind": "extrude", "profile": profile, "length": 400})


def instance(name, file, at=(0, 0, 0), **more):
    return {"name": name, "part": file if "." in file else f"{file}.part.toml", "at": list(at), **more}


def link(name, reference, target, rule="cutout", **more):
    return {"name": name, "rule": rule, "reference": reference, "target": target, **more}


def assembly(instances, links=(), path="panel"):
    write(f"{path}.asm.toml", instance=list(instances), link=list(links))


def panel(rule="cutout", at=(100, 30, -50), place=None, target="frame", reference="stringer", **fields):
    """One stringer through one frame."""
    instances = [instance("frame1", target), instance("stringer1", reference, at, **(place or {}))]
    assembly(instances, [link("pass1", "stringer1", "frame1", rule, **fields)])


def volume(path):
    built = build(path if "." in path else f"{path}.part.toml")
    assert built.ok and all(solid.valid and solid.pieces == 1 for solid in built.solids), built
    return sum(solid.volume for solid in built.solids)


def opening(path="frame"):
    """The area that is gone from a frame."""
    return (PLATE - volume(path)) / THICKNESS


def around(width, height, clearance=2.54):
    return width * height + 2 * (width + height) * clearance + pi * clearance**2


def snapshot():
    files = (path for path in Path().rglob("*") if path.is_file() and ".partrev" not in path.parts)
    return {str(path): path.read_bytes() for path in files}
