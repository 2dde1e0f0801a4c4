"""Clone, push, pull, locks, orders and releases over HTTP, and all that the server refuses to take on trust."""

import io
import random
import socket
from dataclasses import replace

import keyring.backend
import pytest

from partrev.model import events
from partrev.repo.http.client import TeamServer
from partrev.repo.json_records import entry_json, parcel_json
from partrev.repo.layout import open_store
from partrev.storage.addresses import parse
from partrev.storage.records import Revision, Version, revision_id
from partrev.storage.transfer import Parcel, parcels
from tests.repositories import fcstd, plate
from tests.team.served.conftest import POLICY, RULES, on_sqlite
from tests.team.served.hub import Hub, client
from tests.transcript import refused, run


def tip(hub, branch="main"):
    with hub.store() as store:
        return store.history.ref(f"branch/{branch}")


def test_work_travels_whole_and_as_its_difference(hub, designer, drafter):
    noise = random.Random(1).randbytes(1_500_000)
    odd = "Größe/b\udcff #1?.bin"
    designer.push({odd: noise, "box.FCStd": fcstd(Box=(1, 2, 3))})
    designer.commit({odd: noise + b"more"})
    assert designer.run("push", "--json").json["bytes"] < 5000

    drafter.commit({"notes.txt": b"mine"})
    assert drafter.run("push", "--json", status=1).json["state"] == "behind"
    drafter.run("pull")
    assert (drafter.root / odd).read_bytes() == noise + b"more"
    assert drafter.run("push", "--json").json["new"] == tip(hub)
    assert drafter.run("push", "--json").json["state"] == "up to date"
    assert drafter.repository.log(limit=1)[0].author == "Drafter <drafter@example.com>"
    drafter.run("verify")
    run("verify", cwd=hub.root)


def test_tags_and_other_branches_travel(hub, designer, tmp_path):
    designer.run("switch", "-c", "side")
    revision = designer.commit({"side.txt": b"1"})
    with open_store(designer.root) as store:
        store.history.set_ref("tag/v1", revision)
    assert designer.run("push", "--json").json["tags"] == ["v1"]
    reader = hub.clone("Reader", tmp_path / "reader").repository
    assert reader.resolve("tag/v1") == reader.resolve("origin/side") == revision
    assert hub.api("Designer", "tags", tags={"v1": tip(hub)}).json() == []
    for name in (tip(hub), tip(hub)[:12], "tag/v1", "a b"):
        assert "no branch of this name" in hub.api("Designer", "push", branch=name, old=None, new=revision).text


@on_sqlite
def test_a_reader_only_reads(hub, tmp_path):
    reader = hub.clone("Reader", tmp_path / "reader")
    reader.commit({"read.txt": b"1"})
    for words in (["push"], ["lock", "read.txt"], ["change", "open", "-m", "Title", "read.txt"]):
        assert "takes the role designer" in reader.run(*words, status=1).err
    reader.run("locks")


def test_the_server_holds_locks(hub, designer, drafter, tmp_path):
    designer.push({"held.pdf": b"1"})
    designer.run("lock", "held.pdf", "-m", "New title block")
    drafter.run("pull")
    drafter.run("config", "user.name", "Designer")
    drafter.run("config", "user.email", "designer@example.com")
    assert drafter.run("lock", "held.pdf", "--json", status=1).json["refused"][0]["reason"] == "New title block"
    drafter.run("unlock", "held.pdf", status=1)
    assert "takes the role admin" in drafter.run("unlock", "held.pdf", "--force", "-m", "Mine", status=1).err
    drafter.commit({"held.pdf": b"2"})
    assert drafter.run("push", "--json", status=1).json["state"] == "locked"
    number = drafter.run("change", "open", "-m", "Round the lock", "held.pdf", "--json").json["id"]
    assert "Designer holds its lock" in drafter.run("change", "submit", number, status=1).err

    hub.clone("Admin", tmp_path / "admin").run("unlock", "held.pdf", "--force", "-m", "Its holder is away")
    drafter.run("push")
    assert "the server knows you as Drafter" in drafter.run("lock", "held.pdf").err
    drafter.run("unlock", "held.pdf")


