"""An aircraft's worth of derivation links: made and built from nothing, and then one stringer changed.

    python -m benchmarks.links [--links 4302] [--find]

Each panel has 9 curved frames and up to 12 stringers, of five sections. Every frame and stringer is a part of its own,
and every stringer tapers, so no two links have the same imprint. Half of them are joggles. It works in a new
repository.
"""

import argparse
import math
import sys
import tempfile
from itertools import product
from pathlib import Path

import tomlkit

from benchmarks.measuring import load_kernel, partrev, report, run

FRAMES, STRINGERS, PITCH, RADIUS, DEPTH, GAUGE = 9, 12, 500, 1400, 80, 2
RULES = ("cutout", "joggle")
SECTIONS = [  # T, L, Z, C and hat
    [(-15, 0), (15, 0), (15, 2), (1, 2), (1, "h"), (-1, "h"), (-1, 2), (-15, 2)],
    [(-1, 0), (19, 0), (19, 2), (1, 2), (1, "h"), (-1, "h")],
    [(-1, 0), (19, 0), (19, 2), (1, 2), (1, "h"), (-11, "h"), (-11, "h - 2"), (-1, "h - 2")],
    [(-1, 0), (19, 0), (19, 2), (1, 2), (1, "h - 2"), (9, "h - 2"), (9, "h"), (-1, "h")],
    [
        *[(-25, 0), (-8, 0), (-8, "h - 2"), (8, "h - 2"), (8, 0), (25, 0)],
        *[(25, 2), (10, 2), (10, "h"), (-10, "h"), (-10, 2), (-25, 2)],
    ],
]


def polar(radius: float, degrees: float) -> list[float]:
    return [radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))]


def write(path: Path, **tables: object) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_text(tomlkit.dumps(tables))


def draw(root: Path, stringers: int, *, linked: bool) -> list[str]:
    panels: list[str] = []
    for first in range(0, stringers, STRINGERS):
        folder, instances = root / f"panel{len(panels)}", []
        for number in range(FRAMES):
            inner = RADIUS - DEPTH - (first * FRAMES / STRINGERS + number) / 100
            web = {"name": "web", "kind": "revolve", "angle": 78}
            web["profile"] = [
                [inner, 0],
                [RADIUS, 0],
                [RADIUS, GAUGE],
                [inner + 2, GAUGE],
                [inner + 2, 20],
                [inner, 20],
            ]
            write(folder / f"frame{number}.part.toml", feature=[web])
            instances.append(
                {"name": f"frame{number}", "part": f"frame{number}.part.toml", "at": [0, 0, PITCH * number]}
            )
        for number in range(first, min(first + STRINGERS, stringers)):
            profile = SECTIONS[number % len(SECTIONS)]
            ends = [
                {"height": z, "profile": [[x, y.replace("h", name) if isinstance(y, str) else y] for x, y in profile]}
                for z, name in ((0, "height"), (PITCH * FRAMES, "height * 0.8"))
            ]
            bar = {"name": "bar", "kind": "loft", "sections": ends, "ruled": True}
            write(folder / f"stringer{number}.part.toml", variables={"height": 25 + number / 100}, feature=[bar])
            angle = 6 * (number - first + 1)
            place = {"at": [*polar(RADIUS - 0.3, angle), -PITCH / 2], "turn": angle + 90}
            instances.append({"name": f"stringer{number}", "part": f"stringer{number}.part.toml", **place})
        names, rule = [each["name"] for each in instances], RULES[len(panels) % 2]
        links = [
            {"name": f"{stringer}_{frame}", "rule": rule, "reference": stringer, "target": frame}
            for frame, stringer in product(names[:FRAMES], names[FRAMES:])
        ]
        write(folder / "panel.asm.toml", instance=instances, **({"link": links} if linked else {}))
        panels.append(f"{folder.name}/panel.asm.toml")
    return panels


LINK = """
import json, sys
from partrev.api.links import add_links, find_crossings
count = 0
for number, panel in enumerate(sys.argv[1:]):
    rule, found = ("cutout", "joggle")[number % 2], find_crossings(panel).crossings
    links = [{"rule": rule, "reference": each.reference, "target": each.target} for each in found]
    count += len(add_links(panel, links))
print(json.dumps(count))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, default=4302)
    parser.add_argument("--find", action="store_true", help="also time finding the crossings and adding their links")
    options = parser.parse_args()
    stringers = max(options.links // FRAMES, 1)
    count = stringers * FRAMES
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        panels = draw(root, stringers, linked=not options.find)
        partrev("init", cwd=root)
        partrev("commit", "-m", "Draw the parts", cwd=root)
        if options.find:
            linked = report("find and link every crossing", run(sys.executable, "-c", LINK, *panels, cwd=root))
            assert linked.json == count
            partrev("cache", "clear", cwd=root)
        made = report(f"make, build and commit {count:,} links", partrev("propagate", "--yes", "--json", cwd=root))
        print(f"{1000 * made.seconds / count:.1f} ms a link")
        assert made.json["revision"] and not made.json["warnings"], made.json["warnings"]
        assert [link["state"] for link in made.json["links"]] == ["stale"] * count
        report("see that all are up to date", partrev("link", "list", "--exit-code", "--json", cwd=root))

        stringer = root / "panel0" / "stringer0.part.toml"
        text = stringer.read_text()
        for height, kept in ((27, False), (28, True), (29, True)):
            if kept:
                load_kernel()
            stringer.write_text(text.replace("height = 25.0", f"height = {height}"))
            one = partrev("propagate", "--yes", "--json", cwd=root, kept=kept)
            assert len(one.json["files"]) == FRAMES
            report("one stringer reaches its frames" + ", kernel kept" * kept, one)


if __name__ == "__main__":
    main()
