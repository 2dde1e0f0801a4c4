"""What the add-on costs in FreeCAD's window, against the same FreeCAD without it.

python -m benchmarks.addon [--objects 500]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

import partrev
from benchmarks.measuring import partrev as command
from benchmarks.measuring import report
from tests.addon.window import Window, screen, window_program
from tests.conftest import ROOT
from tests.oracle.freecad import freecad

# Copies of the example bracket, 17 objects each, whose bolts all follow the first one's spreadsheet.
MAKE = """
import runpy
bracket = runpy.run_path(script, run_name="bracket_parts")["bracket"]
doc = App.newDocument()
while len(doc.Objects) < objects:
    bracket(doc)
for n, body in enumerate(doc.findObjects("PartDesign::Body")):
    body.Placement.Base = (n % 6 * 80, n // 6 * 60, 0)
doc.recompute()
doc.saveAs(file)
len(doc.Objects)
"""
# Gives the seconds that an operation takes, and then those until the panel shows it.
OPERATE = """
before, start = has_addon and lines(panel().changes.lines), time.perf_counter()
doc.openTransaction("Edit")
exec(line)
doc.recompute()
doc.commitTransaction()
done = time.perf_counter()
until(lambda: not has_addon or lines(panel().changes.lines) != before, 30)
done - start, time.perf_counter() - done
"""
OPERATIONS = {
    "one pad's length": "doc.Pad.Length = 11 + n",
    "a new box": "doc.addObject('Part::Box')",
    "a cell that every bracket reads": "doc.Spreadsheet.set('B1', f'={6.5 + n / 2} mm')",
}
TIMES = 9


def measure(window, file, *, addon):
    """Give the seconds of each run of each operation."""
    window("doc = show(file)", file=file)
    found = {title: [] for title in OPERATIONS}
    for title, line in OPERATIONS.items():
        for n in range(TIMES):
            window("settle()" if addon else "pump(0.3)")
            found[title].append(window(OPERATE, line=line, n=n, has_addon=addon))
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--objects", type=int, default=500)
    objects, program = parser.parse_args().objects, window_program(freecad())
    with tempfile.TemporaryDirectory() as scratch, screen() as display:
        folder = Path(scratch)
        file = (repository := partrev.Repository.init(folder / "parts")).root / "brackets.FCStd"
        with Window(program, display, folder / "plain", addon=False) as window:
            count = window(MAKE, script=ROOT / "examples" / "make_bracket.py", objects=objects, file=file)
        repository.commit("Draw the brackets", author="Designer")
        with Window(program, display, folder / "plain", addon=False) as window:
            plain = measure(window, file, addon=False)
        with Window(program, display, folder / "home") as window:
            recorded = measure(window, file, addon=True)
            window("doc.save()")
        print(f"{count} objects; the median of {TIMES}, and in brackets the most")
        for title, runs in recorded.items():
            alone, own = (statistics.median(run[0] for run in each) * 1000 for each in (plain[title], runs))
            most = max(ours[0] - theirs[0] for ours, theirs in zip(runs, plain[title], strict=True)) * 1000
            shown = [run[1] for run in runs]
            added = f"{alone:7.1f} ms alone, {own - alone:+6.1f} ms ({most:+.1f}) or {own / alone:.2f} times"
            print(f"{title:32}{added}; the panel after {statistics.median(shown):.2f} s ({max(shown):.2f})")
        report(
            f"the commit of these {TIMES * len(OPERATIONS)} operations",
            command("commit", "-m", "Edit", cwd=file.parent),
        )
        report("blame of every feature", command("blame", file, cwd=file.parent))


if __name__ == "__main__":
    main()
