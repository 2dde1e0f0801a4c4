"""How long the diff takes, and how that grows.

python -m benchmarks.diff_speed
"""

import statistics
import subprocess
import sys
import time
from dataclasses import replace

from benchmarks.asking_freecad import CORPUS
from partrev.diff import compare_models
from tests.diff.trials import demonstration, panel


def seconds(work, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_process(old, new, repeats):
    before, after = old.model, new.model
    return seconds(lambda: compare_models(replace(before), replace(after)), repeats)


def edited(count, share):
    old = panel(count * 9 // 10, levels=count // 10)
    new = old.copy()
    for feature in new.features[::share]:
        if "at" in feature:
            feature["at"][0] += 1
    return old, new


def main():
    old, new = demonstration()
    for title, other in (("names kept", new), ("all names changed", new.renamed())):
        print(f"136 primitives, {title}: {in_process(old, other, 21) * 1000:.1f} ms")
    for title, share, rename in (
        ("1% moved", 100, False),
        ("1% moved, all renamed", 100, True),
        ("all moved", 1, False),
    ):
        times = []
        for count in (2_500, 10_000):
            old, new = edited(count, share)
            times.append(in_process(old, new.renamed() if rename else new, 3))
        print(f"10,000 features, {title}: {times[1]:.2f} s, {times[1] / times[0]:.1f} times as long as 2,500")

    def command(*arguments):
        return seconds(lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), 3)

    pairs = [(file.with_name("base.FCStd"), file) for file in sorted(CORPUS.glob("edits/*/size.FCStd"))]
    times = [command("-m", "partrev", "diff", *pair) for pair in pairs]
    if times:
        middle, start = statistics.median(times), command("-c", "pass")
        print(
            f"the whole command on {len(times)} pairs of real files: median {middle:.2f} s, slowest {max(times):.2f} s"
        )
        print(f"  the median is {middle / start:.0f} times Python's own start")


if __name__ == "__main__":
    main()
