"""What every kind of database must do for a store."""

import threading
from dataclasses import replace

import pytest

from partrev.base.errors import PartrevError
from partrev.repo.hosting import init_bare
from partrev.storage import ancestry, guards
from partrev.storage.collect import collect
from partrev.storage.errors import OvertakenError
from partrev.storage.facts import Fact
from partrev.storage.records import EventSet, LedgerEntry, Revision, Version, revision_id
from tests.repositories import zipped
from tests.team.people import opened

ODD = "pièce \udcff'; DROP TABLE refs; -- %s :x"
TIME = "2026-01-01T00:00:00+00:00"


@pytest.fixture
def store(url):
    init_bare(url)
    with opened(url, write=True) as made:
        yield made


def add(store, parents=(), message="", **files):
    """Each file's part is its name's bytes."""
    with store.writing():
        tree = store.history.tree(next(iter(parents), None))
        versions = []
        for path, data in files.items():
            earlier = tree.get(part := path.encode(errors="surrogateescape").hex())
            file = data and store.objects.put(data, like=earlier and earlier.file)
            versions.append(Version(part, path, file, previous=earlier and earlier.revision))
        new = revision_id(parents, ODD, TIME, message, versions)
        store.history.add_revision(Revision(new, tuple(parents), ODD, TIME, message))
        for version in versions:
            store.history.add_version(replace(version, revision=new))
    return new


def files(store, revision):
    return {version.path: store.objects.get(version.file) for version in store.history.tree(revision).values()}


def test_history_comes_back_as_it_went_in(store):
    saves = [zipped({"Document.xml": b"%d" % n + b"<a/>" * 500}) for n in range(2)]
    first = add(store, message="nul \0 and \n", **{ODD: b"\0\xff", "a/zip": saves[0], "a0": b"x"})
    left, right = add(store, [first], **{"a/zip": saves[1]}), add(store, [first], a0=None)
    merge = add(store, [left, right], a0=None)
    store.objects.forget()
    assert store.history.revision(first) == Revision(first, (), ODD, TIME, "nul \0 and \n")
    assert store.history.revision(merge).parents == (left, right)
    assert files(store, right) == {ODD: b"\0\xff", "a/zip": saves[0]}
    assert files(store, merge) == {ODD: b"\0\xff", "a/zip": saves[1]}
    assert [version.revision for version in store.history.versions_under("a", merge)] == [first, left]
    assert store.history.matching(merge[:5]) == [merge]
    assert ancestry.since(store, merge, [left]) == [right, merge]
    assert (ancestry.leads_to(store, right, merge), ancestry.leads_to(store, right, left)) == (True, False)

    version = store.history.versions(left)[0]
    event_set = EventSet(left, version.part, 1, store.objects.put(b"[]"), 0, (ODD,), ("a \0 warning",), ODD)
    store.event_sets.add(version, event_set)
    assert store.event_sets.get(version, 1) == event_set
    assert store.event_sets.needs() == store.event_sets.needs([version.number]) == {version.number: [ODD]}
    assert list(store.database.faults()) == []


def test_a_failed_transaction_leaves_nothing_and_an_open_one_is_not_seen(store, url):
    with pytest.raises(KeyboardInterrupt), store.writing():
        revision = add(store, a=b"1")
        with opened(url) as other:
            assert revision not in other.history
        raise KeyboardInterrupt
    assert store.history.revisions() == store.objects.hashes() == []
    assert files(store, add(store, a=b"2")) == {"a": b"2"}


def test_of_those_who_swap_a_ref_or_append_an_entry_at_once_one_wins(store, url):
    base = add(store, a=b"0")
    store.history.swap_ref("branch/main", None, base)
    tips = [add(store, [base], a=b"%d" % n) for n in range(1, 7)]
    start, moved, appended = threading.Barrier(len(tips)), [], []

    def race(new):
        with opened(url, write=True) as own:
            swap = lambda: own.history.swap_ref("branch/main", base, new)  # noqa: E731
            append = lambda: own.ledger.append(LedgerEntry("lock", ODD, {"by": new}, ODD, TIME, new))  # noqa: E731
            for attempt, winners in ((swap, moved), (append, appended)):
                start.wait()
                try:
                    attempt()
                    winners.append(new)
                except OvertakenError:
                    pass

    threads = [threading.Thread(target=race, args=[new]) for new in tips]
    for step in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            step(thread)
    assert moved == [store.history.ref("branch/main")]
    assert appended == [entry.revision for entry in store.ledger.entries("lock", ODD)] and len(appended) == 1
    store.ledger.check()


def test_the_database_refuses_to_change_history(store):
    revision = add(store, [add(store, a=b"1")], a=b"2")
    version = store.history.versions(revision)[0]
    store.event_sets.add(version, EventSet(revision, version.part, 1, store.objects.put(b"[]"), 0))
    store.ledger.append(LedgerEntry("lock", "a", {}, "Ann", TIME))
    for table, keys in guards.HISTORY.items():
        key = keys[0].split()[0]
        for statement in (f"DELETE FROM {table}", f"UPDATE {table} SET {key} = {key}"):
            with pytest.raises(PartrevError, match="append-only"):
                store.database.run(statement)


def test_a_repositorys_own_tables_and_caches(store):
    revision = add(store, a=b"1")
    for _ in range(2):
        store.outbox.add("event", "receiver", {"text": ODD})
    (waiting,) = store.outbox.listed()
    assert (store.outbox.claim(waiting, 10.5), store.outbox.claim(waiting, 20)) == (True, False)
    assert store.outbox.listed() == [replace(waiting, attempts=1, next_try=10.5)]
    store.outbox.succeeded(waiting, 11)
    assert store.outbox.listed() == [] and store.outbox.listed(delivered=True)[0].delivered == 11

    store.imports.add(ODD, "abc", revision)
    assert (store.imports.of(ODD), store.imports.get(ODD, "abd")) == ({"abc": revision}, None)
    store.state.put("key", [ODD])
    assert store.state.all() == {"key": [ODD]}
    store.snapshots.put(revision, b"data")
    assert store.snapshots.get(revision) == b"data"
    fact = Fact("box", "Box", "", "Length", "", "mm", 2.0)
    store.facts.add(1, "method", {fact: True})
    assert store.facts.search(store.facts.topics()) == {1: {fact: True}}


def test_gc_takes_only_what_nothing_names(store):
    text = b"a long text " * 100
    base = add(store, a=b"0")
    named = {why: add(store, [base], a=why.encode()) for why in ("ref", "entry", "import", "note", "nothing")}
    gone = add(store, [named["nothing"]], a=text)
    packed_against_garbage = store.objects.put(text + b"!", like=store.history.versions(gone)[0].file)
    store.history.set_ref("autosave/main", named["ref"])
    store.ledger.append(LedgerEntry("release", "a", {}, "Ann", TIME, named["entry"]))
    store.imports.add("git", "abc", named["import"])
    store.state.put("merge", {"other": named["note"], "file": packed_against_garbage})
    store.objects.put(b"left by a transfer")

    assert set(collect(store, dry_run=True).revisions) == {gone, named["nothing"]} and gone in store.history
    collected = collect(store)
    assert (set(collected.revisions), collected.objects) == ({gone, named.pop("nothing")}, 1)
    assert {why: files(store, revision) for why, revision in named.items()} == {w: {"a": w.encode()} for w in named}
    assert store.objects.get(packed_against_garbage) == text + b"!"
    assert list(store.database.faults()) == [] and collect(store).revisions == ()
