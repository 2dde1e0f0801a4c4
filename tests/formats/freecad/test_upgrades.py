"""What FreeCAD rewrites when it opens an older file is no edit, and an edit beside it still is one."""

import zipfile
from pathlib import Path

import pytest

from partrev.api.merge import merge_file
from partrev.model.feature import Link
from tests.formats.freecad.documents import read, zipped
from tests.oracle.freecad import ask
from tests.transcript import run


@pytest.fixture(scope="module")
def pairs(freecadcmd, tmp_path_factory):
    answers = ask(Path(__file__).with_name("older_saves.py"), freecadcmd, folder=tmp_path_factory.mktemp("older"))
    return {each["title"]: [Path(file) for file in each["files"]] for each in answers}


def edited(file, old, new, folder):
    with zipfile.ZipFile(file) as archive:
        content = {name: archive.read(name) for name in archive.namelist()}
    assert old in content["Document.xml"]
    (folder / file.name).write_bytes(zipped(content | {"Document.xml": content["Document.xml"].replace(old, new)}))
    return folder / file.name


@pytest.mark.parametrize("title", ["assembly", "features", "parabola"])
def test_an_upgrade_is_no_edit(pairs, title):
    old, new = pairs[title]
    assert read(old.read_bytes()).model.features != read(new.read_bytes()).model.features
    assert run("diff", old, new, "--exit-code").lines == [f"{new}: no change to the model"]


def test_an_edit_beside_an_upgrade_is_told(pairs, tmp_path):
    old, new = pairs["assembly"]
    assert "Face3 of Pin → Face4 of Pin" in run("diff", old, edited(new, b'"Face3"', b'"Face4"', tmp_path)).out
    old, new = pairs["features"]
    frozen = edited(new, b'<Bool value="true"/>', b'<Bool value="false"/>', tmp_path)
    assert "added auto update = off" in run("diff", old, frozen).out


def test_an_older_joint_is_merged_in_the_newer_form(pairs, tmp_path):
    old, new = pairs["assembly"]
    repicked = edited(old, b"Pin.Face3", b"Pin.Face4", tmp_path)
    for sides in ((new, repicked), (repicked, new)):
        merged = merge_file(old, *sides, verify=False)
        assert merged.conflicts == ()
        joint = read(merged.data).model["Joint"]
        assert (joint.inputs["Reference2"], joint.value("Angle")) == ((Link("Pin", ("Face4", "Face4")),), 30)
