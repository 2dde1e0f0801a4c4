"""Commit every FCStd of the corpus, then check that each comes back byte for byte and folds back to its model.

    python benchmarks/round_trip.py CORPUS

The files of one history, and the edits of one part, are committed one after another at one path.
"""

import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from partrev import Repository
from partrev.model.fold import fold
from partrev.parts import formats


def lines_of_descent(corpus):
    lines = defaultdict(list)
    for file in sorted(corpus.rglob("*")):
        if file.suffix.lower() == ".fcstd" and file.is_file():
            path = file.relative_to(corpus)
            lines[path.parent.with_suffix(file.suffix) if path.parts[0] in ("histories", "edits") else path].append(
                file
            )
    return lines


def main(corpus):
    start = time.process_time()
    checked = faults = 0
    with tempfile.TemporaryDirectory() as folder:
        repository = Repository.init(folder)
        for path, files in lines_of_descent(Path(corpus)).items():
            target = repository.root / path
            target.parent.mkdir(parents=True, exist_ok=True)
            events = []
            for file in files:
                target.write_bytes(data := file.read_bytes())
                if done := repository.commit(file.name, path, author="Benchmark"):
                    events += repository.events(done.id)[path.as_posix()]
                model = formats.read(data, file.name).model
                checks = {
                    "bytes": repository.read(path) == data,
                    "fold": fold(events) == model,
                    "stored model": repository.model(path) == model,
                }
                checked += 1
                if not all(checks.values()):
                    faults += 1
                    print(file, checks)
        print(f"{checked} files, {faults} faults, {time.process_time() - start:.0f} s of CPU")
        start = time.process_time()
        result = repository.verify()
        seconds = time.process_time() - start
        print(f"verify: {result.revisions} revisions, {len(result.problems)} problems, {seconds:.0f} s of CPU")
    return 1 if faults or not result.ok else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
