"""Reading a part's model at old revisions, with snapshots and without. Times are CPU time, the best of five.

python -m benchmarks.old_revisions
"""

import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

from partrev import Repository

REVISIONS, FEATURES = 1000, 50


def old_revisions(folder):
    repository = Repository.init(folder)
    lengths, ids = [10] * FEATURES, []
    for number in range(REVISIONS):
        lengths[number % FEATURES] += 1
        boxes = (f'[[feature]]\nname = "b{n}"\nkind = "box"\nsize = [{size}, 5, 5]\n' for n, size in enumerate(lengths))
        (folder / "a.part.toml").write_text("".join(boxes))
        ids.append(repository.commit("Edit", author="Benchmark").id)

    def read(revision):
        start = time.process_time()
        repository.model("a.part.toml", revision)
        return (time.process_time() - start) * 1000

    def report(label):
        times = (f"revision {n}: {min(read(ids[n - 1]) for _ in range(5)):.0f} ms" for n in (10, 100, 500, REVISIONS))
        print(f"model {label:<20}", ", ".join(times))

    report("with snapshots")
    with closing(sqlite3.connect(folder / ".partrev/store.sqlite")) as connection, connection:
        connection.execute("DELETE FROM cache_snapshots")
    report("without snapshots")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        old_revisions(Path(scratch))
