"""A repository of each format that partrev has ever written opens whole."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import get_args

import pytest

from partrev import Repository
from partrev.model.events import Event, OperationBegan
from partrev.parts import formats
from partrev.repo.layout import open_store
from partrev.storage.heads import FORMAT
from tests.repositories import Folder, plate

FIXTURES = Path(__file__).parent.parent / "fixtures"
BRACKET = "pièces/équerre.fcstd"


@pytest.mark.parametrize("number", range(1, int(FORMAT) + 1))
def test_it_opens_whole(tmp_path, number):
    shutil.copytree(FIXTURES / f"format-{number}", tmp_path / ".partrev")
    revisions = json.loads((tmp_path / ".partrev/revisions.json").read_text())
    repository = Repository(tmp_path)
    # A change to a reader, or to subtree hashes, fails here until READER_VERSION or _INDEX_VERSION is raised.
    assert repository.verify().problems == ()
    assert [(e.id, e.message) for e in repository.log()] == [(r["id"], r["message"]) for r in reversed(revisions)]
    for revision in revisions:
        for path, digest in revision["files"].items():
            data = repository.read(path, revision["id"])
            assert hashlib.sha256(data).hexdigest() == digest
            if formats.format_of(path) and path not in ("latest.FCStd", "torn.FCStd"):
                assert repository.model(path, revision["id"]) == formats.read(data, path).model

    assert [entry.message for entry in repository.log(BRACKET)] == [
        "Move the bracket",
        "Thicken it",
        "Draw the bracket",
    ]
    assert "10 mm → 12 mm" in json.dumps(
        repository.diff(revisions[0]["id"], "HEAD", BRACKET).to_json(), ensure_ascii=False
    )
    assert [match.value for match in repository.find("cylinder", "radius").matches] == [5, 6]
    if number == int(FORMAT):
        assert set(map(type, repository.events(revisions[2]["id"])["plate.part.toml"])) == set(get_args(Event)) - {
            OperationBegan
        }
    if number >= 2:
        assert [branch.name for branch in repository.branches()] == ["longer", "main"]
        assert repository.log(limit=1)[0].parents == (revisions[7]["id"], revisions[6]["id"])
        assert repository.read("plate.part.toml", "A") == plate(length=120, radius=6)
        assert repository.release_of("plate.part.toml").approver == "Approver"
        assert [(lock.path, lock.owner) for lock in repository.status(["plate.pdf"]).locks] == [("plate.pdf", "Tester")]
        with open_store(tmp_path) as store:
            assert store.imports.of("git") == {"0" * 40: revisions[0]["id"]}
            assert [delivery.payload for delivery in store.outbox.listed()] == ['{"kind":"commit"}']

    repository.restore(".")
    assert repository.status().clean
    (tmp_path / "torn.FCStd").unlink()
    assert repository.commit("Go on", author="Tester")
    assert repository.verify().ok


@pytest.mark.parametrize("number", range(1, int(FORMAT) + 1))
def test_blame_and_find_follow_its_features(tmp_path, number):
    shutil.copytree(FIXTURES / f"format-{number}", tmp_path / ".partrev")
    folder, path = Folder(tmp_path), "plate.part.toml"
    repository = folder.repository
    repository.restore(".")
    renamed = folder.commit({path: repository.read(path).replace(b"bore", b"seat")}, "Rename the bore")

    def set_by(path, feature):
        return {field.name: origin.message for field, origin in repository.blame(path, feature).features[0].fields}

    assert [set_by(path, "seat")[field] for field in ("radius", "height")] == ["Widen the bore", "Draw the bracket"]
    assert [set_by(BRACKET, "Pad")[field] for field in ("Length", "Label")] == ["Thicken it", "Draw the bracket"]
    (match,) = repository.find("cylinder", "radius", low=6).matches
    assert (match.name, match.revisions[0], match.current) == ("seat", renamed.id, True)
    assert repository.log(revision=match.revisions[-1], limit=1)[0].message == "Widen the bore"


def test_a_file_that_was_a_blob_follows_what_it_includes(tmp_path, monkeypatch):
    folder = Folder(tmp_path)
    with monkeypatch.context() as patch:  # as the first release, which knew no such format
        patch.delitem(formats._FORMATS, ".vars.toml")
        folder.commit(
            {
                "all.vars.toml": b"[variables]\nt = 2\n",
                "my.vars.toml": b'shared = ["all.vars.toml"]\n[variables]\nu = "2 * t"\n',
            }
        )
    done = folder.commit({"all.vars.toml": b"[variables]\nt = 3\n"})
    assert [change.path for change in done.changes] == ["all.vars.toml", "my.vars.toml"]
    assert folder.repository.verify().ok


def tetrahedron(size):
    corners = ("0 0 0", f"{size} 0 0", f"0 {size} 0", f"0 0 {size}")
    faces = ((0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3))
    loops = ("".join(f"vertex {corners[n]}\n" for n in face) for face in faces)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid t\n{facets}endsolid t\n".encode()


@pytest.mark.parametrize(
    ("ending", "first", "second"),
    [(".part.toml", plate(), plate(radius=6)), (".stl", tetrahedron(10), tetrahedron(20))],
    ids=["native", "mesh"],
)
def test_blobs_of_a_format_that_came_later_stay_whole(tmp_path, monkeypatch, ending, first, second):
    folder, path, torn = Folder(tmp_path), f"a{ending}", f"torn{ending}"
    repository = folder.repository
    with monkeypatch.context() as patch:  # as a release that knew no such format
        patch.delitem(formats._FORMATS, ending, raising=False)
        old = folder.commit({path: first, torn: b"[[\0"}).id
        repository.switch("side", create=True)
        folder.commit({path: second})
        repository.switch("main")
    assert repository.verify().ok
    folder.commit({"notes.txt": b"1", torn: None, f"moved/{torn}": b"[[\0"})
    assert repository.merge("side").state == "committed"
    assert (tmp_path / path).read_bytes() == second and repository.status().clean
    assert [part.path for part in repository.show(old).parts] == [path, torn]
    (changed,) = repository.diff(old, "HEAD", path).parts
    assert any(feature.changed for feature in changed.features) == bool(formats.format_of(path))
    repository.restore(path, old)
    assert (tmp_path / path).read_bytes() == first
    assert repository.commit("Go back", author="Tester")
    assert len(repository.log(path)) == 4
    assert repository.verify().ok


def test_a_mesh_stays_an_export_that_needs_no_letter(folder):
    part, mesh = "p.part.toml", "p.stl"
    folder.commit({part: plate(), mesh: tetrahedron(10)})
    assert [(user.path, user.kind) for user in folder.repository.project.where_used(part).parts] == [(mesh, "export")]
    assert folder.repository.release(part, include=[mesh]).warnings == ()
    folder.commit({part: plate(radius=6)})
    assert [(each.path, each.kind) for each in folder.repository.stale()] == [(mesh, "export")]
    assert folder.repository.release(part).warnings == (
        f"{mesh}: the last release pinned it, and this does not; see --with",
    )
