"""Two clones and their hub, driven at random, against a model made of dictionaries."""

import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from partrev import Repository
from partrev.repo.hosting import gc_at
from tests.team.people import Person, founded, tip

NAMES = ("ann", "bob")
PATHS = ("a.txt", "b.txt", "in/c.txt")
people, paths = st.sampled_from(NAMES), st.sampled_from(PATHS)


@dataclass
class Clone:
    person: Person
    branches: dict
    current: str = "main"
    seen: dict = field(default_factory=dict)  # the hub's branches

    @property
    def head(self):
        return self.branches[self.current]


class Team(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.url, files = str(self.folder / "hub"), {path: path.encode() for path in PATHS}
        ann = founded(self.folder, self.url, files)
        self.files, self.ancestors = {ann.head: files}, {ann.head: {ann.head}}  # by revision
        self.hub, self.locks, self.edits = {"main": ann.head}, {}, 0
        self.touched = {ann.head: set()}  # the paths whose content a revision made itself
        clones = {"ann": ann, "bob": Person(self.folder / "bob", self.url)}
        self.clones = {name: Clone(person, dict(self.hub), seen=dict(self.hub)) for name, person in clones.items()}

    def teardown(self):
        for clone in self.clones.values():
            assert clone.person.repository.verify().ok
        shutil.rmtree(self.folder)

    def note(self, clone, revision, files, *parents):
        self.files[revision] = files
        self.ancestors[revision] = {revision}.union(*(self.ancestors[parent] for parent in parents))
        self.touched[revision] = {path for path in PATHS if all(self.files[p][path] != files[path] for p in parents)}
        clone.branches[clone.current] = revision

    def reachable(self, *tips):
        return set().union(*(self.ancestors[each] for each in tips))

    @rule(name=people, path=paths, then_push=st.booleans())
    def commit(self, name, path, then_push):
        clone, self.edits = self.clones[name], self.edits + 1
        edit = {path: b"\0edit %d" % self.edits}
        self.note(clone, clone.person.commit(edit).id, self.files[clone.head] | edit, clone.head)
        if then_push:
            self.push(name)

    @rule(name=people)
    def push(self, name):
        clone = self.clones[name]
        new, old = clone.head, self.hub.get(clone.current)
        clone.seen |= {branch: self.hub[branch] for branch in ("main", clone.current) if branch in self.hub}
        state = clone.person.repository.push().state
        fresh = self.ancestors[new] - self.reachable(*([old, self.hub["main"]] if old else clone.seen.values()))
        changed = {path for revision in fresh for path in self.touched[revision]}
        barred = {path for path in changed if self.locks.get(path, name) != name}
        if old and new in self.ancestors[old]:
            assert state == "up to date"
        elif old and old not in self.ancestors[new]:
            assert state == "behind"
        elif any(
            self.files[new][path] in {self.files[r][path] for r in fresh if path in self.touched[r]} for path in barred
        ):
            assert state == "locked"
        else:
            assert state == "pushed" or (barred and state == "locked")
        if state == "pushed":
            self.hub[clone.current] = clone.seen[clone.current] = new

    @rule(name=people, keep=st.sampled_from(["ours", "theirs"]))
    def pull(self, name, keep):
        clone = self.clones[name]
        ours, theirs, repository = clone.head, self.hub["main"], clone.person.repository
        common = self.ancestors[ours] & self.ancestors[theirs]
        bases = [each for each in common if not any(each in self.ancestors[other] - {other} for other in common)]
        if len(bases) > 1:  # criss-cross merges have tests of their own
            return
        result, clone.seen = repository.pull(branch="main"), dict(self.hub)
        if bases[0] in (ours, theirs):
            assert result.state == ("up to date" if bases == [theirs] else "fast-forward")
            clone.branches[clone.current] = ours if bases == [theirs] else theirs
            return
        base, mine, other = (self.files[each] for each in (bases[0], ours, theirs))
        conflicts = {path for path in PATHS if len({base[path], mine[path], other[path]}) == 3}
        assert {conflict.path for conflict in result.conflicts} == conflicts
        if conflicts:
            repository.gc()
            repository.resolve_conflicts(keep)
            result = repository.pull(branch="main")
        taken = [path for path in PATHS if mine[path] == base[path] or (path in conflicts and keep == "theirs")]
        self.note(clone, result.revision, mine | {path: other[path] for path in taken}, ours, theirs)

    @rule(name=people)
    def switch(self, name):
        clone = self.clones[name]
        branch = f"{name}-side" if clone.current == "main" else "main"
        clone.person.repository.switch(branch, create=branch not in clone.branches)
        clone.branches.setdefault(branch, clone.head)
        clone.current = branch

    @rule(name=people, drop=st.booleans())
    def gc(self, name, drop):
        clone = self.clones[name]
        if drop and clone.current == "main" and clone.branches.pop(f"{name}-side", None):
            clone.person.repository.delete_branch(f"{name}-side", force=True)
        clone.person.repository.gc()
        assert gc_at(self.url).revisions == ()
        self.holds(clone.person.repository, self.reachable(*clone.branches.values(), *clone.seen.values()))

    @rule(name=people, path=paths)
    def lock_or_unlock(self, name, path):
        repository = self.clones[name].person.repository
        if self.locks.get(path) == name:
            assert repository.unlock(path).ok
            del self.locks[path]
        else:
            assert repository.lock(path).ok == (path not in self.locks)
            self.locks.setdefault(path, name)
        assert {lock.path: lock.owner for lock in repository.locks()} == self.locks

    @rule(name=people)
    def come_back_from_a_backup(self, name):
        clone = self.clones[name]
        clone.person.repository.bundle(self.folder / "backup")
        shutil.rmtree(clone.person.root)
        clone.person = Person(clone.person.root, self.folder / "backup")
        clone.person.repository.add_remote("origin", self.url)
        self.holds(clone.person.repository, self.reachable(*clone.branches.values(), *clone.seen.values()))

    def holds(self, repository: Repository, revisions):
        checked = repository.verify()
        assert (checked.problems, checked.revisions) == ((), len(revisions))
        for revision in revisions:
            assert {path: repository.read(path, revision) for path in PATHS} == self.files[revision]

    @invariant()
    def all_is_as_in_the_model(self):
        assert {branch: tip(self.url, branch) for branch in self.hub} == self.hub
        for clone in self.clones.values():
            assert {each.name: each.revision for each in clone.person.repository.branches()} == clone.branches
            assert clone.person.files() == self.files[clone.head]
            assert {entry.id for entry in clone.person.repository.log()} == self.ancestors[clone.head]


TestTeam = Team.TestCase
TestTeam.settings = settings(max_examples=4, stateful_step_count=25)
