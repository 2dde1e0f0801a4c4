"""Whatever the history and the edits, the incremental build equals a full replay."""

import os
import random

import pytest

from partrev import PartrevError
from partrev.geometry.session import Session
from tests.native_parts import Replay, block

# On a coarse grid, so that faces often coincide: that is where short cuts go wrong.
XS, YS = range(5, 100, 5), range(5, 60, 5)


def point(rng, z=0):
    return [rng.choice(XS), rng.choice(YS), z]


def random_feature(rng, tools):
    on = {"on": rng.choice(["block.top"] * 5 + ["block.bottom"]), "at": point(rng)}
    size, depth = [rng.choice([4, 10]), rng.choice([4, 10])], rng.choice([3, 5, 10])
    choices = [
        *[("hole", {**on, "diameter": rng.choice([3, 4, 7]), "depth": rng.choice([depth, "through"])})] * 6,
        *[("pocket", {**on, "size": size, "depth": depth})] * 4,
        *[("boss", {**on, "size": size, "height": depth})] * 2,
        ("boss", {**on, "diameter": 7, "height": depth, "depth": rng.choice([0, 5])}),
        ("slot", {**on, "width": 2, "depth": depth}),
        ("rib", {**on, "width": 2, "height": depth}),
        ("step", {"on": on["on"], "from_": rng.choice(["block.left", "block.back"]), "distance": 5, "depth": depth}),
        ("box", {"at": point(rng, 35), "size": [*size, 10], "op": rng.choice(["add", "cut"])}),
        ("cylinder", {"at": point(rng, 30), "radius": 3, "height": 15, "op": rng.choice(["add", "cut"])}),
    ]
    if tools:
        of = rng.choice(tools)
        choices += [
            ("linear pattern", {"of": of, "count": 2, "pitch": rng.choice([5, 15]), "direction": rng.choice("XY")}),
            ("mirror", {"of": of, "at": [50, 30, 0], "axis": rng.choice("XY")}),
            ("polar pattern", {"of": of, "at": [50, 30, 0], "count": 2}),
        ]
    return rng.choice(choices)


def random_part(rng):
    part, tools, count = block(), [], rng.randint(12, 18)
    dressed = rng.choice([0, 2, count // 2, count - 1, None, None])
    for number in range(count):
        kind, fields = random_feature(rng, tools)
        part.add(kind, f"f{number}", **fields)
        tools.append(f"f{number}")
        if number == dressed:
            edges = "block.right & block.front"
            part.fillet("ease", edges=edges, radius=1) if rng.random() < 0.7 else part.chamfer("ease", edges, size=1)
    return part


def random_edit(rng, part):
    feature = rng.choice(part.model.features[1:])
    sizes = [key for key in ("diameter", "radius", "width", "height", "depth", "pitch", "count") if feature.value(key)]
    action = rng.random()
    if action < 0.35 and "on" in feature.inputs:
        part.set(f"{feature.name}.at", point(rng))
    elif action < 0.75 and sizes:
        part.set(f"{feature.name}.{rng.choice(sizes)}", rng.choice([2, 3, 5]))
    elif action < 0.85:
        part.set(f"{feature.name}.suppressed", not feature.suppressed)
    elif action < 0.9:
        part.set("block.size[2]", rng.choice([35, 45]))
    else:
        try:
            part.remove(feature.name)
        except PartrevError:  # a pattern needs it
            part.undo()


def summary(built):
    notes = [(note.feature, note.code, note.text) for note in built.outcome.notes]
    if not built.outcome.solids:
        return notes, [], []
    (solid,) = built.outcome.solids
    return notes, sorted(map(sorted, built.shape.face_names)), [solid.volume, solid.area, *solid.centroid]


def check(seed, edits=3):
    """Gives how each incremental build joined its tools."""
    rng, session, ways = random.Random(seed), Session(), []
    part = random_part(rng)
    Replay(part, session)
    for _ in range(edits):
        random_edit(rng, part)
        (*found, measures), (*expected, truth) = summary(Replay(part, session)), summary(Replay(part))
        assert found == expected, f"seed {seed}"
        assert measures == pytest.approx(truth, rel=1e-7), f"seed {seed}"
        ways += [words.split()[0] if "one by one" not in words else "plain" for words in session.joins]
    return ways


def test_random_edits_to_random_histories():
    ways = [way for seed in range(int(os.environ.get("PARTREV_SEEDS", 8))) for way in check(seed)]
    assert {"patched", "joined"} <= set(ways), "the short cuts were never taken, so this showed nothing"
