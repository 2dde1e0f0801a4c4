"""`status` on 2,000 unchanged parts beside git's, and reading old revisions with snapshots and without.

python benchmarks/repository.py CORPUS
"""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from partrev import Repository

FILES, REVISIONS, FEATURES = 2000, 1000, 50
PARTREV = [sys.executable, "-m", "partrev"]


def command(label, arguments, folder, before=lambda: None):
    """The best of five whole processes."""
    walls, cpus = [], []
    for _ in range(5):
        before()
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL).pid, 0)
        assert status == 0, arguments
        walls.append(time.perf_counter() - start)
        cpus.append(usage.ru_utime + usage.ru_stime)
    print(f"{label:<50}{min(walls):7.3f} s{min(cpus):7.3f} s CPU")


def status(corpus, folder):
    parts = sorted(corpus.glob("assemblies/**/*.FCStd"), key=lambda file: file.stat().st_size)[:100]
    for number in range(FILES):
        target = folder / f"folder{number // 20}" / f"part{number}.FCStd"
        target.parent.mkdir(exist_ok=True)
        shutil.copy(parts[number % len(parts)], target)
    (folder / ".partrevignore").write_text("*.stl\n*.gcode\nexports/\n")
    start = time.process_time()
    Repository.init(folder).commit("All", author="Benchmark")
    print(f"{f'first commit of {FILES} parts':<59}{time.process_time() - start:7.3f} s CPU")
    git = ["git", "-c", "user.name=Benchmark", "-c", "user.email="]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        subprocess.run([*git, *arguments], cwd=folder, check=True)

    def edit():
        (folder / "folder0" / "part0.FCStd").write_bytes(parts.pop().read_bytes())

    command("python, doing nothing", [sys.executable, "-c", ""], folder)
    command("git status", ["git", "status"], folder)
    command("partrev status", [*PARTREV, "status"], folder)
    command("partrev status, its cache deleted", [*PARTREV, "status"], folder, (folder / ".partrev/stat-cache").unlink)
    command("partrev commit of one part", [*PARTREV, "commit", "-m", "One"], folder, edit)
    command("partrev diff of one part", [*PARTREV, "diff"], folder, edit)
    command("partrev find", [*PARTREV, "find", "extrude", "length", "--min", "5", "--max", "10"], folder)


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
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        status(Path(sys.argv[1]), Path(one))
        old_revisions(Path(other))
