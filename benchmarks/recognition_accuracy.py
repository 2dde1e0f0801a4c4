"""How many faces get their class, and how many parts `recover` gives back exactly.

Run: python benchmarks/recognition_accuracy.py [faces] [recover] [real] [--every N]
It needs the corpus (PARTREV_CORPUS). With no word it runs the first two; `real` takes about ten minutes.
"""

import argparse
import json
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))

from partrev.api.recognizing import recover  # noqa: E402
from partrev.geometry.brep import read_step  # noqa: E402
from partrev.geometry.faces.listing import listed_graph  # noqa: E402
from partrev.geometry.faces.reading import graph_of  # noqa: E402
from partrev.recognition.finders import find_features  # noqa: E402
from tests.recognition.machined import MEANING, classes_of, machined  # noqa: E402
from tests.recognition.solids import motion, moved  # noqa: E402

CORPUS = Path(os.environ.get("PARTREV_CORPUS") or ROOT.parent / "shared" / "corpus")
TUNED_ON = 120  # the rules were written looking at the first 120 parts only


def faces(every: int) -> None:
    scores: dict[str, Counter[bool]] = {}

    def score(title: str, graph, labels: list[str]) -> None:
        found = classes_of(graph, find_features(graph))
        scores.setdefault(title, Counter()).update(a == b for a, b in zip(found, labels, strict=True))

    sample = list(json.loads((CORPUS / "mfcad/labels.json").read_text()).items())
    for number, (name, written) in list(enumerate(sample, 1))[::every]:
        data, labels = (CORPUS / "mfcad" / name).read_bytes(), [MEANING.get(each, each) for each in written]
        graph = listed_graph(data)
        score("MFCAD, class names as the corpus writes them", graph, written)
        score(f"MFCAD, names put right: {'parts tuned on' if number <= TUNED_ON else 'parts held out'}", graph, labels)
        score("MFCAD, names put right: after a rigid motion", graph_of(moved(read_step(data), motion(number))), labels)
    for seed in range(1001, 1201, every):
        solid, labels = machined(seed)
        score(
            "generated blocks, cutters crossing freely, after a rigid motion",
            graph_of(moved(solid, motion(seed))),
            labels,
        )
    for title, counts in sorted(scores.items()):
        print(f"{counts[True] / counts.total():7.2%} of {counts.total():5,} faces  {title}")


def recovered(title: str, paths: list[Path]) -> None:
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        for path in paths:
            found = recover(path, Path(folder, "a.part.toml"), timeout=60, force=True)
            counts[word := "exact" if found.exact else "in part" if found.written else "not at all"] += 1
            if not found.exact:
                print(f"  {path.relative_to(CORPUS)}: {word}: {found.cause}", flush=True)
    print(f"recover, {title}, {len(paths)} files: " + ", ".join(f"{n} {word}" for word, n in counts.most_common()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="*", default=["faces", "recover"])
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    options = parser.parse_args()
    if "faces" in options.what:
        faces(options.every)
    if "recover" in options.what:
        recovered("MFCAD", sorted(CORPUS.glob("mfcad/*.step"))[:: options.every])
    if "real" in options.what:
        recovered("real parts", sorted(CORPUS.glob("step/*/*.step"))[:: options.every])