@on_sqlite
def test_a_lock_stops_a_made_up_merge_that_takes_an_old_version(hub, designer):
    first = designer.push({"old.pdf": b"1"})
    second = designer.push({"old.pdf": b"2"})
    designer.run("lock", "old.pdf")
    with open_store(designer.root) as store:
        (old,) = store.history.versions(first)
    facts = ((second, first), "Drafter", "2027-01-01T00:00:00+00:00", "Merge")
    version = Version(old.part, old.path, old.file, previous=second)
    merge = Revision(revision_id(*facts, [version]), *facts)
    assert hub.api("Drafter", "take", parcels=[parcel_json(Parcel(merge, [version], []))]).json() == {"taken": 1}
    assert hub.api("Drafter", "push", branch="main", old=second, new=merge.id).json()["state"] == "locked"


def test_the_gate_runs_on_the_server_under_a_policy_that_only_an_admin_changes(hub, designer, tmp_path):
    loose, before = RULES.replace(b'"guarded*"', b'"other*"'), tip(hub)
    designer.commit({POLICY: loose})
    assert "takes the role admin" in designer.run("push", status=1).err
    designer.run("switch", "-c", "loose")
    designer.run("push")  # there it judges nothing
    designer.commit({"guarded.part.toml": plate(radius=7)})
    assert "bore is protected" in designer.run("push", status=1).out
    assert "blocked by the gate" in designer.run("release", "submit", "guarded.part.toml", status=1).err
    assert tip(hub) == before

    admin = hub.clone("Admin", tmp_path / "admin")
    assert admin.push({POLICY: RULES + b"# Approved by nobody alone.\n"}) == tip(hub)


def test_the_policy_of_a_submitted_revision_names_no_approver(hub, checker):
    checker.run("switch", "-c", "own-rules")
    checker.commit({POLICY: b"", "own.part.toml": plate()}, author="Designer <designer@example.com>")
    assert "one's own work" in checker.run("release", "issue", "own.part.toml", status=1).err
    checker.run("push")
    # Someone else submits it, and the commit names someone else. The server knows who sent it.
    number = hub.api("Designer", "change/open", head=tip(hub, "own-rules"), terms={"title": "T"}, add=["own.part.toml"])
    assert hub.api("Designer", "change/submit", head=tip(hub, "own-rules"), number=number.json()).status_code == 200
    assert "one's own work" in checker.run("change", "approve", number.json(), status=1).err
    assert hub.api("Inspector", "change/approve", number=number.json()).status_code == 200

    checker.commit({"own.part.toml": plate(length=90)})
    checker.run("push")
    assert "approvals have lapsed" in hub.api("Designer", "change/release", number=number.json()).text


def test_an_order_goes_from_request_to_release_by_commands(hub, designer, checker, tmp_path):
    path = "ordered.part.toml"
    number = designer.submitted({path: plate()})
    assert "takes the role approver" in designer.run("change", "approve", number, status=1).err
    assert "awaits an approval" in designer.run("change", "release", number, status=1).err
    checker.run("config", "user.name", "Someone else")
    approved = checker.run("change", "approve", number, "--json").json
    assert [each["by"] for each in approved["approvals"]] == ["Checker <checker@example.com>"]
    assert f"while {number} is in review" in designer.run("release", "set", path, "--material", "Tin", status=1).err
    designer.run("release", "set", path, "--supplier", "Foundry")
    assert "takes the role approver" in designer.run("change", "release", number, "--waive", "Hurry", status=1).err
    assert designer.run("change", "release", number, "--json").json["items"][0]["letter"] == "A"

    designer.run("release", "set", path, "--number", "900-1")
    designer.commit({path: plate(length=90)})  # not pushed, so the step takes it along
    second = designer.run("change", "open", "-m", "Shorter", path, "--effective", "2027-03-01", "--json").json["id"]
    designer.run("change", "edit", second, "--reason", "It saves weight")
    (tmp_path / "stock.csv").write_text("Part,Stock,Unit cost,Bin\n900-1,4,10 EUR,7\n")
    designer.write({path: plate(length=80)})
    assert "not committed" in designer.run("change", "submit", second, status=1).err
    designer.write({path: plate(length=90)})
    order = designer.run(
        "change",
        "submit",
        second,
        "--stock",
        tmp_path / "stock.csv",
        "--tolerance",
        "2 mm",
        "--density",
        "20 kg/m^3",
        "--json",
    )
    assert order.json["impact"]["not_checked"] == ["stock.csv: these columns were not read: Bin"]
    assert (order.json["reason"], order.json["effective"]) == ("It saves weight", "2027-03-01")
    assert "chose a tolerance of 2 mm for" in hub.browser("Checker").text("/change-order", id=second, plain=1)
    checker.run("change", "overrule", second, path, "scrap", "-m", "Too few to rework")
    checker.run("change", "comment", second, "-m", "Why so short?")
    checker.run("change", "reject", second)
    story = designer.run("change", "cancel", second, "--json").json["events"]
    assert [(each["event"], each["author"][:4]) for each in story] == [
        *(("opened", "Desi"), ("edited", "Desi"), ("submitted", "Desi")),
        *(("overruled", "Chec"), ("commented", "Chec"), ("rejected", "Chec"), ("cancelled", "Desi")),
    ]


