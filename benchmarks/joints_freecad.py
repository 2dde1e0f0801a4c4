"""Where the members of assemblies stand after random edits, in partrev and in FreeCAD.

python -m benchmarks.joints_freecad [--seed 1] [--trees 20] [--edits 6] [--keep DIR] [ASSEMBLY...]

Without files, FreeCAD makes assemblies with every type of joint, closed loops and subassemblies. Each edit is given to
partrev twice: as a setting, and as the part that FreeCAD saved with it.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from tests.oracle import assemblies


def main(options, folder):
    kinds = [*assemblies.KINDS[1:], *assemblies.KINDS[1:], *["tree"] * options.trees]
    paths = [str(path.resolve()) for path in options.paths] or assemblies.made(folder / "made", kinds, options.seed)
    (folder / "kept").mkdir()
    counts = Counter()
    for number, answer in enumerate(assemblies.solved(paths, options.edits, options.seed, keep=folder / "kept")):
        builds = {"as a setting" if answer["setting"] else "unedited": assemblies.with_setting(answer)}
        if answer["setting"]:
            builds["as saved"] = assemblies.with_saved_part(answer, folder / f"case{number}")
        for way, built in builds.items():
            verdict, moved, text = assemblies.judged(built, answer)
            counts.update([(way, verdict), *([(f"{way}, where a member moves", verdict)] if moved else [])])
            if verdict != "right":
                case = f"{number} {'/'.join(Path(answer['path']).parts[-2:])} {answer['file']}#{answer['setting']}"
                print(f"{verdict} {way} {case}: {text}; FreeCAD: {answer['status']} {answer['failed'][:3]}", flush=True)
    for way in sorted({way for way, _ in counts}):
        print(f"{way}: " + ", ".join(f"{counts[way, verdict]} {verdict}" for verdict in ("right", "told", "wrong")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path)
    for flag, default in (("--seed", 1), ("--trees", 20), ("--edits", 6)):
        parser.add_argument(flag, type=int, default=default)
    parser.add_argument("--keep", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        arguments = parser.parse_args()
        main(arguments, arguments.keep or Path(scratch))
