"""Everyday commands in a large repository, and in one of a tenth of its size.

    python -m benchmarks.scale [--parts 10000] [--keep FOLDER]

There are ten revisions and at least a hundred events for each part. One revision in twenty is a merge, as `pull` makes
them. The history is written straight into the tables, without the index of `find`, since 100,000 commits would take
hours; --verify checks it as any other. With --keep, a second run uses the repositories of the first.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import zlib
from collections import defaultdict
from functools import cache
from pathlib import Path

import zstandard

from benchmarks.measuring import partrev, report
from partrev import Repository
from partrev.model import events
from partrev.model.changes import events_between, with_ids
from partrev.model.feature import Model
from partrev.parts import formats
from partrev.repo.layout import open_store
from partrev.storage import schema
from partrev.storage.records import EventSet, Version, content_hash, record_hash, revision_id

BRACKET = Path(__file__).parent.parent / "examples/bracket.FCStd"
FEATURES = 10
SAMPLE = 765_431  # a part whose width occurs nowhere else in its events
TIME = "2026-01-01T00:00:00+00:00"
LIMITS = {"seconds": 1, "megabytes": 300, "ratio": 2}


def path_of(part):
    return f"project{part // 1000}/group{part // 50}/part{part}.part.toml"


def text_of(part, edit):
    """Each edit changes every feature, and no two parts are as wide."""
    sizes = (f"{10 + edit}, {1 + part}, {1 + n}" for n in range(FEATURES))
    return "".join(
        f'[[feature]]\nname = "b{n}"\nkind = "box"\nsize = [{size}]\n' for n, size in enumerate(sizes)
    ).encode()


@cache
def pattern(edit):
    """The events of this edit of one part, from which those of any other differ only in its width."""
    old, new = (formats.read(text_of(SAMPLE, n), "a.part.toml").model if n >= 0 else Model() for n in (edit - 1, edit))
    found = with_ids(events_between(old, new), "")
    return events.encode(found), len(found)


class History:
    """Rows for the tables of history, written in bulk."""

    def __init__(self, store):
        self.store, self.revisions, self.events = store, [], 0
        self.last, self.edits = {}, {}  # by part: the number of its last revision, and of its last edit
        self._rows, self._objects, self._packer = defaultdict(list), {}, zstandard.ZstdCompressor()

    def add(self, parents, part, *, keep=True):
        """Gives the revision's number. Unless kept, it is on a side branch."""
        number, edit, previous = len(self.revisions) + 1, self.edits.get(part, -1) + 1, self.last.get(part)
        data, count = pattern(edit)
        file, found = self._put(text_of(part, edit)), self._put(data.replace(b"%d" % (1 + SAMPLE), b"%d" % (1 + part)))
        version = Version(
            record_hash(part)[:16], path_of(part), file, "file", previous and self.revisions[previous - 1]
        )
        signed = {"author": "Benchmark", "time": TIME, "message": f"Edit {number}"}
        new = revision_id([self.revisions[parent - 1] for parent in parents], *signed.values(), [version])
        event_set = EventSet(new, version.part, formats.READER_VERSION, found, count)
        self._row("revisions", id=number, hash=new, **signed)
        for position, parent in enumerate(parents):
            self._row("parents", revision=number, position=position, parent=parent)
        place = {"part": version.part, "path": version.path, "mode": "file"}
        self._row("versions", id=number, revision=number, file=self._objects[file], previous=previous, **place)
        self._row(
            "event_sets",
            version=number,
            reader=event_set.reader,
            hash=event_set.id,
            events=self._objects[found],
            count=count,
        )
        self.revisions.append(new)
        self.events += count
        if keep:
            self.last[part], self.edits[part] = number, edit
        return number

    def flush(self):
        for table in schema.metadata.sorted_tables:
            if rows := self._rows.pop(table.name, None):
                self.store.database.run(table.insert(), rows)

    def _put(self, data):
        if (digest := content_hash(data)) not in self._objects:
            self._objects[digest], packed = len(self._objects) + 1, self._packer.compress(b"P" + data)
            self._row(
                "objects", id=self._objects[digest], hash=digest, depth=0, checksum=zlib.crc32(packed), data=packed
            )
        return digest

    def _row(self, table, **values):
        self._rows[table].append(values)


def fill(folder, parts):
    chance = random.Random(1)
    with open_store(Repository.init(folder).root) as store, store.writing():
        history, tip, asked = History(store), [], 0
        while (done := len(history.revisions)) < 10 * parts:
            part = done if done < parts else chance.randrange(parts)
            if done > parts and done % 20 == 0:
                theirs = history.add(tip, part, keep=False)
                tip = [history.add(tip, (part + 1) % parts), theirs]
            tip = [history.add(tip, part)]
            if done >= asked + parts // 10:  # each commit asks; this is often enough to get nearly the same snapshots
                history.flush()
                store.history.snapshot_if_due(history.revisions[-1])
                asked = done
        history.flush()
        store.history.move_branch("main", history.revisions[-1])
    for part, edit in history.edits.items():
        (file := folder / path_of(part)).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(text_of(part, edit))
    print(f"{parts:,} parts, {len(history.revisions):,} revisions, {history.events:,} events", flush=True)


def measure(folders, repeats):
    """The two sizes take turns, so that both meet the same machine."""
    oldest = {}
    for folder in folders:
        with open_store(folder) as store:
            oldest[folder] = store.history.versions_numbered([1])[0].revision
        shutil.copy(BRACKET, folder)  # where there is a FreeCAD file, `status` also looks for stale dependents
        partrev("status", cwd=folder)
    commands = {
        "status": lambda _: ["status"],
        "status after an edit": lambda _: ["status"],
        "commit of one part": lambda _: ["commit", "-m", "One"],
        "log PART": lambda _: ["log", path_of(7)],
        "restore from the oldest": lambda f: ["restore", f"{path_of(0)}@{oldest[f]}", "-o", f"{f}.out", "--force"],
        "show the oldest": lambda f: ["show", oldest[f]],
    }
    for label, arguments in commands.items():
        runs = {folder: [] for folder in folders}
        for _ in range(repeats):
            for folder in folders:
                if label.startswith(("commit", "status after")):
                    (folder / path_of(3)).write_bytes(text_of(3, random.randrange(100, 900_000)))
                runs[folder].append(partrev(*arguments(folder), cwd=folder))
        tenth, whole = map(min, runs.values())
        ratio = whole.seconds / tenth.seconds
        met = whole.seconds < LIMITS["seconds"] and whole.megabytes < LIMITS["megabytes"] and ratio <= LIMITS["ratio"]
        report(label, whole, f"{ratio:.2f}× a tenth of the size" + "; missed" * (not met))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--parts", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--verify", action="store_true", help="verify the smaller repository")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        sizes = {(options.keep or Path(name)).absolute() / str(n): n for n in (options.parts // 10, options.parts)}
        for folder, parts in sizes.items():
            if not (folder / path_of(0)).exists():
                # In a process of its own: a child's peak memory would count ours.
                script = (
                    "import sys, pathlib, benchmarks.scale as s; s.fill(pathlib.Path(sys.argv[1]), int(sys.argv[2]))"
                )
                subprocess.run([sys.executable, "-c", script, folder, str(parts)], check=True)
        measure(list(sizes), options.repeats)
        if options.verify:
            print("verify:", Repository(next(iter(sizes))).verify().problems or "all is well")
