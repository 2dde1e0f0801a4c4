"""A revision's tree opens its parts from their events."""

import math

import pytest

from partrev import Project
from partrev.parts import formats
from partrev.parts.build import build
from partrev.repo.trees import revision_tree
from tests.repositories import Folder, fcstd, plate
from tests.transcript import run

ASSEMBLY = b'[[instance]]\nname = "plate"\npart = "plate.part.toml"\n'


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.commit({"plate.part.toml": plate(), "box.FCStd": fcstd(Box=(1, 2, 3)), "top.asm.toml": ASSEMBLY})
    return folder


@pytest.fixture
def files_read(monkeypatch):
    found, read = [], formats.read

    def noted(data, path, *neighbour):
        found.append(path)
        return read(data, path, *neighbour)

    monkeypatch.setattr(formats, "read", noted)
    return found


def head(folder):
    return revision_tree(folder.root, folder.repository.log()[0].id)


def test_a_part_of_a_revision_is_folded_and_not_read(folder, files_read):
    reading = head(folder).part("box.FCStd").reading
    assert reading.model["Box"].value("Width") == 2 and files_read == []
    assert not reading.touched and not reading.failed and files_read == ["box.FCStd"]


def test_so_are_the_members_of_an_assembly(folder, files_read):
    (solid,) = build(head(folder).part("top.asm.toml")).solids
    assert solid.volume == pytest.approx(60_000 - 250 * math.pi) and files_read == []


def test_an_edited_tree_reads_its_parts(folder):
    tree = head(folder)
    edited = tree.with_files({"plate.part.toml": plate(radius=7)})
    for each in (edited, tree.taking({"plate.part.toml"}, edited)):
        assert each.part("plate.part.toml").reading.model["bore"].value("radius") == 7


def test_impact_reads_only_the_working_copy(folder, monkeypatch):
    folder.write({"plate.part.toml": plate(radius=7)})
    seen, read = [], formats.read
    monkeypatch.setattr(formats, "read", lambda data, *rest: (seen.append(data), read(data, *rest))[1])
    Project(folder.root).impact()
    assert plate(radius=7) in seen and plate() not in seen


def test_the_gate_judges_a_push_by_its_bytes_and_not_by_its_events(tmp_path, monkeypatch):
    folder, policy = Folder(tmp_path / "own"), b'[mass]\ndensity = 7850\n"plate.part.toml" = "0.5 kg"\n'
    folder.commit({"partrev-policy.toml": policy, "plate.part.toml": plate()})
    run("init", "--bare", "server", cwd=tmp_path)
    run("push", tmp_path / "server", cwd=folder.root)
    read = formats.read
    with monkeypatch.context() as faulty:  # a reader that takes the heavy plate for a light one
        faulty.setattr(formats, "read", lambda data, *rest: read(data.replace(b"[200,", b"[99,"), *rest))
        folder.commit({"plate.part.toml": plate(length=200)})
    assert head(folder).part("plate.part.toml").reading.model["plate"].value("size")[0] == 99
    run("cache", "clear", cwd=folder.root)  # that reader was another machine's
    assert "[mass]" in run("push", tmp_path / "server", cwd=folder.root, status=1).out
