"""Whether the tree and the picture tell each face alike, between any two versions of each of the corpus's STEP parts.

python -m benchmarks.step_faces
"""

from itertools import permutations

from tests.oracle.freecad import CORPUS
from tests.oracle.step_diffs import disagreements

pairs = [pair for log in sorted(CORPUS.glob("step/*/log.json")) for pair in permutations(log.parent.glob("*.step"), 2)]
faults = [(*pair, found) for pair in pairs if (found := disagreements(*pair))]
print(*faults, f"{len(pairs) - len(faults)} of {len(pairs)} pairs agree in every face", sep="\n")
raise SystemExit(bool(faults))
