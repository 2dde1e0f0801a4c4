"""Change orders between people: on a shared folder and on PostgreSQL."""

import itertools
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from partrev import Repository
from partrev.base.errors import Refusal
from partrev.repo.hosting import verify_at
from partrev.repo.releases import records
from tests.team.people import Person, founded, opened
from tests.team.trials import at_write, forked

FILES = dict.fromkeys(("a.txt", "b.txt", "c.txt"), b"first")


@pytest.fixture
def ann(url, tmp_path):
    return founded(tmp_path, url, FILES)


def approved(person, *paths):
    orders = person.repository.change_orders()
    number = orders.open("A change", paths).id
    orders.submit(number)
    return orders.approve(number).id


def at_once(*works):
    """Gives each one's result, or its refusal."""
    barrier = Barrier(len(works))

    def tried(work):
        barrier.wait(60)
        try:
            return work()
        except Refusal as refusal:
            return refusal

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(tried, works))


def given(url):
    """Every letter that the shared repository has given, with its file."""
    with opened(url) as store:
        events = [event for record in records(store).values() for event in record.events]
    return sorted((event.path, event.letter) for event in events if event.event == "released")


def release(person, number):
    return lambda: person.repository.change_orders().release(number)


def test_an_approver_needs_no_pull(ann, bob):
    ann.commit({"a.txt": b"second"})
    number = ann.repository.change_orders().open("A change", "a.txt").id
    ann.run("change", "submit", number)
    bob.run("change", "approve", number)
    bob.run("change", "release", number)
    assert bob.repository.read("a.txt", "A") == b"second"


def test_overlapping_orders_of_the_same_bytes_give_one_letter(ann, bob, url):
    first, second = approved(ann, "a.txt", "b.txt"), approved(bob, "b.txt", "c.txt")
    results = at_once(release(ann, first), release(bob, second))
    assert [order.letters["b.txt"] for order, _ in results] == ["A", "A"]
    assert given(url) == [(path, "A") for path in FILES]


def test_of_two_orders_with_other_bytes_one_is_refused_whole(ann, bob, url):
    for turn, letter in enumerate("ABC"):
        ann.commit({"a.txt": b"ann %d" % turn, "b.txt": b"ann %d" % turn})
        bob.commit({"b.txt": b"bob %d" % turn, "c.txt": b"bob %d" % turn})
        before, first, second = given(url), approved(ann, "a.txt", "b.txt"), approved(bob, "b.txt", "c.txt")
        results = at_once(release(ann, first), release(bob, second))
        (loser,) = (each for each in results if isinstance(each, Refusal))
        assert f"b.txt: it was released as {letter}" in loser.message
        assert len(given(url)) == len(set(given(url))) == len(before) + 2
    assert verify_at(url).ok


def test_no_number_is_given_twice(ann, bob):
    def numbered(person, path):
        return lambda: (
            person.repository.change_orders().open("A change", path).id,
            person.repository.set_fields(path, next_number="P-#").events[0].number,
        )

    orders, parts = zip(*at_once(numbered(ann, "a.txt"), numbered(bob, "c.txt")), strict=True)
    assert (set(orders), set(parts)) == ({"ECO-1", "ECO-2"}, {"P-1", "P-2"})


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork")
@pytest.mark.parametrize("hub", [None, "folder", "postgres"])
def test_a_kill_at_any_write_leaves_all_letters_or_none(tmp_path, request, hub):
    live, kept = tmp_path / "live", tmp_path / "kept"
    server = request.getfixturevalue("server") if hub == "postgres" else None
    database = server and server.database()
    url = server.url(database) if server else str(live / "hub")
    ann = founded(live, url, FILES) if hub else Person(live / "ann")
    ann.commit(FILES)
    number, every = approved(ann, *FILES), dict.fromkeys(FILES, "A")
    shutil.copytree(live, kept)
    template = server and server.database(database)

    def dying(count):
        with at_write(count, lambda _: os.kill(os.getpid(), signal.SIGKILL)):
            release(ann, number)()
        return 0

    for count in itertools.count():
        status = os.waitstatus_to_exitcode(os.waitpid(forked(lambda: dying(count)), 0)[1])  # noqa: B023
        assert status in (0, -signal.SIGKILL)
        assert not hub or dict(given(url)) in ({}, every)
        here = Repository(ann.root)
        assert {path: state.letter for path, state in here.release_states().items()} in ({}, every)
        at_once(release(ann, number))  # which ends the job, or finds it ended
        assert here.change_orders().get(number).letters == every and len(here.release_events()) == len(FILES)
        if status == 0:
            break
        shutil.rmtree(live)
        shutil.copytree(kept, live)
        if server:
            server.sql(f"DROP DATABASE {database} WITH (FORCE)")
            server.sql(f"CREATE DATABASE {database} TEMPLATE {template}")
    assert count > len(FILES)
