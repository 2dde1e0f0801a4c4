"""Parts to look at, and ways to read what was drawn."""

import colorsys
import io
import json
import re

import numpy as np
from PIL import Image, ImageColor

from tests.conftest import ROOT
from tests.transcript import run

OLD, NEW = ROOT / "examples" / "bracket.FCStd", ROOT / "examples" / "bracket-thicker.FCStd"
HOSTILE = "<img src=x onerror=alert(1)></script><script>alert(2)</script>"


def feature(name, kind, **fields):
    return f'[[feature]]\nname = "{name}"\nkind = "{kind}"\n' + "".join(
        f"{key} = {json.dumps(value)}\n" for key, value in fields.items()
    )


def block(name, x, height=20, y=20, **more):
    return feature(name, "box", at=[x, y, 10], size=[20, 20, height], **more)


PLATE = feature("plate", "box", size=[200, 60, 10])
# One of each class: `still` stays, `late` goes to the end of the list, `tall` grows, `slid` moves, `fresh` is new.
BEFORE = PLATE + block("late", 10, 12) + block("still", 50, 15) + block("tall", 90) + block("slid", 130, 8)
AFTER = (
    PLATE
    + block("still", 50, 15)
    + block("tall", 90, 30)
    + block("slid", 130, 8, y=25)
    + feature("fresh", "cylinder", at=[180, 30, 10], radius=10, height=25)
    + block("late", 10, 12)
)


def assembly(*instances):
    """Each is a name, a part and a place."""
    return "".join(f'[[instance]]\nname = "{n}"\npart = "{part}"\nat = {list(at)}\n' for n, part, at in instances)


def written(folder, old, new, kind="html", ending=".part.toml"):
    """The file that `diff` writes for these two texts or files."""
    for name, content in (("old", old), ("new", new)):
        (folder / f"{name}{ending}").write_bytes(content.encode() if isinstance(content, str) else content)
    run("diff", f"old{ending}", f"new{ending}", f"--{kind}", f"diff.{kind}", cwd=folder)
    return folder / f"diff.{kind}"


def scenes_in(page):
    return [json.loads(text) for text in re.findall(r'<script class="scene"[^>]*>(.*?)</script>', page, re.S)]


def faces_of(scene, side):
    """For each face: the name of its feature, its class, and its tag."""
    tags = [
        scene["tags"][n] for piece in scene["sides"][side]["pieces"] for n, run in piece["tags"] for _ in range(run)
    ]
    return [(scene["features"][tag["features"][0]]["name"], tag["letter"], tag) for tag in tags]


def where(png, colour):
    """The pixels (x, y) that have that colour's hue and saturation, in any light."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*ImageColor.getrgb(colour))
    h, s, v = np.array(Image.open(io.BytesIO(png)).convert("RGB").convert("HSV")).transpose(2, 0, 1) / 255
    return np.argwhere((abs(h - hue) < 0.015) & (abs(s - saturation) < 0.05) & (v > 0.4))[:, ::-1]
