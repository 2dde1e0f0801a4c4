"""Make the example fuselage panel afresh:  python examples/make_fuselage.py [FOLDER]

It draws the parts without their cut-outs, finds the crossings, and propagates. The axis of the fuselage is Z.
"""

import shutil
import sys
from pathlib import Path

from partrev.api.links import add_links, find_crossings, propagate

SIZES = """\
# The sizes that the parts of the panel share.
[variables]
radius = "900 mm"  # of the skin, inside
arc = "36 deg"
skin_gauge = "1.6 mm"
frame_pitch = "400 mm"
frame_depth = "70 mm"
stringer_gauge = "2 mm"
tee_height = "25 mm"
zed_height = "25 mm"
rivet = "4 mm"
length = "2 * frame_pitch + 200 mm"
seat = "sqrt(radius^2 - (20 mm)^2)"  # where a flat flange clears the curved skin
"""
HEAD = '# {}\nshared = ["sizes.vars.toml"]\n'
FRAME = """
[[feature]]
name = "channel"
label = "Web and inner flange"
kind = "revolve"
angle = "arc"
profile = [
    ["radius - frame_depth", 0],
    ["radius", 0],
    ["radius", {gauge}],
    ["radius - frame_depth + {gauge}", {gauge}],
    ["radius - frame_depth + {gauge}", 20],
    ["radius - frame_depth", 20],
]
"""
SHEET = """
[[feature]]
name = "sheet"
kind = "revolve"
angle = {angle}
profile = [["{inner}", 0], ["{outer}", 0], ["{outer}", {length}], ["{inner}", {length}]]
"""
TEE = """
[[feature]]
name = "flange"
kind = "box"
at = [-18, 0, 0]
size = [36, "stringer_gauge", "length"]

[[feature]]
name = "web"
kind = "box"
at = ["-stringer_gauge / 2", 0, 0]
size = ["stringer_gauge", "tee_height", "length"]

[[feature]]
name = "rivet"
kind = "cylinder"
op = "cut"
at = [10, 0, 50]
axis = "+Y"
radius = "rivet / 2"
height = "stringer_gauge"

[[feature]]
name = "rivets"
kind = "linear pattern"
of = "rivet"
count = 6
pitch = "(length - 100 mm) / 5"
direction = "+Z"
"""
ZED = """
[[feature]]
name = "section"
kind = "extrude"
length = "length"
profile = [
    [0, 0],
    [18, 0],
    [18, "stringer_gauge"],
    ["stringer_gauge", "stringer_gauge"],
    ["stringer_gauge", "zed_height"],
    [-10, "zed_height"],
    [-10, "zed_height - stringer_gauge"],
    [0, "zed_height - stringer_gauge"],
]
"""
STOCK = """\
Part,Stock,Unit cost,Owner
frame.part.toml,24,180,Frames
bulkhead-frame.part.toml,6,410,Frames
tee.part.toml,60,35,Extrusions
zed.part.toml,30,32,Extrusions
skin.part.toml,4,950,Skins
doubler.part.toml,12,40,Skins
"""
OUTSIDE = "radius + skin_gauge"
PARTS = {
    "frame": ("A frame. Its two instances need the same cuts, so they stand here.", FRAME.format(gauge=2)),
    "bulkhead-frame": ("The heavier frame at the aft end.", FRAME.format(gauge=4)),
    "tee": ("A T stringer, with a row of rivet holes.", TEE),
    "zed": ("A Z stringer.", ZED),
    "skin": ("The skin.", SHEET.format(angle='"arc"', inner="radius", outer=OUTSIDE, length='"length"')),
    "doubler": ("A patch outside the skin.", SHEET.format(angle=6, inner=OUTSIDE, outer=f"{OUTSIDE} + 1", length=240)),
}


def instance(name: str, part: str, place: str) -> str:
    return f'\n[[instance]]\nname = "{name}"\npart = "{part}.part.toml"\n{place}\n'


def stringer(name: str, part: str, angle: str) -> str:
    place = f'at = ["seat * cos({angle})", "seat * sin({angle})", -100]\nturn = "{angle} + 90 deg"'
    return instance(name, part, place)


def make(folder: Path) -> None:
    folder.mkdir(parents=True)
    (folder / "sizes.vars.toml").write_text(SIZES)
    (folder / "stock.csv").write_text(STOCK)
    for name, (about, features) in PARTS.items():
        (folder / f"{name}.part.toml").write_text(HEAD.format(about) + features)
    panel = folder / "panel.asm.toml"
    instances = [
        instance("frame1", "frame", "at = [0, 0, 0]"),
        instance("frame2", "frame", 'at = [0, 0, "frame_pitch"]'),
        instance("frame3", "bulkhead-frame", 'at = [0, 0, "2 * frame_pitch"]'),
        stringer("stringer1", "tee", "arc / 6"),
        stringer("stringer2", "zed", "arc / 2"),
        stringer("stringer3", "tee", "arc * 5 / 6"),
        instance("skin", "skin", "at = [0, 0, -100]"),
        instance("doubler", "doubler", 'at = [0, 0, 200]\nturn = "arc / 6 - 3 deg"'),
    ]
    panel.write_text(HEAD.format("A fuselage panel.") + "".join(instances))
    links = [
        {
            "rule": "cutout" if each.section.startswith("Z") else "joggle",
            "reference": each.reference,
            "target": each.target,
        }
        for each in find_crossings(panel).crossings
    ]
    links += [
        {
            "name": "rivets",
            "rule": "holes",
            "reference": ["stringer1", "stringer3"],
            "target": "skin",
            "allowance": 0.1,
        },
        {"name": "patch_rivets", "rule": "holes", "reference": "skin", "target": "doubler"},
    ]
    add_links(panel, links)
    plan = propagate(panel.resolve(), start=folder, commit=False)
    assert plan.written and not plan.warnings, plan


if __name__ == "__main__":
    if len(sys.argv) == 1:
        shutil.rmtree(here := Path(__file__).with_name("fuselage"), ignore_errors=True)
    make(Path(sys.argv[1]) if len(sys.argv) > 1 else here)
