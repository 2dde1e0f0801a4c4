"""How long the diff takes: in process, and as a whole command beside FreeCAD only opening both files. Medians.

python -m benchmarks.diff_speed [--features 1000] [--real]
"""

import argparse
import json
import os
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import median, partrev, report, run, timed
from partrev.diff.compare import compare_models
from tests.diff.trials import demonstration, panel
from tests.oracle.freecad import CORPUS, HERE, ask, freecad


def in_process(old, new, repeats):
    before, after = old.model, new.model
    return median(lambda: timed(lambda: compare_models(replace(before), replace(after)))[0], repeats)


def edited(count, share):
    old = panel(count * 9 // 10, levels=count // 10)
    new = old.copy()
    for feature in new.features[::share]:
        if "at" in feature:
            feature["at"][0] += 1
    return old, new


def models(count):
    old, new = demonstration()
    for title, other in (("names kept", new), ("all names changed", new.renamed())):
        print(f"136 primitives, {title}: {in_process(old, other, 21) * 1000:.1f} ms")
    for title, share, rename in (
        ("1% moved", 100, False),
        ("1% moved, all renamed", 100, True),
        ("all moved", 1, False),
    ):
        old, new = edited(count, share)
        print(f"{count:,} features, {title}: {in_process(old, new.renamed() if rename else new, 3):.2f} s")


def race(title, pairs):
    rows = []
    for pair in pairs:
        os.environ["PARTREV_JOB"] = json.dumps(pair, default=str)
        peer = median(lambda: run(freecad(), HERE / "in_freecad" / "open_only.py"), 3)
        assert b"opened 2" in peer.output
        rows.append((peer, median(lambda pair=pair: partrev("diff", *pair, cold=True), 3)))
    gains = [peer.seconds / ours.seconds for peer, ours in rows]
    peer, ours = (statistics.median_high(column) for column in zip(*rows, strict=True))
    report(f"{title}: FreeCAD opens both", peer)
    wins = f"faster on {sum(gain > 1 for gain in gains)} of {len(gains)}"
    report(f"{title}: partrev diff", ours, f"{statistics.median(gains):.2f}× as fast; {wins}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--features", type=int, default=1000, help="in process; the files have a tenth as many pockets")
    parser.add_argument("--real", action="store_true", help="also the corpus's edits")
    options = parser.parse_args()
    models(options.features)
    if options.real:
        edits = sorted(CORPUS.glob("edits/*/size.FCStd"))
        race(f"{len(edits)} real pairs", [(file.with_name("base.FCStd"), file) for file in edits])
    with tempfile.TemporaryDirectory() as scratch:
        count, pair = options.features // 10, (Path(scratch, "old.FCStd"), Path(scratch, "new.FCStd"))
        for more, path in enumerate(pair):
            ask("long_part.py", path=path, features=count + more, recompute=False)
        race(f"{count:,} pockets, no shapes", [pair])
