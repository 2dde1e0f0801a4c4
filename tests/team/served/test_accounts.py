"""Signing in, invitations, resets, sessions, and the commands that keep the accounts."""

import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from partrev.storage.team import schema
from tests.manual import block_with, commands
from tests.team.served.conftest import on_sqlite
from tests.team.served.hub import PASSWORD, until, words_of
from tests.transcript import refused, run

OTHER = "some other long words"


def link_in(mail):
    return re.search(r"http://\S+", mail.get_content())[0]


def is_signed_in(browser):
    return browser.get("/inbox").status_code == 200


def test_an_invitation_works_once_and_the_outbox_holds_no_secret(hub, mailbox):
    page = hub.browser("Admin").post("/people", name="Buyer", email="Buyer@Example.com", role="reader")
    assert "on its way to buyer@example.com" in words_of(page) and "/password/" not in page.text
    link = link_in(mailbox.awaited("Buyer", "Your invitation"))
    with hub.store() as store:
        assert not any(link[-20:] in each.payload for each in store.outbox.listed(delivered=True))

    browsers = [hub.browser() for _ in range(3)]
    assert "Choose a password, Buyer" in browsers[0].text(link)
    assert "at least 12" in words_of(browsers[0].post(link, password="short", again="short"))
    assert "differ" in words_of(browsers[0].post(link, password=PASSWORD, again=OTHER))
    with ThreadPoolExecutor(2) as pool:
        answers = pool.map(lambda each: each.post(link, password=PASSWORD, again=PASSWORD).status_code, browsers[:2])
    assert sorted(answers) == [303, 404] and sum(map(is_signed_in, browsers)) == 1
    assert browsers[2].get(link).status_code == browsers[2].post(link, password=OTHER, again=OTHER).status_code == 404
    assert hub.team.accounts.password_hash(hub.account("Buyer")).startswith("$argon2id$")

    known = browsers[2].secret
    answer = browsers[2].post("/sign-in?next=/history%3Flimit%3D3", name=" BUYER@example.com", password=PASSWORD)
    assert answer.headers["location"] == "/history?limit=3" and browsers[2].secret != known
    expired = hub.team.credentials.issue(hub.account("Buyer"), "link", seconds=-1)
    assert browsers[2].get(f"/password/{expired}").status_code == 404


def test_a_reset_ends_the_sessions_and_tells_no_names(hub, mailbox):
    hub.add("Forgetful", "reader")
    hub.set_password("Forgetful")
    old, new = hub.browser("Forgetful"), hub.browser(address="192.0.2.1")
    assert words_of(new.post("/forgot", name="Nobody\0")) == words_of(new.post("/forgot", name="forgetful"))
    earlier = hub.team.credentials.issue(hub.account("Forgetful"), "link", seconds=3600)
    new.post(link_in(mailbox.awaited("Forgetful", "A new password")), password=OTHER, again=OTHER)
    assert is_signed_in(new) and not is_signed_in(old) and old.get(f"/password/{earlier}").status_code == 404
    assert old.post("/sign-in", name="Forgetful", password=PASSWORD).status_code == 401
    assert [old.post("/forgot", name="Nobody else").status_code for _ in range(4)] == [200, 200, 200, 429]


@on_sqlite
def test_guessing_is_limited_and_shuts_nobody_else_out(hub):
    hub.add("Guessed", "reader")
    hub.set_password("Guessed")
    guesser, owner = hub.browser(address="192.0.2.2"), hub.browser(address="192.0.2.3")
    names = ["Guessed", "guessed@example.com", "GUESSED", "Guessed ", "guessed"]
    answers = [guesser.post("/sign-in", name=name, password="wrong") for name in names]
    assert [each.status_code for each in answers] == [401] * 5
    assert words_of(answers[0]) == words_of(guesser.post("/sign-in", name="Unknown", password="wrong"))
    assert guesser.post("/sign-in", name="Guessed", password=PASSWORD).status_code == 429
    for elsewhere in ("//example.com", "/\\example.com", "https://example.com", "/%09/example.com"):
        answer = owner.post(f"/sign-in?next={elsewhere}", name="Guessed", password=PASSWORD)
        assert answer.headers["location"] == "/inbox"


