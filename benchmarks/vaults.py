"""The gate on one changed part among many, and the corpus histories imported from git beside committed directly.

python benchmarks/vaults.py CORPUS [PARTS]
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from partrev import Repository

PARTREV = [sys.executable, "-m", "partrev"]
GIT = ["git", "-c", "user.name=Benchmark", "-c", "user.email=benchmark@example.com"]


def timed(label, arguments, folder, beside=None):
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0, arguments
    spent = time.perf_counter() - start
    cost = f"{spent:7.2f} s{usage.ru_utime + usage.ru_stime:7.2f} s CPU{usage.ru_maxrss / 1024:6.0f} MB"
    print(f"{label:<58}{cost}" + (f"{spent / beside:6.1f} ×" if beside else ""), flush=True)
    return spent


def git(folder, *arguments):
    subprocess.run([*GIT, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def gate(corpus, folder, count):
    """Each file ends in its own zip comment, so that no two are the same bytes."""
    parts = sorted(corpus.glob("edits/*/base.FCStd"), key=lambda file: file.stat().st_size)
    for number in range(count):
        target = folder / f"folder{number // 20}" / f"part{number}.FCStd"
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(parts[number % len(parts)].read_bytes()[:-2] + b"\x08\x00%08d" % number)
    (folder / "partrev-policy.toml").write_text('[mass]\n"*.FCStd" = "10000 kg"\n')
    git(folder, "init", "-q")
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "All")
    timed("hooks install git", [*PARTREV, "hooks", "install", "git"], folder)
    middle = len(parts) // 2
    for turn, number in enumerate(n for n in range(middle, middle + 6) if parts[n].with_name("size.FCStd").exists()):
        edited = shutil.copy(parts[number].with_name("size.FCStd"), folder / f"folder{number // 20}/part{number}.FCStd")
        alone = timed(
            f"build {parts[number].parent.name[:40]} alone", [*PARTREV, "build", "--no-cache", edited], folder
        )
        label = f"  git commit through the gate, {count} parts" + ", the first" * (turn == 0)
        timed(label, [*GIT, "commit", "-qam", "Edit"], folder, alone)
    os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(dir=folder.parent)
    timed("  check --git of that, with nothing cached, as in CI", [*PARTREV, "check", "--git"], folder, alone)


def histories(corpus, source, direct, imported):
    git(source, "init", "-q")
    committed, count = Repository.init(direct), 0
    for file in sorted(corpus.glob("histories/*/*.FCStd")):
        for folder in (source, direct):
            shutil.copy(file, folder / f"{file.parent.name}.FCStd")
        if committed.commit(file.name, author="Benchmark", as_blob=True):
            git(source, "add", ".")
            git(source, "commit", "-qm", file.name)
            count += 1
    timed(f"import git, {count} commits", [*PARTREV, "import", "git", source], imported)
    timed("import git again", [*PARTREV, "import", "git", source], imported)
    shown = [
        [json.dumps(each.show(f"HEAD~{n}").to_json()) for each in (committed, Repository(imported))]
        for n in range(count)
    ]
    print(f"the same diff as when committed directly: {sum(ours == theirs for ours, theirs in shown)} of {count}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as top:
        os.environ["XDG_CACHE_HOME"] = top
        gate(Path(sys.argv[1]).resolve(), Path(tempfile.mkdtemp(dir=top)), int(sys.argv[2]) if sys.argv[2:] else 1000)
        histories(Path(sys.argv[1]).resolve(), *(Path(tempfile.mkdtemp(dir=top)) for _ in range(3)))
