"""A repository of each format that partrev has ever written opens whole."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import get_args

import pytest

from partrev import Repository
from partrev.model.events import Event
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
        assert set(map(type, repository.events(revisions[2]["id"])["plate.part.toml"])) == set(get_args(Event))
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
