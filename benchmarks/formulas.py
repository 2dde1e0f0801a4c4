"""Random formulas, worked out by partrev and by FreeCAD: python -m benchmarks.formulas [--count N] [--seed N]

Each drives a cell, or a property of one of several types. FreeCAD saves the document, and both read that file.
"""

import argparse
from collections import Counter

from tests.oracle.formulas import formulas, verdicts

BATCH = 1000  # formulas in one document


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    cases, tally = formulas(options.seed, options.count), Counter()
    for start in range(0, len(cases), BATCH):
        for verdict, *details in verdicts(cases[start : start + BATCH]):
            tally[verdict] += 1
            if verdict not in ("equal", "both fail"):
                print(verdict, *(" ".join(str(each).split()) for each in details), sep=" ¦ ", flush=True)
    print(dict(tally))


if __name__ == "__main__":
    main()