def test_a_file_is_released_by_itself(hub, designer, checker):
    designer.push({"alone.pdf": b"1"})
    assert "takes the role approver" in designer.run("release", "issue", "alone.pdf", status=1).err
    designer.run("release", "submit", "alone.pdf")
    checker.run("release", "reject", "alone.pdf")
    designer.run("release", "submit", "alone.pdf@origin/main")
    said = checker.run("release", "approve", "alone.pdf", "--approver", "Inspector", status=1)
    assert "cannot act in the name of Inspector" in said.err
    (event,) = checker.run("release", "approve", "alone.pdf", "--json").json["events"]
    assert (event["letter"], event["approver"]) == ("A", "Checker <checker@example.com>")
    designer.run("release", "obsolete", "alone.pdf@A", status=1)
    checker.run("release", "obsolete", "alone.pdf@A")
    assert checker.run("release", "show", "alone.pdf@A", "--json").json["state"] == "obsolete"


@pytest.mark.parametrize("forged", ["approval", "release", "lock"])
def test_what_is_forged_into_a_push_is_refused(hub, designer, forged):
    path = f"forged-{forged}.pdf"
    number = designer.submitted({path: b"1"})
    with hub.store() as store:
        entries, before = store.ledger.ids(), tip(hub)
    with designer.offline():
        designer.run("config", "user.name", "Checker")
        designer.run("config", "user.email", "checker@example.com")
        if forged == "release":
            designer.repository.submit(path, author="Drafter")
        steps = {"approval": ("change", "approve", number), "release": ("release", "approve", path)}
        designer.run(*steps.get(forged, ("lock", path)))
    new = designer.commit({f"with-{path}": b"1"})
    assert "that it has not recorded itself" in designer.run("push", status=1).err
    assert tip(hub) == before

    with open_store(designer.root) as store:
        entry = entry_json(store.ledger.entries()[-1])
    assert hub.api("Designer", "push", branch="main", old=before, new=new, entries=[entry]).status_code == 400
    assert hub.api("Designer", "change/approve", number=number, author=entry["author"]).status_code == 403
    assert hub.api("Inspector", "change/approve", number=number, author=entry["author"]).status_code == 403
    designer.run("push", "--only-revisions")
    with hub.store() as store:
        assert (store.ledger.ids(), tip(hub)) == (entries, new)


def test_pages_and_clones_get_the_events_that_the_bytes_hold(hub, designer, tmp_path):
    old = designer.push({"told.part.toml": plate()})
    new = designer.commit({"told.part.toml": plate(length=70)})
    with open_store(designer.root) as store, TeamServer(parse(hub.url), hub.tokens["Designer"]) as server:
        (parcel,) = parcels(store, [new])
        nothing = replace(parcel.event_sets[0], events=store.objects.put(events.encode([])), count=0)
        lying = replace(parcel, event_sets=[nothing])
        for digest in lying.objects:
            server.put(store.objects.get(digest), None)
        assert server.take([lying], "") == 1
    assert hub.api("Designer", "push", branch="main", old=old, new=new).json()["state"] == "pushed"
    assert "→ (70, 60, 10) mm" in hub.browser("Reader").text("/revision", rev=new)
    assert "→ (70, 60, 10) mm" in hub.clone("Reader", tmp_path / "reader").run("show").out


