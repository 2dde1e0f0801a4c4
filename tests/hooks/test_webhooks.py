import signal
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook

from partrev.base.programs import PARTREV
from partrev.hooks import delivery
from tests.hooks.vaults import ODD_MESSAGE
from tests.repositories import Folder, plate
from tests.transcript import refused, run


class Receiver(ThreadingHTTPServer):
    """Answers with `status`, or for None not at all."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.status, self.seen, self.taken, self.release = 200, [], [], threading.Event()
        self.url = f"http://user:hunter2@127.0.0.1:{self.server_port}/token"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request, status = (self.rfile.read(int(self.headers["content-length"])), dict(self.headers)), self.server.status
        self.server.seen.append(request)
        if status is None:
            self.server.release.wait(120)
            return
        self.server.taken += [request] * (status == 200)
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with Receiver() as server:
        yield server
        server.release.set()
        server.shutdown()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_commit_and_a_release_arrive_signed_with_no_further_command(tmp_path, receiver):
    folder = Folder(tmp_path)
    secret = run("webhooks", "add", "erp", receiver.url, "--json", cwd=tmp_path).json["secret"]
    made = folder.commit({"a.part.toml": plate()}, ODD_MESSAGE)
    run("release", "submit", "a.part.toml", cwd=tmp_path)
    until(lambda: run("webhooks", "--json", cwd=tmp_path).json["webhooks"][0]["waiting"] == 0)
    events = {event["type"]: event["data"] for event in (Webhook(secret).verify(*each) for each in receiver.taken)}
    assert (events["partrev.commit"]["revision"], events["partrev.commit"]["message"]) == (made.id, ODD_MESSAGE)
    assert events["partrev.release"]["release"]["path"] == "a.part.toml"


def test_a_receiver_that_fails_hangs_and_comes_back_gets_every_event_though_the_sender_is_killed(
    tmp_path, receiver, monkeypatch
):
    monkeypatch.setattr(delivery, "start", lambda root: None)  # so that we hold the only sender, to kill it
    folder = Folder(tmp_path)
    secret = run("webhooks", "add", "erp", receiver.url, "--json", cwd=tmp_path).json["secret"]
    made = {folder.commit({"a.part.toml": plate(length)}).id for length in (100, 110, 120)}

    receiver.status = 500
    run("webhooks", "deliver", cwd=tmp_path, status=1)
    listed = run("webhooks", cwd=tmp_path).out
    assert "3 waiting (it answered 500)" in listed
    assert "hunter2" not in listed and "token" not in listed

    receiver.status = None
    sender = subprocess.Popen([*PARTREV, "webhooks", "deliver", "--wait", "100", "--timeout", "1"], cwd=tmp_path)
    until(lambda: len(receiver.seen) >= 5)
    sender.send_signal(signal.SIGKILL)
    sender.wait()
    made.add(folder.commit({"a.part.toml": plate(130)}).id)

    receiver.status = 200
    run("webhooks", "deliver", "--wait", "100", cwd=tmp_path)
    assert {Webhook(secret).verify(*each)["data"]["revision"] for each in receiver.taken} == made
    assert len({(headers["webhook-id"], body) for body, headers in receiver.seen}) == 4


def test_a_commit_that_fails_leaves_nothing_in_the_outbox(tmp_path, receiver):
    folder = Folder(tmp_path)
    run("webhooks", "add", "erp", receiver.url, cwd=tmp_path)
    folder.write({"cut.FCStd": b"PK"})
    refused("commit", "-m", "Damaged", cwd=tmp_path)
    assert folder.sql("SELECT * FROM outbox") == []
    assert (tmp_path / ".partrev" / "webhooks.json").stat().st_mode & 0o077 == 0


def test_only_a_web_address_is_a_receiver(tmp_path):
    Folder(tmp_path)
    for url in ("file:///tmp/x", "example", "http://", "http://127.0.0.1:port"):
        assert "no web address" in refused("webhooks", "add", "erp", url, cwd=tmp_path)


def test_pauses_double_up_to_an_hour():
    for attempts, most in ((1, 1), (2, 2), (5, 16), (13, 3600), (10_000, 3600)):
        assert 0.8 * most <= delivery.pause_after(attempts) <= most


def test_each_sender_relieves_the_one_before_while_a_receiver_is_down(tmp_path, receiver, monkeypatch):
    senders, start = [], subprocess.Popen
    folder, receiver.status = Folder(tmp_path), 503
    run("webhooks", "add", "erp", receiver.url, cwd=tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "Popen", lambda *a, **k: senders.append(start(*a, **k)) or senders[-1])
        for text in (b"1", b"2", b"3"):
            folder.commit({"notes.txt": text})
    senders = [each for each in senders if "deliver" in each.args]
    try:
        until(lambda: [each.poll() is None for each in senders] == [False, False, True])
        receiver.status = 200
        until(lambda: len({headers["webhook-id"] for _, headers in receiver.taken}) == 3)
    finally:
        for each in senders:
            each.kill()


def test_a_receiver_that_hangs_costs_one_timeout_however_many_events_wait(tmp_path, receiver, monkeypatch):
    monkeypatch.setattr(delivery, "start", lambda root: None)
    folder, receiver.status = Folder(tmp_path), None
    run("webhooks", "add", "erp", receiver.url, cwd=tmp_path)
    for text in (b"1", b"2", b"3"):
        folder.commit({"notes.txt": text})
    assert delivery.deliver(tmp_path, timeout=0.2) == 3
    assert sorted(attempts for (attempts,) in folder.sql("SELECT attempts FROM outbox")) == [0, 0, 1]
