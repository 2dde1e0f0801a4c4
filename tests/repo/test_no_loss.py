"""Random commands and saves: nothing that the user wrote vanishes, unless a command was forced.

Each save holds a word of its own. After each command, every word that was in a file or on a branch before it, or was
saved while it ran, must be in a file or on a branch. PARTREV_SEED_RANGE=FIRST-LAST runs other seeds.
"""

import os
import random
import re
from collections import Counter
from contextlib import chdir, suppress
from itertools import count

import pytest

from partrev import Part, PartrevError, Repository
from partrev.api.setting import set_in_file
from partrev.cli import main
from partrev.repo.hosting import init_bare
from partrev.repo.layout import open_store
from tests.branching import on_disk
from tests.repositories import Folder, plate

PART = "p.part.toml"
PATHS = ("a.bin", "b.bin", "d/c.bin", PART)
STEPS = 60


def seeds():
    first, _, last = os.environ.get("PARTREV_SEED_RANGE", "2-4").partition("-")
    return range(int(first), int(last) + 1)


def words_in(contents):
    return {word for data in contents for word in re.findall(rb"word\d+x", data)}


class User:
    def __init__(self, top, seed):
        self.random, self.numbers = random.Random(seed), count()
        self.folder = Folder(top / "work")
        self.root, self.repository = self.folder.root, self.folder.repository
        self.owed = set()  # the words on disk that the running command must not lose
        self.revisions, self.tally = [], Counter()
        self._words = {}  # by revision
        init_bare(hub := top / "hub")
        for path in PATHS:
            self.save(path)
        self.commit()
        self.repository.push(hub)
        Repository.clone(hub, top / "colleague")
        self.hub, self.colleague = hub, Repository(top / "colleague")

    def text_for(self, path):
        word = f"word{next(self.numbers)}x".encode()
        return plate(self.random.choice([100, 120, 140])) + b"# " + word + b"\n" if path == PART else b"\0" + word

    def save(self, path=None):
        """As an editor does it. The user gives up what the file held."""
        file = self.root / (path := path or self.random.choice(PATHS))
        data = self.text_for(path)
        self.owed -= words_in([file.read_bytes()] if file.exists() else [])
        self.owed |= words_in([data])
        file.parent.mkdir(exist_ok=True)
        (draft := self.root.parent / "draft").write_bytes(data)
        draft.replace(file)

    def on_branches(self):
        """Found by a walk of our own, from the refs along the parents."""
        with open_store(self.root) as store:
            waiting, seen = [tip for name, tip in store.history.refs().items() if name != "HEAD"], set()
            parents = {revision.id: revision.parents for revision in store.history.revisions()}
            while waiting:
                if (revision := waiting.pop()) not in seen:
                    seen.add(revision)
                    waiting += parents[revision]
            for revision in seen - self._words.keys():
                files = (version.file for version in store.history.versions(revision) if version.file)
                self._words[revision] = words_in(map(store.objects.get, files))
                self.revisions.append(revision)
        self.revisions = sorted(filter(parents.__contains__, self.revisions), key=list(parents).index)
        return set().union(*(self._words[revision] for revision in seen))

    def other_branch(self):
        return self.random.choice([each.name for each in self.repository.branches() if not each.current] or ["main"])

    def commit(self):
        self.repository.commit("Edit", author="Tester")

    def save_and_commit(self):
        self.save()
        self.commit()

    def delete_a_file(self):
        if (file := self.root / self.random.choice(PATHS[:3])).exists():
            self.owed -= words_in([file.read_bytes()])
            file.unlink()

    def restore(self):
        revision = self.random.choice(["HEAD", *self.revisions[-2:]])
        output = self.random.choice([None, None, None, "a.bin"])
        self.repository.restore(self.random.choice([*PATHS, "."] if output is None else PATHS), revision, output)

    def new_branch(self):
        self.repository.switch(f"side{next(self.numbers)}", create=True, start=self.random.choice(self.revisions))

    def switch(self):
        self.repository.switch(self.other_branch())

    def delete_branch(self):
        self.repository.delete_branch(self.other_branch())

    def force_delete_branch(self):
        """Its files are taken out first, so that the disk may hold their only reachable copy."""
        branch = self.other_branch()
        with suppress(PartrevError):
            self.repository.restore(self.random.choice(PATHS), branch)
        self.owed = words_in(on_disk(self.root).values())
        self.repository.delete_branch(branch, force=True)

    def merge(self):
        self.repository.merge(self.other_branch(), rebuild=False, author="Tester")

    def revert(self):
        self.repository.revert(self.random.choice(self.revisions), rebuild=False, author="Tester")

    def cherry_pick(self):
        self.repository.cherry_pick(self.random.choice(self.revisions), rebuild=False)

    def pull(self):
        (self.colleague.root / "b.bin").write_bytes(b"\0%d" % next(self.numbers))
        self.colleague.commit("Theirs", author="Colleague")
        self.colleague.push()
        self.repository.pull(self.hub, "main")

    def resolve(self):
        self.repository.resolve_conflicts(self.random.choice(["ours", "theirs"]))

    def resolve_in_an_editor(self):
        for conflict in self.repository.merge_in_progress().conflicts[:1]:
            self.save(conflict.path)
            self.repository.resolve_conflicts("edited", [conflict.path])

    def carry_on(self):
        self.repository.continue_merge(author="Tester")

    def abort(self):
        self.repository.abort_merge()

    def gc(self):
        self.repository.gc()

    def set_a_value(self):
        set_in_file(self.root / PART, [f"bore.radius={self.random.choice([4, 6, 8])}"])

    def merge_file(self):
        with chdir(self.root):
            versions = [f"{PART}@{self.random.choice(self.revisions)}" for _ in range(3)]
            main(["merge-file", *versions, "-o", PART, "--no-rebuild", "--ours"])

    def script(self):
        part = Part(self.root / PART)
        part.box("plate", size=[10, 10, 10])
        part.save()

    def choose(self):
        usual = [self.save, self.restore, self.restore, self.gc]
        if self.repository.merge_in_progress():
            ways_on = [self.resolve, self.resolve_in_an_editor, self.resolve_in_an_editor, self.carry_on, self.abort]
            return self.random.choice(usual + ways_on * 2)
        if self.repository.status().changes and self.random.random() < 0.4:
            return self.commit
        often = [self.save_and_commit, self.save_and_commit, self.switch, self.merge, self.merge, self.new_branch]
        seldom = [self.delete_a_file, self.delete_branch, self.force_delete_branch, self.revert, self.cherry_pick]
        seldom += [self.pull, self.set_a_value, self.merge_file, self.script]
        return self.random.choice(usual + often * 2 + seldom)


