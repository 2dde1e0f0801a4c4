"""`--help`, and `status` on a clean tree of real FreeCAD files, beside Python's own start. Medians of nine.

python -m benchmarks.startup [--files 200]
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import median, partrev, report, run
from tests.oracle.freecad import documents


def main(count, folder):
    parts = sorted(documents("assemblies"), key=lambda file: file.stat().st_size)[:100]
    for number in range(count):
        (target := folder / f"folder{number // 20}").mkdir(exist_ok=True)
        shutil.copy(parts[number % len(parts)], target / f"part{number}.FCStd")
    (folder / ".partrevignore").write_text("*.stl\n*.gcode\nexports/\n")
    partrev("init", cwd=folder)
    report(f"the first commit of {count:,} files", partrev("commit", "-m", "All", cwd=folder))
    python = report("python -c pass", median(lambda: run(sys.executable, "-c", "pass"), 9))
    for word in ("--help", "status"):
        cost = median(lambda word=word: partrev(word, cwd=folder), 9)
        report(f"partrev {word}", cost, f"{cost.seconds - python.seconds:.3f} s more")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=200)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().files, Path(scratch))
