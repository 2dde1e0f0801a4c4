"""An aircraft's worth of derivation links: made and built from nothing, and then one stringer changed.

    python benchmarks/links.py [--links 4302] [--find]

Each panel has 9 curved frames and up to 12 stringers, of five sections. Every frame and stringer is a part of its own,
and every stringer tapers, so no two links have the same imprint. Half of them are joggles. It works in a new
repository. Memory is the peak of the sum over the command and its workers (Linux only).
"""

import argparse
import contextlib
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import tomlkit

import partrev
from partrev.api.links import propagate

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


def resident(pid: int) -> int:
    """In bytes, with all of its descendants."""
    with contextlib.suppress(OSError):
        children = [
            int(each)
            for task in Path(f"/proc/{pid}/task").iterdir()
            for each in (task / "children").read_text().split()
        ]
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * 4096 + sum(map(resident, children))
    return 0


def timed(what: str, root: Path, *arguments: str) -> tuple[float, dict]:
    with tempfile.TemporaryFile() as output:
        start, spent, peak = time.perf_counter(), sum(os.times()[2:4]), 0
        process = subprocess.Popen([sys.executable, *arguments], cwd=root, stdout=output)
        while process.poll() is None:
            peak = max(peak, resident(process.pid))
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        output.seek(0)
        assert process.returncode == 0, output.read()[-2000:]
        print(f"{what:<52}{seconds:8.2f} s{sum(os.times()[2:4]) - spent:8.2f} s of CPU{peak / 1e6:7.0f} MB", flush=True)
        return seconds, json.load(output)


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
        repository = partrev.Repository.init(root)
        repository.configure("user.name", "Benchmark")
        repository.commit("Draw the parts")
        partrev_ = ("-m", "partrev")
        if options.find:
            assert timed("find every crossing, and link it", root, "-c", LINK, *panels)[1] == count
            timed("(drop the cache)", root, *partrev_, "cache", "clear", "--json")
        making, made = timed(f"make, build and commit {count:,} links", root, *partrev_, "propagate", "--yes", "--json")
        assert made["revision"] and not made["warnings"], made["warnings"]
        assert [link["state"] for link in made["links"]] == ["stale"] * count
        timed("see that all are up to date", root, *partrev_, "link", "list", "--exit-code", "--json")

        stringer = root / "panel0" / "stringer0.part.toml"
        text = stringer.read_text()
        stringer.write_text(text.replace("height = 25.0", "height = 27.0"))
        _, one = timed(
            "one stringer reaches its frames: a new command", root, *partrev_, "propagate", "--yes", "--json"
        )
        assert len(one["files"]) == FRAMES
        for height in (28, 29):  # the first loads the kernel
            stringer.write_text(text.replace("height = 25.0", f"height = {height}"))
            start = time.perf_counter()
            assert len(propagate(start=root).edits) == FRAMES
        print(f"{'one stringer reaches its frames: in a running program':<52}{time.perf_counter() - start:8.2f} s")
        print(f"{1000 * making / count:.1f} ms a link; the original took {24 * count / making:,.0f} times as long")


if __name__ == "__main__":
    main()