def test_sessions_and_tokens_end_and_a_role_holds_at_once(hub):
    account = hub.add("Leaver", "approver")
    hub.set_password("Leaver")
    desk, phone, other = hub.browser("Leaver"), hub.browser("Leaver"), hub.browser("Drafter")
    hub.tokens["new"] = re.search(r'"secret">(\w+)', desk.post("/account/token", label="Laptop").text)[1]
    assert hub.api("new", "me").json()["name"] == "Leaver" and hub.tokens["new"] not in desk.get("/account").text
    token, session = (hub.team.credentials.of(account, kind)[-1].hash for kind in ("token", "session"))
    for browser, ended in ((other, False), (desk, True)):
        browser.post("/account/end", which=token)
        browser.post("/account/end", which=session)
        assert (hub.api("new", "me").status_code == 401, not is_signed_in(phone)) == (ended, ended)

    assert "not your present" in words_of(desk.post("/account/password", current="no", password=OTHER, again=OTHER))
    phone = hub.browser("Leaver")
    desk.post("/account/password", current=PASSWORD, password=OTHER, again=OTHER)
    assert is_signed_in(desk) and not is_signed_in(phone)

    admin = hub.browser("Admin")
    admin.post("/people/change", step="save", name="Leaver", role="reader", email="")
    assert desk.get("/suppliers").status_code == 403
    secret = desk.secret
    desk.post("/sign-out")
    desk.secret = secret
    assert not is_signed_in(desk) and hub.api("Leaver", "me").status_code == 200
    run("users", "set", "leaver", "--off", cwd=hub.root)
    assert desk.post("/sign-in", name="Leaver", password=OTHER).status_code == 401
    admin.post("/people/change", step="on", name="Leaver")
    assert hub.api("Leaver", "me").status_code == 401
    assert "your own rights" in words_of(admin.post("/people/change", step="off", name="Admin"))


@on_sqlite
def test_mail_that_is_refused_is_shown_and_tried_again(hub, mailbox):
    admin, mailbox.refusing = hub.browser("Admin"), True
    admin.post("/people", name="Patient", email="patient@example.com", role="reader")
    until(lambda: "Try again later" in admin.text("/people"))
    mailbox.refusing = False
    assert hub.browser().get(link_in(mailbox.awaited("Patient", "invitation"))).status_code == 200


def test_the_commands_keep_the_accounts_apart_from_history(tmp_path):
    assert "no bare repository" in refused("users", "list", cwd=tmp_path)
    added = run("users", "add", "Zoë Ng", "--role", "designer", "--email", "z@example.com", "--json", cwd=tmp_path).json
    for words, cause in {
        ("ZOË  ng", "--role", "reader"): "such a person already",
        ("Other", "--role", "reader", "--email", "Z@example.com"): "has this address",
        ("Other <z@example.com>", "--role", "reader"): "no name for a person",
        ("Other", "--role", "boss"): "no such role",
        ("Other", "--role", "reader", "--email", "a@b\nBcc: c@d"): "no e-mail address",
    }.items():
        assert cause in refused("users", "add", *words, cwd=tmp_path)
    run("users", "set", "z@example.com", "--role", "admin", cwd=tmp_path)
    assert run("users", "--json", cwd=tmp_path).json == {
        "users": [{"name": "Zoë Ng", "email": "z@example.com", "role": "admin", "active": True}]
    }
    secrets = [
        added["token"],
        added["link"],
        *(run("users", each, "Zoë Ng", cwd=tmp_path).out for each in ("token", "link")),
    ]
    file = tmp_path / ".partrev" / "team.sqlite"
    assert not any(secret.strip()[-20:].encode() in file.read_bytes() for secret in secrets)
    assert b"example.com" not in file.with_name("store.sqlite").read_bytes()

    with sa.create_engine(f"sqlite:///{file}", poolclass=sa.NullPool).connect() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute("UPDATE team_version SET version_num = '99'")
    assert "a newer partrev" in refused("users", cwd=tmp_path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--host", "127.0.0.1"], "goes with --team"),
        (["--team"], "needs a bare repository"),
        (["--team", "--url", "https://example.com/cad"], "no address of a team server"),
        (["--team", "--smtp", "smtp://127.0.0.1"], "needs --mail-from"),
        (["--team", "--smtp", "smtps://me:secret@127.0.0.1"], "PARTREV_SMTP_PASSWORD"),
        (["--team", "--smtp", "smtp://me@127.0.0.1"], "in the clear"),
        (["--team", "--database", "somewhere"], "no PostgreSQL database"),
    ],
)
def test_a_server_that_is_set_up_wrongly_does_not_start(tmp_path, monkeypatch, options, cause):
    monkeypatch.setenv("PARTREV_OPENSCAD", "")  # the command sets it for its whole process
    run("init", cwd=tmp_path)
    assert cause in refused("serve", "--port", 0, *options, cwd=tmp_path)


def test_the_manuals_first_command_starts_a_repository(tmp_path):
    assert "/password/" in run(*commands(block_with("docs/server.md", "Site Admin"))[0], cwd=tmp_path).out
    assert (tmp_path / ".partrev" / "bare").exists()
