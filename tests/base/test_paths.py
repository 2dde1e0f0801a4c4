import pytest

from partrev.base.paths import PathIndex, is_same_file, spelt_on_disk
from partrev.parts.file_tree import FileTree
from partrev.repo.contents import TreeFile
from partrev.repo.merging.sides import Blobs, MergeTree

FILES = ["Lib/pin.step", "lib/nut.step", "Twin.step", "twin.step", "caf\u00e9/cup.step", "parts/v2.step"]
LINKS = {"Now.step": "PARTS/V2.step", "Stock": "Lib", "Parts": "lib", "out": "../elsewhere", "ring": "ring"}
MEANT = {
    "Lib/pin.step": "Lib/pin.step",
    "lib/pin.step": "Lib/pin.step",  # though there is a folder of exactly that name
    "LIB/NUT.STEP": "lib/nut.step",
    "twin.step": "twin.step",
    "TWIN.step": None,
    "cafe\u0301/cup.step": "caf\u00e9/cup.step",
    "stock/Pin.step": "Lib/pin.step",
    "parts/v2.step": "parts/v2.step",  # the link `Parts` does not hide the folder
    "Parts/nut.step": "lib/nut.step",
    "out/pin.step": None,
    "ring": None,
    "missing.step": None,
}


@pytest.mark.parametrize(("path", "meant"), [*MEANT.items(), ("now.step", "parts/v2.step")])
def test_every_kind_of_tree_finds_the_same_file(path, meant):
    assert PathIndex([*FILES, *LINKS], LINKS.get).find(path) == meant
    assert FileTree({name: name for name in FILES}, str.encode, links=LINKS).find(path) == meant
    entries = [TreeFile(name, name) for name in FILES] + [TreeFile(name, to, "link") for name, to in LINKS.items()]
    side = MergeTree({entry.path: entry for entry in entries}, Blobs(str.encode))
    assert side.read(path) == (meant and meant.encode())


@pytest.mark.parametrize(("path", "meant"), MEANT.items())
def test_the_disk_finds_that_file_too(tmp_path, path, meant):
    for name in FILES:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name, encoding="utf-8")
    for name, target in LINKS.items():
        (tmp_path / name).symlink_to(target)
    found = spelt_on_disk(tmp_path, path)
    assert (found.read_text(encoding="utf-8") if found.exists() else None) == meant


def test_the_steps_to_a_file_hold_each_link_on_the_way():
    steps = PathIndex([*FILES, *LINKS], LINKS.get).steps("stock/Pin.step")
    assert steps >= {"Stock", "Lib/pin.step"} and "lib/nut.step" not in steps


def test_one_file_is_known_under_two_names(tmp_path):
    (tmp_path / "a").touch()
    (tmp_path / "hard").hardlink_to(tmp_path / "a")
    (tmp_path / "soft").symlink_to("later")
    assert is_same_file(tmp_path / "a", tmp_path / "hard") and is_same_file(tmp_path / "soft", tmp_path / "later")
    assert not is_same_file(tmp_path / "a", tmp_path / "later")
