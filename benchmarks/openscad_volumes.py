"""The volume that partrev builds of each .scad, beside that of the STL which OpenSCAD renders.

    python benchmarks/openscad_volumes.py [FOLDER ...] [--timeout SECONDS]

With no folder it takes our own example and those that come with OpenSCAD. Times are wall times of one run.
"""

import argparse
import re
import resource
import subprocess
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import partrev

AGREES = 1e-4  # an STL holds six digits too


def rendered_volume(file: Path, timeout: int) -> float | None:
    """None where OpenSCAD gives no solid, or none in time."""
    with tempfile.TemporaryDirectory() as folder:
        stl = Path(folder, "part.stl")
        limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (timeout, timeout))
        if subprocess.run(["openscad", "-o", stl, file.absolute()], capture_output=True, preexec_fn=limit).returncode:
            return None
        corners = np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", stl.read_text()), float).reshape(-1, 3, 3)
    return float(np.linalg.det(corners).sum() / 6)


def verdict_on(file: Path, timeout: int) -> tuple[str, str]:
    start = time.perf_counter()
    expected = rendered_volume(file, timeout)
    middle = time.perf_counter()
    if expected is None:
        return "no solid from OpenSCAD in time", ""
    try:
        built = partrev.build(file, cache=False)
    except partrev.PartrevError as error:
        return "refused", error.message
    if not built.ok:
        return "named as failed", f"{built.errors[0].feature}: {built.errors[0].text}"
    error = abs(sum(solid.volume for solid in built.solids) / expected - 1)
    text = f"off by {error:.1e}, {time.perf_counter() - middle:.1f} s against {middle - start:.1f} s"
    text += f", {len(built.stored)} drawn by OpenSCAD" * bool(built.stored)
    valid = all(solid.valid for solid in built.solids)
    return "DIFFERS" if error > AGREES else "agrees" if valid else "agrees, but named as not valid", text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [Path(__file__).parent.parent / "examples", Path("/usr/share/openscad/examples")]
    parser.add_argument("folders", nargs="*", type=Path, default=usual)
    parser.add_argument("--timeout", type=int, default=4, help="CPU seconds for OpenSCAD's render of one file")
    options = parser.parse_args()
    verdicts: Counter[str] = Counter()
    for file in sorted(file for folder in options.folders for file in folder.rglob("*.scad")):
        verdict, text = verdict_on(file, options.timeout)
        verdicts[verdict] += 1
        print(f"{file.name}: {verdict}; {text}".removesuffix("; "), flush=True)
    print(*(f"{count} {verdict}" for verdict, count in verdicts.most_common()), sep="\n")


if __name__ == "__main__":
    main()
