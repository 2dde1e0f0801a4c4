"""partrev's replay beside FreeCAD's recompute: an early edit to a long part and, with --real, the corpus.

    python -m benchmarks.replay_speed [--features 200] [--alone] [--real]

Both have the file open and the kernel loaded before the clock starts. partrev's time includes what FreeCAD does not
do: it checks each solid, measures it, compares it with the saved shape and, but for the full replay, writes its cache.
--alone leaves FreeCAD out, whose time grows as the square of the features.
"""

import argparse
import math
import os
import resource
import statistics
import tempfile
import time
from operator import attrgetter
from pathlib import Path

import partrev
from benchmarks.freecad_replay import cases
from benchmarks.measuring import Cost, report, timed
from partrev.geometry.worker.calls import call
from partrev.repo.part_arguments import open_part
from tests.oracle.freecad import ask


def cpu_so_far():
    """Of this process and of its kernel."""
    return time.process_time() + call("time:process_time")


def build(path, settings=(), **options):
    source = open_part(path)
    assert source.reading
    before = cpu_so_far()
    seconds, built = timed(lambda: partrev.build(source, settings, **options))
    return Cost(seconds, cpu_so_far() - before), built


def compare(title, ours, edits):
    peaks = (call("resource:getrusage", resource.RUSAGE_SELF), resource.getrusage(resource.RUSAGE_SELF))
    print(title)
    own = total(ours, sum(peak.ru_maxrss for peak in peaks) / 1000)
    if not edits:
        return report("  partrev", own)
    theirs = [Cost(**answer) for answer in ask("recompute_times.py", cases=edits)]
    peer = report("  FreeCAD", total(theirs, theirs[-1].megabytes))
    report("  partrev", own)
    for title, spent in (("by the clock", attrgetter("seconds")), ("by CPU", attrgetter("cpu"))):
        median = statistics.median(spent(a) / spent(b) for a, b in zip(theirs, ours, strict=True))
        print(f"  {title}: {spent(peer) / spent(own):.2f}× as fast; the median case {median:.2f}×")


def total(costs, megabytes):
    return Cost(sum(cost.seconds for cost in costs), sum(cost.cpu for cost in costs), megabytes)


def long_part(path, features, alone):
    ask("long_part.py", path=path, features=features, recompute=not alone)
    print(f"{features:,} features: the first build takes {build(path)[0].seconds:.1f} s")
    stock = 210 * (10 + 10 * math.ceil(features / 20)) * 10
    cost, built = build(path, edit := ["Circle1.Constraints[0]=4"])
    assert math.isclose(built.solids[0].volume, stock - ((features - 2) * 45 + 80) * math.pi, rel_tol=1e-9)
    compare("the first hole is widened", [cost], [] if alone else [(path, edit)])


def corpus():
    paths = [case.path for case in cases("parts", None, "", None)]
    ours = [build(path, cache=False)[0] for path in paths]
    compare(f"{len(paths)} real parts, replayed whole", ours, [(path, []) for path in paths])
    edits = [(case.path, case.settings) for case in cases("edits", None, "", None)]
    for path in {path for path, _ in edits}:
        build(path)
    compare(f"{len(edits)} edits of real parts, with the unedited part cached", [build(*e)[0] for e in edits], edits)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--features", type=int, default=200)
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--real", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        partrev.build(Path(__file__).parent.parent / "examples" / "bracket.FCStd")  # loads the kernel
        if options.real:
            corpus()
        if options.features:
            long_part(Path(scratch, "long.FCStd"), options.features, options.alone)
