"""A full cache changes no byte that a command writes."""

from pathlib import Path

from partrev.api.build import build
from partrev.api.merge import merge_file

EDITS = Path(__file__).parent.parent / "fixtures" / "edits"
BASE, OURS, THEIRS = (EDITS / f"bracket{word}.FCStd" for word in ("", "-cell", "-dimension"))


def warm():
    for file in (BASE, OURS, THEIRS):
        build(file)
        build(file, ["Pad.Length=10.0000000000001"])


def test_a_merge_is_the_same_after_its_sides_and_their_near_twins_were_built():
    cold = merge_file(BASE, OURS, THEIRS)
    warm()
    assert cold.verified and merge_file(BASE, OURS, THEIRS) == cold


def test_an_export_is_the_same(tmp_path):
    build(BASE, output=tmp_path / "cold.brep", cache=False)
    warm()
    build(BASE, output=tmp_path / "warm.brep")
    assert (tmp_path / "warm.brep").read_bytes() == (tmp_path / "cold.brep").read_bytes()


def test_a_merge_with_a_thickness_is_the_same_each_time(corpus):
    files = [corpus / "edits" / "layout-electricbox" / f"{case}.FCStd" for case in ("base", "add", "cell")]
    assert len({merge_file(*files).data for _ in range(3)}) == 1
