"""Each STEP file of the corpus, read and written again by OpenCASCADE in several ways: none may show a change.

python -m benchmarks.step_exports [WAY]...
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from OCP.Message import Message, Message_Gravity

import partrev
from partrev.geometry.brep import read_step
from tests.oracle.freecad import CORPUS
from tests.step.making import as_splines, split, write

WAYS = {
    "plain": lambda folder, shape: write(folder / "again.step", shape),
    "inch": lambda folder, shape: write(folder / "again.step", shape, "INCH", "AP242DIS"),
    "split": lambda folder, shape: write(folder / "again.step", split(shape), "M", "AP203"),
    "splines": lambda folder, shape: write(folder / "again.step", as_splines(shape)),
    "iges": lambda folder, shape: write(folder / "again.igs", shape),
}


def main(ways):
    Message.DefaultMessenger_s().Printers().First().SetTraceLevel(Message_Gravity.Message_Fail)
    files, unchanged = sorted(CORPUS.glob("step/*/*.step")), Counter()
    with tempfile.TemporaryDirectory() as folder:
        for path in files:
            for way in ways:
                diff = partrev.compare(path, WAYS[way](Path(folder), read_step(path.read_bytes())))
                unchanged[way] += not diff.changed
                for feature in [feature for feature in diff.parts[0].features if feature.changed][:2]:
                    print(f"{path.parent.name}/{path.name} {way}: {feature.text[:200]}", flush=True)
    for way in ways:
        print(f"{way:8}{unchanged[way]} of {len(files)} unchanged")


if __name__ == "__main__":
    main(sys.argv[1:] or ["plain", "inch", "split"])
