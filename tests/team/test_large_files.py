"""Files that are stored in chunks, on every kind of database."""

import hashlib
import os
import random

import pytest

from partrev import Repository
from partrev.repo import working
from partrev.storage.chunks import LARGE
from partrev.storage.errors import DamageError
from tests.repositories import Folder, fcstd
from tests.team.people import Person, founded, opened
from tests.team.servers import PASSWORD
from tests.transcript import refused, run


@pytest.fixture(scope="module")
def scan():
    return random.Random(1).randbytes(LARGE + 12345)


def test_an_insertion_stores_and_sends_little_and_both_versions_come_back(ann, bob, url, scan):
    edited = scan[: 10 << 20] + b"an insertion" + scan[10 << 20 :]
    ann.commit({"scan.bin": scan})
    assert ann.repository.push().bytes > len(scan)
    size = ann.database.stat().st_size
    ann.commit({"scan.bin": edited})
    assert ann.database.stat().st_size - size < 100_000
    assert ann.repository.push().bytes < 100_000
    bob.run("pull")
    assert (bob.root / "scan.bin").read_bytes() == edited
    bob.run("restore", "scan.bin@HEAD~1")
    assert (bob.root / "scan.bin").read_bytes() == scan
    bob.run("verify", "--remote", url)


def test_gc_keeps_the_chunks_that_are_needed_and_a_bundle_holds_the_whole_file(tmp_path, scan):
    folder = Folder(tmp_path / "parts")
    repository = folder.repository
    folder.commit({"scan.bin": scan})
    repository.switch("side", create=True)
    folder.commit({"scan.bin": scan[: 20 << 20] + random.Random(2).randbytes(15 << 20)})
    repository.switch("main")
    repository.delete_branch("side", force=True)
    assert repository.gc().bytes > 15 << 20
    assert repository.verify().ok
    repository.bundle(tmp_path / "all.zip")
    run("bundle", "verify", tmp_path / "all.zip")
    assert (Repository.clone(tmp_path / "all.zip", tmp_path / "copy").root / "scan.bin").read_bytes() == scan


def test_a_damaged_chunk_is_found_and_replaces_no_file(tmp_path, scan):
    folder = Folder(tmp_path)
    folder.commit({"scan.bin": scan})
    folder.tamper("UPDATE objects SET data = zeroblob(length(data)) WHERE id = 3")
    assert "scan.bin" in folder.repository.verify().problems[0].text
    folder.write({"scan.bin": b"mine"})
    with pytest.raises(DamageError):
        folder.repository.restore("scan.bin", force=True)
    assert sorted(os.listdir(tmp_path)) == [".partrev", "scan.bin"] and (tmp_path / "scan.bin").read_bytes() == b"mine"


def test_a_part_too_large_to_read_is_kept_and_never_called_unchanged(tmp_path, monkeypatch, scan):
    for module in ("repo.working", "repo.commit", "storage.objects"):
        monkeypatch.setattr(f"partrev.{module}.MAX_FILE", LARGE)
    monkeypatch.chdir((folder := Folder(tmp_path)).root)
    folder.commit({"partrev-policy.toml": b'unchecked = "warn"\n'})
    for tail in (b"1", b"2"):
        done = folder.commit({"a.FCStd": scan + tail, "b.bin": scan + tail})
        assert "a.FCStd: larger than the limit" in done.warnings[0]
    assert run("diff", "HEAD~1", "HEAD", "--exit-code", status=1).out.count("larger than the limit") == 2
    assert "plain file" in refused("blame", "a.FCStd")
    folder.write({"a.FCStd": None, "b.bin": b""})
    run("log"), run("status"), run("find", "box"), run("restore", ".", "--force"), run("verify")
    assert working.content_on_disk(tmp_path, "a.FCStd").file == hashlib.sha256(scan + b"2").hexdigest()


def test_a_large_document_is_checked_at_once_and_read_when_needed(tmp_path, scan):
    folder = Folder(tmp_path)
    assert folder.commit({"a.FCStd": fcstd(Box=(1, 2, 3), pad=scan)}).events == 0
    folder.write({"a.FCStd": fcstd(Box=(4, 2, 3), pad=scan)[:-100]})
    assert "truncated" in refused("commit", "-m", "Torn", cwd=tmp_path)
    folder.commit({"a.FCStd": fcstd(Box=(4, 2, 3), pad=scan)}, "Lengthen")
    assert [entry.uncounted for entry in folder.repository.log()] == [1, 1]
    assert "1 mm → 4 mm" in run("show", cwd=tmp_path).out
    assert "Lengthen" in run("blame", "a.FCStd", "Box.Length", cwd=tmp_path).out
    assert [(entry.events > 0, entry.uncounted) for entry in folder.repository.log()] == [(True, 0)] * 2


def test_a_server_of_format_2_takes_a_large_file_whole_until_its_owner_opens_it(server, tmp_path, scan, monkeypatch):
    server.sql(f"CREATE ROLE scanner LOGIN PASSWORD '{PASSWORD}'")
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    name = server.database()
    url, writer = server.url(name), server.url(name, "scanner")
    founded(tmp_path, url)
    run("init", "--bare", url, "--writer", "scanner")
    with opened(url, write=True) as store:
        store.database.run("UPDATE alembic_version SET version_num = '2'")
    bob = Person(tmp_path / "bob", writer)
    bob.commit({"scan.bin": scan})
    assert bob.repository.push().ok
    with opened(writer) as store:
        assert not store.database.takes_chunks
        assert store.objects.get(digest := hashlib.sha256(scan).hexdigest()) == scan
        assert store.objects.chunks_of(digest) == []
    with opened(url) as store:
        assert store.database.takes_chunks
