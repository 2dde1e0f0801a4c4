"""Kills, failed writes and races, for the tests and, at full length, for `benchmarks.durability`."""

import contextlib
import errno
import io
import itertools
import multiprocessing
import os
import random
import shutil
import signal
import sys
import time
from collections import Counter
from unittest import mock

from partrev import Repository
from partrev.base.files import is_draft
from partrev.cli import main
from partrev.repo.hosting import verify_at
from partrev.storage import transfer
from partrev.storage.connection import Connection
from partrev.storage.errors import NotWritableError
from tests.repositories import fcstd, plate
from tests.team.people import START, Person, founded, tip
from tests.transcript import run

_WRITING = ("BEGIN", "COMMIT", "DROP", "CREATE", "ALTER", "VACUUM", "REINDEX")
COMMANDS = ("commit", "merge", "pull", "push", "gc")
NOISE = random.Random(0).randbytes(60_000)  # many pages of the database
OURS = {"plate.part.toml": plate(length=120), "ours.txt": b"ours"}
THEIRS = {"box.FCStd": fcstd(Box=(9, 2, 3)), "drawing.pdf": None, "new/noise.bin": NOISE}


class Scene:
    """Ann, about to run a command; `reset` brings that moment back. With a server, the hub is in PostgreSQL."""

    def __init__(self, folder, command, server=None):
        self._live, self._kept, self._server = folder / "live", folder / "kept", server
        self._database = server and server.database()
        self.url = server.url(self._database) if server else str(self._live / "hub")
        self.ann = ann = founded(self._live, self.url)
        self.command, self.wanted = command, START | OURS | THEIRS
        self.arguments = {"commit": ["-m", "Edit"], "merge": ["side", "--no-rebuild"]}.get(command, [])
        if command == "pull":
            bob = Person(self._live / "bob", self.url)
            bob.commit(THEIRS)
            bob.run("lock", "box.FCStd")
            bob.run("push")
        if command in ("merge", "gc"):
            ann.repository.switch("side", create=True)
            ann.commit(THEIRS | ({"plate.part.toml": plate(radius=7)} if command == "merge" else {}))
            ann.repository.switch("main")
        ann.commit(OURS)
        if command == "merge":
            self.wanted["plate.part.toml"] = plate(120, 7)
        if command == "gc":
            ann.repository.delete_branch("side", force=True)
            self.wanted = START | OURS
        if command in ("commit", "push"):
            (ann.write if command == "commit" else ann.commit)(THEIRS)
        self.wanted = {path: data for path, data in self.wanted.items() if data}
        self._before, self._files = self._revisions(), ann.files()
        shutil.copytree(self._live, self._kept)
        self._template = server and server.database(self._database)

    def reset(self):
        shutil.rmtree(self._live)
        shutil.copytree(self._kept, self._live)
        if self._server:
            self._server.sql(f"DROP DATABASE {self._database} WITH (FORCE)")
            self._server.sql(f"CREATE DATABASE {self._database} TEMPLATE {self._template}")

    def play(self):
        """Gives the exit status."""
        with (
            contextlib.chdir(self.ann.root),
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
            mock.patch.multiple(transfer, STEP_OBJECTS=2, STEP_REVISIONS=1),
        ):
            return main([self.command, *self.arguments])

    def check(self, acknowledged):
        """Nothing is damaged or lost, and the same command, or the `--continue` that it asks for, ends the job."""
        ann = self.ann
        assert ann.repository.verify().problems == ()
        assert self.command != "push" or verify_at(self.url).problems == ()
        assert self._revisions() >= self._before
        for path, data in ann.files().items():
            assert is_draft(path.rpartition("/")[2]) or data in (self._files.get(path), self.wanted.get(path)), path
        if not acknowledged:
            if self.command == "merge" and ann.repository.merge_in_progress():
                ann.run("merge", "--continue")
            else:
                committed = self.command == "commit" and ann.repository.status().clean
                ann.run(self.command, *self.arguments, status=int(committed))
        assert ann.files() == self.wanted and ann.repository.status().clean
        assert {path: ann.repository.read(path) for path in self.wanted} == self.wanted
        assert len(self._revisions() - self._before) == {"commit": 1, "merge": 1, "pull": 2}.get(self.command, 0)
        assert self.command != "push" or tip(self.url) == ann.head
        assert self.command != "gc" or ann.repository.verify().revisions == len(self._before)

    def _revisions(self):
        tips = [branch.revision for branch in self.ann.repository.branches()]
        return {entry.id for each in tips for entry in self.ann.repository.log(revision=each)}


def forked(work):
    """A process with everything imported, so that its whole life is the work."""
    if (pid := os.fork()) == 0:
        status = 3
        try:
            status = work()
        finally:
            os._exit(status)
    return pid


