"""Operations and journals as they were stored. These tests need no FreeCAD."""

import shutil
import socket

import psutil
import pytest

from partrev.addon.partrev_addon.files import hash_of
from partrev.addon.partrev_addon.journal import Dump, Journal
from partrev.repo.operations import journals
from tests.addon.bracket import built, names, volume
from tests.conftest import ROOT
from tests.transcript import run


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    shutil.unpack_archive(ROOT / "tests" / "fixtures" / "operations-1.zip", tmp_path)
    monkeypatch.chdir(tmp_path)


def test_stored_operations_build_and_revert():
    assert names() == ["Thicken", "Raise", "Widen"]
    assert built("bracket.FCStd@HEAD:1") == volume(plate=12)
    assert built("bracket.FCStd@HEAD:2") == volume(plate=12, wall=36)
    run("restore", "bracket.FCStd", "--force")
    run("revert", "HEAD:2")
    assert built("bracket.FCStd") == volume(plate=12, bolt=7)
    run("verify")


def test_a_stored_journal_is_taken_in():
    assert not run("commit", "-m", "Round it").err
    assert names() == ["Thicken", "Raise", "Widen", "Round"]


def test_the_add_on_writes_and_renames_its_journals_beside_a_commit(tmp_path):
    """The writer needs no FreeCAD, so this also runs where only Python for Windows does."""
    (stored,) = (tmp_path / ".partrev" / "journal").glob("*.journal")
    read, file = journals.Journal(stored), str(tmp_path / "bracket.FCStd")
    records, saved = list(read.records())[:-1], hash_of(file)
    journals.remove([stored])
    first, second = Journal(read.base), Journal(saved)
    for record in records:
        first.append(dict(record.fields), [Dump(*dump) for dump in record.dumps])
    first.finish(tmp_path, file, saved)
    second.file_in(tmp_path, file, copy_base=True)
    assert not run("commit", "-m", "Round it").err
    assert names()[-1] == "Round"
    run("rescue", status=1)
    assert second.file.exists()
    second.discard()
    assert not second.file.exists()


def test_unsaved_work_is_rescued_only_on_the_computer_that_made_it(monkeypatch):
    run("rescue", status=1)
    monkeypatch.setattr(socket, "gethostname", lambda: "workshop")
    monkeypatch.setattr(psutil.Process, "create_time", lambda _: 4e9)  # should a process have its id today
    run("rescue", "bracket.FCStd", "-o", "bracket.FCStd")
    assert built("bracket.FCStd") == volume(plate=12, wall=20, bolt=7, corner=8)
    assert not run("commit", "-m", "Lower it").err
    assert names()[3:] == ["Round", "Lower"]
