"""Small native parts to plan. The block is 100 × 60 × 30."""

import shutil
from pathlib import Path

from partrev.api.planning import plan
from partrev.machining.records import operations_of
from partrev.machining.workpiece import word_for

VICE = Path(__file__).parents[2] / "examples" / "vice"


def feature(name, kind, **fields):
    lines = (f"{key.rstrip('_')} = {value!r}\n".replace("'", '"') for key, value in fields.items())
    return f'[[feature]]\nname = "{name}"\nkind = "{kind}"\n{"".join(lines)}'


def cut(name, size, at):
    return feature(name, "box", op="cut", size=size, at=at)


def bore(name, radius, height, at, axis="+Z"):
    return feature(name, "cylinder", op="cut", radius=radius, height=height, at=at, axis=axis)


BLOCK = feature("block", "box", size=[100, 60, 30])
SLOT = feature("slot", "slot", on="block.top", from_="block.left", distance=40, width=20, depth=10)
HOLE = bore("hole", 4, 12, [20, 30, 18])
SHAFT = feature("big", "cylinder", radius=20, height=30) + feature("small", "cylinder", radius=10, height=60)


def written(folder, text, annotations=None, name="part"):
    (path := folder / f"{name}.part.toml").write_text(text, "utf-8")
    if annotations is not None:
        (folder / f"{name}.mfg.toml").write_text(annotations, "utf-8")
    return path


def planned(folder, text, annotations=None, **options):
    (only,) = plan(written(folder, text, annotations), **options).plans
    return only


def vice_in(folder):
    shutil.copytree(VICE, folder, dirs_exist_ok=True)
    return folder / "plate.part.toml"


def cutting(made, word):
    """(machine, side, process, tool) of each operation on a node that has the word in its name."""
    return [
        (setup.place.machine, word_for(setup.place.direction), operation.process, operation.tool)
        for _, setup, operation in operations_of(made.route)
        if any(word in made.nodes[node].name for node in operation.nodes)
    ]


def alerts(made, kind):
    return [alert.text for alert in made.alerts if alert.kind == kind]