def kill_at_random(scene, kills, seed):
    """Until that many kills have found the command still running."""
    chance, landed = random.Random(seed), 0
    assert scene.play() == 0
    scene.check(True)
    scene.reset()
    start = time.perf_counter()
    os.waitpid(forked(scene.play), 0)
    duration = time.perf_counter() - start
    while landed < kills:
        scene.reset()
        pid = forked(scene.play)
        time.sleep(chance.uniform(0, duration))
        os.kill(pid, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        assert status in (0, -signal.SIGKILL)
        landed += status != 0
        duration *= 1 if status else 0.9
        scene.check(status == 0)


@contextlib.contextmanager
def at_write(number, deed):
    """Do the deed in the place of one write: a statement that changes a database, or a change to a file."""
    counter, reached = itertools.count(), []

    def count(error):
        if next(counter) == number:
            reached.append(True)
            deed(error)

    def statement(connection, text, values=None, real=Connection.run):
        if text.startswith(_WRITING) if isinstance(text, str) else text.is_dml:
            count(NotWritableError(f"{connection.file}: the disk is full", "Make room."))
        return real(connection, text, values)

    def call(real):
        def counted(*arguments, **options):
            count(OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))
            return real(*arguments, **options)

        return counted

    with contextlib.ExitStack() as patches:
        patches.enter_context(mock.patch.object(Connection, "run", statement))
        for name in ("replace", "fsync", "unlink", "mkdir", "rmdir", "symlink"):
            patches.enter_context(mock.patch.object(os, name, call(getattr(os, name))))
        yield reached


def fail_at_every_write(scene, step=1):
    """Gives the number of writes that were made to fail."""

    def fail(error):
        raise error

    for done, number in enumerate(itertools.count(0, step)):
        scene.reset()
        with at_write(number, fail) as reached:
            status = scene.play()
        assert status == 0 or (reached and status == 2)
        scene.check(status == 0)
        if not reached:
            return done


def die_at_every_write(scene):
    def dying(number):
        with at_write(number, lambda _: os.kill(os.getpid(), signal.SIGKILL)):
            return scene.play()

    for number in itertools.count():
        scene.reset()
        status = os.waitstatus_to_exitcode(os.waitpid(forked(lambda: dying(number)), 0)[1])  # noqa: B023
        assert status in (0, -signal.SIGKILL)
        scene.check(status == 0)
        if status == 0:
            return number


def crowd(folder, url, processes, rounds):
    """All commit and push at once, and race for one lock in each round. Gives the counts of what happened."""
    ann = founded(folder, url, {f"drawing{n}.pdf": b"%d" % n for n in range(rounds)})
    people = [Person(folder / f"user{n}", url) for n in range(processes)]
    together = multiprocessing.get_context("fork").Barrier(processes)

    def work(person, told):
        for number in range(rounds):
            revision = person.commit({f"{person.root.name}.part.toml": plate(100 + number)}).id
            together.wait(600)
            told += ["locked"] * person.repository.lock(f"drawing{number}.pdf").ok
            while not person.repository.push().ok:
                told.append("overtaken")
                assert not person.repository.pull().conflicts
            told.append(revision)

    said = _at_once(work, people, together)
    ann.run("pull")
    acknowledged = said.keys() - {"locked", "overtaken"}
    assert len(acknowledged) == processes * rounds and acknowledged <= {entry.id for entry in ann.repository.log()}
    assert all(ann.files()[f"{person.root.name}.part.toml"] == plate(99 + rounds) for person in people)
    assert said["locked"] == len(ann.repository.locks()) == len(ann.repository.lock_history()) == rounds
    assert verify_at(url).ok and ann.repository.verify().ok
    return {"revisions": len(acknowledged), "pushes overtaken": said["overtaken"], "locks won": said["locked"]}


def crowd_in_one_folder(folder, url, processes, rounds):
    """As `crowd`, with all in the same working copy."""
    ann = founded(folder, url)

    def work(name, told):
        for number in range(rounds):
            ann.write({name: plate(100 + number)})
            told.append(Repository(ann.root).commit("Edit", [name]).id)
            while not ann.repository.push().ok:
                pass

    said = _at_once(work, [f"user{n}.part.toml" for n in range(processes)])
    assert len(said) == processes * rounds and said.keys() <= {entry.id for entry in ann.repository.log()}
    assert tip(url) == ann.head and ann.repository.status().clean
    run("verify", "--remote", url)
    return {"revisions": len(said)}


def _at_once(work, arguments, barrier=None):
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()

    def child(argument):
        told = []
        try:
            work(argument, told)
            results.put(told)
        except BaseException as error:
            sys.excepthook(*sys.exc_info())
            results.put(repr(error))
            if barrier:
                barrier.abort()

    children = [context.Process(target=child, args=[argument]) for argument in arguments]
    for process in children:
        process.start()
    told = [results.get() for _ in children]
    for process in children:
        process.join()
    assert not [each for each in told if isinstance(each, str)]
    return Counter(word for each in told for word in each)
