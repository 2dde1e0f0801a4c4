import pytest

from tests.hooks.vaults import BAD, GOOD, ODD_MESSAGE, PRODUCT, box, write
from tests.repositories import Folder
from tests.transcript import refused, run


@pytest.fixture
def vault(tmp_path):
    folder = Folder(tmp_path / "record")
    folder.commit(PRODUCT)
    return folder


def check_in(vault, item, new, *options, status=0):
    files = write(vault.root.parent, {"upload.tmp": new})
    words = ("--repository", vault.root, "--new", "upload.tmp", "--author", "vault user", "--json", *options)
    return run("check-in", *words, "--", item, cwd=files, status=status).json


def test_a_good_check_in_is_recorded_with_its_metadata(vault):
    said = check_in(
        vault, "\\Plate.part.toml", GOOD["plate.part.toml"], f"--message={ODD_MESSAGE}", "--meta", "number=1\n2"
    )
    assert said["diff"]["changed"]
    entry = vault.repository.log("plate.part.toml")[0]
    assert (entry.id, entry.author, entry.message) == (said["revision"], "vault user", f"{ODD_MESSAGE}\n\nnumber: 1 2")
    assert vault.repository.status().clean


def test_a_refused_one_is_not(vault):
    assert check_in(vault, "plate.part.toml", BAD["mass"][0]["plate.part.toml"], status=1)["revision"] is None
    said = check_in(vault, "stop2.part.toml", box(), "--locked-by", "another", status=1)
    assert [each["rule"] for each in said["findings"]] == ["locks"]
    said = check_in(vault, "pin.part.toml", box(9), "--released", "C", status=1)
    assert said["findings"][0]["text"].startswith("it is released as C")
    assert len(vault.repository.log()) == 1


def test_an_old_file_that_we_never_saw_is_recorded_first(vault):
    write(vault.root.parent, {"old.tmp": box(5)})
    check_in(vault, "new/-shim.part.toml", box(6), "--old", "old.tmp")
    assert [vault.repository.read("new/-shim.part.toml", revision) for revision in ("HEAD^", "HEAD")] == [
        box(5),
        box(6),
    ]


def test_an_item_cannot_lead_out_of_the_repository(vault):
    for item in ("../x.part.toml", ".partrev/hooks/pre-commit"):
        refused("check-in", item, "--new", "pin.part.toml", "--author", "a", cwd=vault.root)
