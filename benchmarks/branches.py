"""Branches on real parts: merges against FreeCAD's volumes, blame against the known edits, and merges that are killed.

python benchmarks/branches.py CORPUS [--every N] [--kills N]
"""

import argparse
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from math import isclose
from pathlib import Path

from partrev import Repository, build, compare

PART = "part.FCStd"


def commit(repository, file, author):
    shutil.copy(file, repository.root / PART)
    return repository.commit(file.stem, author=author)


def diverged(folder, source, merge):
    repository = Repository.init(folder)
    commit(repository, source / "base.FCStd", "base")
    repository.switch("side", create=True)
    commit(repository, source / f"{merge['theirs']}.FCStd", "theirs")
    repository.switch("main")
    commit(repository, source / f"{merge['ours']}.FCStd", "ours")
    return repository


def has_volumes(part, solids):
    built = {solid.name: solid.volume for solid in build(part).solids}
    return built.keys() == solids.keys() and all(isclose(built[n], solids[n]["volume"], rel_tol=1e-5) for n in built)


def judge(repository, edits, merge):
    """Yields each claim with whether it holds."""
    part = repository.root / PART
    result = repository.merge("side", author="merger")
    yield "merged without a conflict", result.state == "committed"
    if result.state != "committed":
        return
    yield "marked as verified", bool(result.verified)
    yield "rebuilds to FreeCAD's volumes", has_volumes(part, merge["solids"])
    blame = {feature.name: feature for feature in repository.blame(PART).features}
    for side in ("ours", "theirs"):
        edit = edits[merge[side]]
        if edit["class"] in ("C", "D") and edit["object"] in blame:
            yield "blame names the side that made an edit", side in {o.author for _, o in blame[edit["object"]].fields}
    authors = {origin.author for feature in blame.values() for _, origin in feature.fields}
    yield "blame never names the merge", "merger" not in authors
    reverted = repository.revert("side")
    yield "reverting their edit gives ours", not reverted.conflicts and not compare(f"{part}@HEAD~2", part).changed


def kill(repository, solids, scratch, count):
    """The command line, killed at random moments; then finished in one copy and aborted in another."""
    command, chance = [sys.executable, "-m", "partrev", "merge", "side"], random.Random(0)
    ours, before, span = repository.resolve("HEAD"), (repository.root / PART).read_bytes(), None
    for number in range(count + 1):
        root = shutil.copytree(repository.root, scratch / f"killed{number}")
        start = time.monotonic()
        process = subprocess.Popen(command, cwd=root, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        if span is None:
            process.wait()
            span = time.monotonic() - start
            continue
        # The writes take a small share of the time, so every other kill waits for the journal.
        while number % 2 and process.poll() is None and not (root / ".partrev" / "pending.json").exists():
            time.sleep(0.001)
        time.sleep(chance.uniform(0, span * (0.03 if number % 2 else 1)))
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(process.pid, signal.SIGKILL)
        process.wait()
        onward, back = Repository(root), Repository(shutil.copytree(root, scratch / f"aborted{number}"))
        yield "(killed with the journal open)", onward.status().in_progress is not None
        yield "whole after a kill", (root / PART).read_bytes() == before or has_volumes(root / PART, solids)
        if back.status().in_progress:
            back.abort_merge()
        yield "aborted after a kill", back.resolve("HEAD") != ours or (back.root / PART).read_bytes() == before
        onward.continue_merge() if onward.status().in_progress else onward.merge("side")
        yield "finished after a kill", has_volumes(f"{root / PART}@HEAD", solids) and onward.verify().ok


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--every", type=int, default=3, help="take every Nth merge; 1 is all")
    parser.add_argument("--kills", type=int, default=10)
    options = parser.parse_args()
    cases = [(file.parent, json.loads(file.read_text())) for file in sorted(options.corpus.glob("edits/*/cases.json"))]
    merges = [(source, case, merge) for source, case in cases for merge in case.get("merges", ())]
    held, tried = Counter(), Counter()
    for number, (source, case, merge) in enumerate(merges[:: options.every]):
        with tempfile.TemporaryDirectory() as scratch:
            repository = diverged(Path(scratch, "parts"), source, merge)
            claims = list(kill(repository, merge["solids"], Path(scratch), options.kills)) if not number else []
            for claim, holds in (*claims, *judge(repository, {e["case"]: e for e in case["edits"]}, merge)):
                held[claim] += holds
                tried[claim] += 1
                if not holds and not claim.startswith("("):
                    print(f"not so for {source.name}, {merge['ours']} + {merge['theirs']}: {claim}", flush=True)
    for claim, count in tried.items():
        print(f"{held[claim]:>4} of {count:<4}{claim}")


if __name__ == "__main__":
    main()
