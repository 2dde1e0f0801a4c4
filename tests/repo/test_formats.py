"""A repository of each format that partrev has ever written opens whole."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import get_args

import pytest

from partrev import Repository, formats
from partrev.model.events import Event
from partrev.storage.heads import FORMAT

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
    assert "10 mm → 12 mm" in json.dumps(repository.diff("HEAD~5", "HEAD", BRACKET).to_json(), ensure_ascii=False)
    assert [match.value for match in repository.find("cylinder", "radius").matches] == [5, 6]
    if number == int(FORMAT):
        assert set(map(type, repository.events("HEAD~3")["plate.part.toml"])) == set(get_args(Event))

    repository.restore(".")
    assert repository.status().clean
    (tmp_path / "torn.FCStd").unlink()
    assert repository.commit("Go on", author="Tester")
    assert repository.verify().ok
