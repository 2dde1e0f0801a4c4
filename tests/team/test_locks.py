"""Locks and release letters, which the remote allots."""

from partrev.repo import ledger
from partrev.storage.records import LedgerEntry
from tests.repositories import plate
from tests.team.people import START, Person, founded, tip


def test_a_lock_is_exclusive_shown_and_enforced(ann, bob, url):
    assert ann.run("lock", "drawing.pdf", "-m", "New title block").lines == ["Locked drawing.pdf"]
    assert "locked by ann" in bob.run("lock", "box.FCStd", "drawing.pdf", status=1).out
    ann.run("lock", "drawing.pdf", status=1)
    assert [lock["path"] for lock in bob.run("locks", "--json").json["locks"]] == ["drawing.pdf"]
    assert "New title block" in bob.run("status").out

    before = bob.head
    for edit in ({"drawing.pdf": b"Bob's"}, {"drawing.pdf": None}, {"moved.pdf": START["drawing.pdf"]}):
        bob.commit(edit)
        assert "drawing.pdf  locked by ann" in bob.run("push", status=1).out and tip(url) == before
    bob.repository.create_branch("side")
    assert bob.repository.push(branch="side").state == "locked"
    bob.commit({"drawing.pdf": START["drawing.pdf"]})
    bob.run("push")

    ann.run("pull")
    ann.commit({"drawing.pdf": b"Ann's"})
    ann.run("push")
    bob.commit({"bob.txt": b"1"})
    bob.run("pull")
    bob.run("push")  # the merge brings Ann's own change along
    assert "not pushed" not in ann.run("unlock", "drawing.pdf").err
    bob.run("lock", "drawing.pdf")


def test_a_lock_is_broken_only_with_a_recorded_reason(ann, bob):
    ann.run("lock", "drawing.pdf")
    assert "--force" in bob.run("unlock", "drawing.pdf", status=1).out
    assert "reason" in bob.refused("unlock", "drawing.pdf", "--force", "--reason", " ")
    bob.run("unlock", "drawing.pdf", "--force", "--reason", "Ann is away")
    assert ann.run("locks", "--history").lines[1].endswith("bob broke ann's lock on drawing.pdf: Ann is away")
    assert "not locked" in ann.refused("unlock", "drawing.pdf")
    assert "no such file" in ann.refused("lock", "nothing.pdf") and "folder" in ann.refused("lock", ".")


def test_one_is_warned_of_an_old_copy_and_of_an_edit_not_pushed(ann, bob):
    ann.commit({"drawing.pdf": b"2"})
    ann.run("push")
    assert "newer version" in bob.run("lock", "drawing.pdf").err
    bob.run("pull")
    bob.commit({"drawing.pdf": b"3"})
    assert "not pushed" in bob.run("unlock", "drawing.pdf").err


def test_a_lock_taken_while_a_push_is_on_its_way_stops_it(ann, bob):
    bob.commit({"drawing.pdf": b"Bob's"})
    assert bob.repository.push(progress=lambda _: ann.repository.lock("drawing.pdf")).state == "locked"


def test_whoever_is_overtaken_decides_again(ann, bob):
    def numbered(name, meanwhile=()):
        def decide(store):
            number = len(store.ledger.entries("ticket"))
            for deed in pending:
                deed()
            return [LedgerEntry("ticket", "all", {"number": number}, name, "2026-01-01T00:00:00+00:00")]

        pending = iter(meanwhile)
        return decide

    told = []
    ledger.record(ann.root, numbered("ann", [lambda: ledger.record(bob.root, numbered("bob"))]), note(told))
    with ann.repository._store() as store:
        assert [(e.author, e.data["number"]) for e in store.ledger.entries("ticket")] == [("bob", 0), ("ann", 1)]
        assert [delivery.event for delivery in store.outbox.listed()] == [told[-1]]


def note(told):
    def inside(store, entries):
        told.append(entries[0].id)
        store.outbox.add(entries[0].id, "receiver", {})

    return inside


def test_two_clones_never_give_one_letter(ann, bob, url, tmp_path):
    first = ann.commit({"plate.part.toml": plate(110)})
    ann.repository.release("plate.part.toml", approver="Cy", reason="First")
    second = bob.commit({"plate.part.toml": plate(120)})
    bob.repository.release("plate.part.toml", approver="Cy", reason="Longer")
    cy = Person(tmp_path / "cy", url)
    assert tip(url) not in (first.id, second.id)
    for letter, length in (("A", 110), ("B", 120)):
        assert cy.repository.read("plate.part.toml", letter) == plate(length)
    assert cy.repository.gc().revisions == ()


def test_locks_taken_before_there_was_a_remote(tmp_path):
    ann = founded(tmp_path, hub := tmp_path / "hub")
    bob = Person(tmp_path / "bob", hub)
    bob.run("remote", "remove", "origin")
    bob.run("lock", "drawing.pdf", "box.FCStd")
    ann.run("lock", "drawing.pdf")
    bob.commit({"drawing.pdf": b"Bob's"})
    said = bob.run("push", hub, status=1)
    assert "locked by ann" in said.out and "both here and on origin" in said.err
    assert "fresh clone" in bob.refused("unlock", "drawing.pdf")
    assert {lock.path: lock.owner for lock in ann.repository.locks()} == {"box.FCStd": "bob", "drawing.pdf": "ann"}