@pytest.mark.parametrize("seed", seeds())
def test_nothing_that_the_user_wrote_vanishes_without_force(tmp_path, monkeypatch, record_property, seed):
    user, late = User(tmp_path, seed), []

    def fsync(descriptor):
        """A draft is whole, and about to be renamed: the moment at which a save is most easily lost."""
        for path in list(late):
            if any((user.root / path).parent.glob(".partrev-*.tmp")):
                late.remove(path)
                user.save(path)
                user.tally["saves during a command"] += 1

    monkeypatch.setattr(os, "fsync", fsync)
    committed, story = user.on_branches(), []
    for _ in range(STEPS):
        command = user.choose()
        user.owed = words_in(on_disk(user.root).values())
        late[:] = [user.random.choice(PATHS)] if user.random.random() < 0.4 else []
        story.append(command.__name__)
        try:
            command()
            user.tally[command.__name__] += 1
        except PartrevError:
            user.tally["refusals"] += 1
        owed = user.owed if command == user.force_delete_branch else user.owed | committed
        committed = user.on_branches()
        assert not owed - committed - words_in(on_disk(user.root).values()), " ".join(story)
    record_property("tally", dict(user.tally))
    assert user.tally["refusals"] < STEPS * 0.7  # refusing everything would lose nothing either