def test_what_is_not_well_formed_is_refused_and_leaves_no_damage(hub, designer):
    with open_store(designer.root) as store:
        good = parcel_json(parcels(store, [tip(hub)])[0])
    for bad in (None, [], {}, good | {"message": "other"}, good | {"versions": 3}, good | {"parents": ["zz"]}):
        assert "not well formed" in hub.api("Designer", "take", parcels=[bad]).json()["error"]
    for route in ("entries", "parcels", "sizes", "packed", "whole", "last-changes"):
        assert "postgres" not in hub.api("Reader", route, hashes=["0" * 64]).text
        assert [hub.api("Reader", route, hashes=each).status_code for each in (["0" * 64], ["zz"], [])] == [400] * 3
    assert hub.api("Designer", "lock", paths=["../out"]).status_code == 400
    assert hub.api("Designer", "change/open", terms={"title": "a\nb"}, add=[POLICY]).status_code == 400
    assert hub.api("Designer", "change/open", terms={"title": "T"}, head="0" * 64).status_code == 400
    assert hub.api("Designer", "change/open", terms={"title": "T"}, add=["../gearbox.log"]).status_code == 400
    with client(hub.url, headers={"authorization": f"Bearer {hub.tokens['Designer']}"}) as own:
        assert own.post("/api/team/adopt", content=b"short").status_code == 400
        assert own.post("/api/team/adopt", content=bytes(67) + b"\1x").json() == ["0" * 64]
        half = b'{"paths": ["\\ud800"]}'
        assert own.post("/api/team/lock", content=half, headers={"content-type": "application/json"}).status_code == 400
    run("verify", cwd=hub.root)


def test_uploads_past_the_limits_are_refused_before_they_are_read(tmp_path):
    with Hub(tmp_path / "hub", "--max-upload", 1, "--upload-rate", 2, "--url", "https://cad.example.com") as hub:
        hub.add("Designer", "approver")
        for token, status in ((hub.tokens["Designer"], b"413"), ("wrong", b"401")):
            with socket.create_connection(("127.0.0.1", hub.port), timeout=60) as line:
                head = f"POST /api/team/put HTTP/1.1\r\nHost: h\r\nAuthorization: Bearer {token}\r\n"
                line.sendall(f"{head}Content-Length: {10**12}\r\n\r\n".encode())
                assert line.recv(100).split()[1] == status
        with client(hub.url) as stranger:
            assert stranger.post("/sign-in", data={"name": "x" * 20_000}).status_code == 413
            assert stranger.post("/sign-in", content=iter([b"x"])).status_code == 413
            cookie = stranger.get("/sign-in").headers["set-cookie"]
            assert cookie.startswith("__Host-") and all(word in cookie for word in ("Secure", "HttpOnly", "lax"))

        designer, noise = hub.clone("Designer", tmp_path / "designer"), random.Random(2)
        start = designer.push({"small.bin": noise.randbytes(900_000)})
        designer.run("switch", "-c", "large")
        designer.commit({"large.bin": noise.randbytes(20_000_000)})
        assert "more than the limit of 1 MB" in designer.refused("push")
        designer.run("switch", "main")
        assert designer.run("release", "issue", "small.bin", "--letter", "C", "--json").json["letter"] == "C"
        assert tip(hub) == start
        with client(hub.url, headers={"authorization": f"Bearer {hub.tokens['Designer']}"}) as own:
            assert 429 in [own.post("/api/team/put", content=bytes(900_000)).status_code for _ in range(4)]


@on_sqlite
def test_the_token_comes_from_the_keyring(hub, tmp_path, monkeypatch):
    class Ring(keyring.backend.KeyringBackend):
        priority, saved = 0, {}

        def get_password(self, service, name):
            return self.saved.get((service, name))

        def set_password(self, service, name, password):
            self.saved[service, name] = password

        def delete_password(self, service, name):
            del self.saved[service, name]

    monkeypatch.setattr("keyring.core._keyring_backend", Ring())
    monkeypatch.delenv("PARTREV_TOKEN", raising=False)
    assert "partrev login" in refused("clone", hub.url, tmp_path / "one")
    monkeypatch.setattr("sys.stdin", io.StringIO(f"wrong\n{hub.tokens['Reader']}\n"))
    assert "does not know this token" in refused("login", hub.url)
    assert run("login", f"{hub.url}/", "--json").json["name"] == "Reader"
    run("clone", hub.url, tmp_path / "one")
    assert hub.tokens["Reader"] not in (tmp_path / "one/.partrev/config.toml").read_text()
    assert run("logout", "--json", cwd=tmp_path / "one").json["removed"]
    assert "no token" in refused("pull", cwd=tmp_path / "one")
    assert "holds no name, password or token" in refused("clone", "https://me:secret@127.0.0.1")
    assert "server's own folder" in refused("verify", "--remote", hub.url)
