"""The gate on one changed part among many, and the corpus histories imported from git beside committed directly.

python -m benchmarks.vaults [--parts 1000] [--real]
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks.measuring import load_kernel, partrev, report, run
from partrev import Repository
from tests.oracle.freecad import CORPUS

GIT = ["git", "-c", "user.name=Benchmark", "-c", "user.email=benchmark@example.com"]


def git(folder, *arguments):
    subprocess.run([*GIT, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def gate(folder, count):
    """Each file ends in its own zip comment, so that no two are the same bytes."""
    parts = sorted(CORPUS.glob("edits/*/base.FCStd"), key=lambda file: file.stat().st_size)
    for number in range(count):
        target = folder / f"folder{number // 20}" / f"part{number}.FCStd"
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(parts[number % len(parts)].read_bytes()[:-2] + b"\x08\x00%08d" % number)
    (folder / "partrev-policy.toml").write_text('[mass]\n"*.FCStd" = "10000 kg"\n')
    git(folder, "init", "-q")
    git(folder, "add", ".")
    git(folder, "commit", "-qm", "All")
    report(f"hooks install git, {count:,} parts", partrev("hooks", "install", "git", cwd=folder))
    middle = len(parts) // 2
    for turn, number in enumerate(n for n in range(middle, middle + 6) if parts[n].with_name("size.FCStd").exists()):
        edited = shutil.copy(parts[number].with_name("size.FCStd"), folder / f"folder{number // 20}/part{number}.FCStd")
        alone, kept = partrev("build", "--no-cache", edited), turn >= 3
        if kept:
            load_kernel()
        cost = run(*GIT, "commit", "-qam", "Edit", cwd=folder, kept=kept)
        label = "git commit through the gate" + ", kernel kept" * kept
        report(label, cost, f"{cost.seconds / alone.seconds:.1f}× a build of the part alone")
    report("check --git of the last, empty cache, as in CI", partrev("check", "--git", cwd=folder, cold=True))


def histories(source, direct, imported):
    git(source, "init", "-q")
    committed, count = Repository.init(direct), 0
    for file in sorted(CORPUS.glob("histories/*/*.FCStd")):
        for folder in (source, direct):
            shutil.copy(file, folder / f"{file.parent.name}.FCStd")
        if committed.commit(file.name, author="Benchmark", as_blob=True):
            git(source, "add", ".")
            git(source, "commit", "-qm", file.name)
            count += 1
    report(f"import git, {count} commits", partrev("import", "git", source, cwd=imported))
    report("import git again", partrev("import", "git", source, cwd=imported))
    shown = [
        [json.dumps(each.show(f"HEAD~{n}").to_json()) for each in (committed, Repository(imported))]
        for n in range(count)
    ]
    print(f"the same diff as when committed directly: {sum(ours == theirs for ours, theirs in shown)} of {count}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=1000)
    parser.add_argument("--real", action="store_true", help="also import the corpus's histories")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as top:
        os.environ["XDG_CACHE_HOME"] = top
        gate(Path(tempfile.mkdtemp(dir=top)), options.parts)
        if options.real:
            histories(*(Path(tempfile.mkdtemp(dir=top)) for _ in range(3)))
