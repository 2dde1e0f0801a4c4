import email.policy
import socket

import pytest
from aiosmtpd.controller import Controller

from tests.repositories import plate
from tests.team.served.hub import Hub, until
from tests.viewing.conftest import chromium, visit  # noqa: F401

POLICY = "partrev-policy.toml"
RULES = b"""[rules]
released = "off"

[protected]
"guarded*" = ["bore"]

[approval]
own_work = false
"""
PEOPLE = {
    "Reader": "reader",
    "Designer": "designer",
    "Drafter": "designer",
    "Checker": "approver",
    "Inspector": "approver",
    "Admin": "admin",
}


class Mailbox:
    """A real SMTP server, and what it has taken."""

    def __init__(self):
        self.taken, self.refusing = [], False
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)

    async def handle_DATA(self, server, session, envelope):
        if self.refusing:
            return "451 Try again later"
        self.taken.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default)))
        return "250 OK"

    def to(self, name, words):
        return [mail for to, mail in self.taken if to == [f"{name.lower()}@example.com"] and words in mail["subject"]]

    def awaited(self, name, words):
        return until(lambda: self.to(name, words))[-1]


@pytest.fixture(scope="session")
def mailbox():
    made = Mailbox()
    made.controller.start()
    yield made
    made.controller.stop()


@pytest.fixture(scope="session")
def hubs(request, tmp_path_factory, mailbox):
    """Gives the server on SQLite or on PostgreSQL. Tests share them, so each uses files of its own."""
    running = {}

    def hub(kind):
        if kind not in running:
            folder = tmp_path_factory.mktemp(kind)
            database = request.getfixturevalue("server").schema() if kind == "postgres" else None
            mail = ("--smtp", f"smtp://127.0.0.1:{mailbox.port}", "--mail-from", "cad@example.com")
            running[kind] = made = Hub(folder / "gearbox", *mail, database=database).__enter__()
            for name, role in PEOPLE.items():
                made.add(name, role)
            made.clone("Admin", folder / "first").push({POLICY: RULES, "guarded.part.toml": plate()}, "Start")
        return running[kind]

    yield hub
    for each in running.values():
        each.__exit__()


@pytest.fixture(params=["sqlite", "postgres"])
def hub(request, hubs, mailbox):
    found = hubs(request.param)
    mailbox.taken.clear()
    logged = found.log.read_text()
    yield found
    assert found.log.read_text() == logged


# For what the kind of database has no part in.
on_sqlite = pytest.mark.parametrize("hub", ["sqlite"], indirect=True)


@pytest.fixture
def designer(hub, tmp_path):
    return hub.clone("Designer", tmp_path / "designer")


@pytest.fixture
def drafter(hub, tmp_path):
    return hub.clone("Drafter", tmp_path / "drafter")


@pytest.fixture
def checker(hub, tmp_path):
    return hub.clone("Checker", tmp_path / "checker")
