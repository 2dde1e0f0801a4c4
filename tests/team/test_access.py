"""PostgreSQL's roles, and passwords."""

import logging
from pathlib import Path
from urllib.parse import quote

import pytest

from partrev import Repository
from partrev.repo.layout import open_store
from partrev.storage import guards
from partrev.storage.addresses import parse
from tests.team.people import START, Person, founded, tip
from tests.team.servers import PASSWORD
from tests.transcript import refused, run


@pytest.fixture(scope="module")
def roles(server):
    for role in ("reader", "writer", "stranger"):
        server.sql(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")


@pytest.fixture
def database(server, roles, tmp_path, monkeypatch):
    name = server.database()
    run("init", "--bare", server.url(name), "--reader", "reader", "--writer", "writer")
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    return name


def test_a_reader_reads_and_a_writer_writes(server, database, tmp_path):
    ann = Person(tmp_path / "ann")
    ann.repository.switch("trunk", create=True)
    ann.commit(START)
    ann.run("push", server.url(database, "writer"))
    ann.run("lock", "drawing.pdf")
    rita = Person(tmp_path / "rita", server.url(database, "reader"))
    assert rita.files() == START and rita.repository.locks()[0].owner == "ann"
    rita.run("verify", "--remote", "origin")
    rita.run("bundle", "create", tmp_path / "backup.zip", "--remote", "origin")
    rita.commit({"rita.txt": b""})
    for person, command in ((rita, "push"), (rita, "lock box.FCStd"), (ann, "gc --remote origin")):
        assert "your role may not" in person.refused(*command.split())
    assert "your role may not" in refused("clone", server.url(database, "stranger"), tmp_path / "x")
    assert "only its owner" in refused("init", "--bare", server.url(database, "writer"), "--writer", "reader")
    assert "no role" in refused("init", "--bare", server.url(database), "--writer", 'x"; DROP TABLE refs; --')
    run("init", "--bare", server.url(database), "--reader", "writer")
    ann.commit({"ann.txt": b""})
    assert "your role may not" in ann.refused("push")


def test_a_writer_cannot_alter_or_delete_history(server, database, tmp_path):
    import psycopg

    ann = founded(tmp_path, server.url(database, "writer"))
    first, last = ann.head, ann.commit({"a.txt": b"1"}).id
    with open_store(ann.root) as store:
        store.history.set_ref("tag/v1", first)
    assert "1 tag" in ann.run("push").out
    ann.run("lock", "a.txt")
    statements = [
        *(
            f"{verb} {table}"
            for table in (*guards.HISTORY, "refs")
            for verb in ("DELETE FROM", "TRUNCATE", "DROP TABLE")
        ),
        *(f"UPDATE {t} SET {(key := keys[0].split()[0])} = {key}" for t, keys in guards.HISTORY.items()),
        "ALTER TABLE refs DISABLE TRIGGER partrev_forward",
        "DROP FUNCTION partrev_forward CASCADE",
        "SET session_replication_role = replica",
        "UPDATE alembic_version SET version_num = '99'",
        f"UPDATE refs SET target = '{first}' WHERE name = 'branch/main'",
        f"UPDATE refs SET target = '{last}' WHERE name = 'tag/v1'",
        "UPDATE refs SET name = 'branch/old' WHERE name = 'branch/main'",
        "UPDATE refs SET target = 'branch/none' WHERE name = 'HEAD'",
        f"INSERT INTO refs VALUES ('branch/main', '{first}') ON CONFLICT (name) DO UPDATE SET target = '{first}'",
        "INSERT INTO refs VALUES ('branch/new', 'abcd')",
        "INSERT INTO parents VALUES (1, 0, 2)",
        "INSERT INTO versions (revision, part, path, mode) VALUES (1, 'x', 'x', 'file')",
        "CREATE TEMP TABLE revisions AS SELECT 1 AS id; INSERT INTO parents VALUES (1, 0, 2)",
        "INSERT INTO revisions VALUES (99, 'x', 'x', 'x', 'x')",
        "SELECT setval('revisions_id_seq', 1)",
        "INSERT INTO cache_snapshots VALUES ('x', 'x')",
    ]
    for statement in statements:
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            server.sql(statement, database, "writer")
    assert tip(server.url(database)) == last
    ann.run("verify", "--remote", "origin")
    server.sql("ALTER TABLE objects DISABLE TRIGGER partrev_refuse", database)
    assert "no longer guarded" in ann.run("verify", "--remote", "origin", status=1).out


def test_a_password_is_used_and_never_shown_or_saved(server, database, tmp_path, monkeypatch, caplog):
    founded(tmp_path, server.url(database))
    monkeypatch.delenv("PGPASSWORD")
    monkeypatch.setenv("PARTREV_DEBUG", "1")
    for logger in ("", "sqlalchemy", "psycopg"):
        caplog.set_level(logging.DEBUG, logger)
    url = server.url(database, f"writer:{PASSWORD}")
    said = [run("clone", url, tmp_path / "bob")]
    bob = Person(tmp_path / "bob")
    bob.commit({"bob.txt": b""})
    said += [
        bob.run("push", status=2),
        bob.run("push", url, "--json"),
        bob.run("pull", f"{server.url(database, 'writer')}&password={quote(PASSWORD, safe='')}"),
        bob.run("remote", "add", "other", url.replace("postgresql", "postgresql+psycopg")),
        bob.run("remote", "--json"),
        bob.run("verify", "--remote", url),
        bob.run("init", "--bare", url),
    ]
    assert "not saved" in said[0].err and "PGPASSWORD" in said[1].err
    wrong = [url.replace(database, "none"), url.replace("writer", "nobody"), url + "&no=1", url.replace("//", "/", 1)]
    wrong += [url.replace("postgresql", "mysql"), f"user=writer password={PASSWORD}", url.replace("://", "//")]
    said += [bob.run("push", each, status=2) for each in wrong]
    said += [bob.run(*command, status=2) for command in (["remote", "add", url, "x"], ["init", url])]
    monkeypatch.delenv("PARTREV_DEBUG")
    said += [bob.run(*command, status=2) for command in (["gc", url], ["push", "origin", url], ["clone", ".", url])]
    everything = "".join(each.out + each.err for each in said) + caplog.text + repr(bob.stored())
    assert "s3cr" not in everything and "pw?x" not in everything
    assert len(set(Repository(bob.root).remotes().values())) == 1


def test_a_database_of_something_else_or_of_a_newer_format(server, tmp_path):
    url = server.url(name := server.database())
    assert "no partrev repository" in refused("clone", url, tmp_path / "x")
    server.sql("CREATE TABLE objects (name text)", name)
    assert "another program" in refused("init", "--bare", url)
    server.sql("CREATE SCHEMA cad", name)
    ann = founded(tmp_path, url + "&options=-csearch_path%3Dcad")
    ann.run("verify", "--remote", "origin")
    server.sql("UPDATE cad.alembic_version SET version_num = '99'", name)
    assert "Upgrade partrev" in ann.refused("pull")


@pytest.mark.parametrize(
    ("typed", "shown", "password"),
    [
        ("postgres://ann:a%40b@db:5433/cad", "postgresql://ann@db:5433/cad", "a@b"),
        (" PostgreSQL+psycopg://ann:a@b/c:d@db/cad\n", "postgresql://ann@db/cad", "a@b/c:d"),
        ("postgresql://ann:a?b=c@db/cad?sslmode=require", "postgresql://ann@db/cad?sslmode=require", "a?b=c"),
        ("postgresql://db:5432/cad?user=ann@firm&PASSWORD=a@b", "postgresql://db:5432/cad?user=ann%40firm", "a@b"),
        ("postgresql://ann@[::1]:5432/cad", "postgresql://ann@[::1]:5432/cad", None),
    ],
)
def test_a_url_as_people_type_it(typed, shown, password):
    address = parse(typed)
    assert (address.shown, address.secrets.get("password")) == (shown, password)
    assert parse(shown) == address and str(password) not in repr(address).replace("None", "")


def test_the_roles_in_the_manual_and_a_move_to_the_server(server, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/team.md").read_text()
    for line in page.split("```sql\n")[1].split("```")[0].splitlines():
        server.sql(line.replace("...", PASSWORD))
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    run("init", "--bare", server.url("cad", "cad_owner"), "--reader", "cad_readers", "--writer", "cad_writers")
    ann = founded(tmp_path, tmp_path / "hub")
    ann.run("lock", "drawing.pdf")
    run("clone", "--bare", tmp_path / "hub", tmp_path / "copy")
    run("push", "--all", server.url("cad", "designer"), cwd=tmp_path / "copy")
    run("gc", "--remote", server.url("cad", "cad_owner"))
    bob = Person(tmp_path / "bob", server.url("cad", "designer"))
    assert bob.files() == START and bob.repository.locks() == ann.repository.locks()
