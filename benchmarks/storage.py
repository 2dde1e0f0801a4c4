"""Bytes that real histories take: all of .partrev, against git's pack file after `git gc --aggressive`.

python -m benchmarks.storage
"""

import json
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from partrev import Repository
from tests.oracle.freecad import CORPUS

AUTHOR = "Benchmark"


def git(folder, *arguments):
    identity = ["-c", f"user.name={AUTHOR}", "-c", "user.email=", "-c", "gc.auto=0"]
    subprocess.run(["git", "-C", folder, *identity, *arguments], check=True, capture_output=True)


def size(files):
    return sum(file.stat().st_size for file in files if file.is_file())


def steps(history):
    files = sorted(file for file in history.iterdir() if file.suffix.lower() == ".fcstd")
    log = json.loads((history / "log.json").read_text())
    return zip(files, (entry["message"] for entry in log), strict=True)


def measure(histories):
    """The bytes of the files themselves, of git's pack, and of .partrev; and the seconds that our commits took."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        git(folder, "init")
        repository = Repository.init(folder)
        raw = seconds = 0
        for history in histories:
            for file, message in steps(history):
                shutil.copy(file, folder / f"{history.name}.FCStd")
                raw += file.stat().st_size
                git(folder, "add", ".")
                git(folder, "commit", "--allow-empty", "-m", message)
                start = time.process_time()
                repository.commit(message, author=AUTHOR)
                seconds += time.process_time() - start
        git(folder, "gc", "--aggressive")
        return raw, size(folder.glob(".git/objects/pack/*.pack")), size(folder.glob(".partrev/*")), seconds


def main():
    histories = sorted((CORPUS / "histories").iterdir())
    print(f"{'history':<32}{'files':>12}{'git pack':>12}{'.partrev':>12}{'ratio':>7}{'CPU s':>7}")
    for name, chosen in [*((history.name, [history]) for history in histories), ("all in one repository", histories)]:
        raw, packed, ours, seconds = measure(chosen)
        print(f"{name:<32}{raw:>12,}{packed:>12,}{ours:>12,}{ours / packed:>7.2f}{seconds:>7.1f}")


if __name__ == "__main__":
    main()
