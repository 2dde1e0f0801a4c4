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
source = show(bracket)
doc = App.newDocument()
while len(doc.Objects) < objects:
    doc.copyObject(source.Objects)
first, *others = doc.findObjects("Spreadsheet::Sheet")
for sheet in others:
    sheet.set("B1", f"={first.Name}.bolt")
doc.recompute()
doc.saveAs(file)
len(doc.Objects)
"""
TIMED = """
def operate(line, n):
    start = time.perf_counter()
    doc.openTransaction("Edit")
    exec(line)
    doc.recompute()
    doc.commitTransaction()
    return time.perf_counter() - start

def until_shown(words):
    start = time.perf_counter()
    until(lambda: any(words in line for line in lines(panel().changes.lines)))
    return time.perf_counter() - start
"""
# Each with the words by which the panel shows its nth run.
OPERATIONS = {
    "one pad's length": ("doc.Pad.Length = 11 + n", "10 mm → {} mm", 11),
    "a new box": ("doc.addObject('Part::Box', f'Box{n}x')", "Box{}x", 0),
    "a cell that every bracket reads": ("doc.Spreadsheet.set('B1', f'={7 + n} mm')", "6 mm → {} mm", 7),
}
TIMES = 9


def measure(window, file, *, addon):
    """Give, by operation, the seconds of each run in FreeCAD and then until the panel shows it."""
    window("doc = show(file)", file=file)
    window(TIMED)
    found = {}
    for title, (line, words, first) in OPERATIONS.items():
        runs = []
        for n in range(TIMES):
            window("settle()" if addon else "pump(0.3)")
            code = "operate(line, n), until_shown(words)" if addon else "operate(line, n), 0"
            runs.append(window(code, line=line, n=n, words=words.format(first + n)))
        found[title] = runs
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--objects", type=int, default=500)
    objects, program = parser.parse_args().objects, window_program(freecad())
    with tempfile.TemporaryDirectory() as scratch, screen() as display:
        folder = Path(scratch)
        file = (repository := partrev.Repository.init(folder / "parts")).root / "brackets.FCStd"
        with Window(program, display, folder / "plain", addon=False) as window:
            count = window(MAKE, bracket=ROOT / "examples" / "bracket.FCStd", objects=objects, file=file)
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
