"""Real files. benchmarks/step_diff.py and benchmarks/step_edits.py go through all of them."""

from itertools import pairwise

import pytest

import partrev
from partrev.geometry.brep import read_step
from tests.oracle.step_diffs import disagreements, exports, verdict
from tests.step.making import write
from tests.transcript import run


@pytest.mark.parametrize(
    ("history", "old", "new", "words"),
    [
        ("thor-Art2BodyB", 2, 3, "X 3 × Blind hole Ø8.4 mm (depth 1.1 mm) added"),
        ("thor-Art4Optodisk", 1, 2, "C Hole Ø54 → Ø58.4 mm"),
        ("thor-Art4Optodisk", 2, 3, "D Body: the whole part only turned 180° about Z"),
        ("thor-Art1OptoFix", 1, 2, "D Body: the whole part moved"),
        ("thor-Art2BodyAWindow", 1, 2, "no change to the shape"),
    ],
)
def test_histories(corpus, history, old, new, words):
    assert words in run("diff", *(corpus / "step" / history / f"0{n}.step" for n in (old, new))).out


@pytest.mark.parametrize(
    "name", ["singles/arm-gripper_handle", "singles/so100-Wrist_Roll_SO101", "thor-Art1GearMotor/02"]
)
def test_written_again_by_opencascade(corpus, tmp_path, name):
    path = corpus / "step" / f"{name}.step"
    assert not partrev.compare(path, write(tmp_path / "again.step", read_step(path.read_bytes()), "INCH")).changed


def test_freecads_exports_of_its_own_edits(corpus, freecadcmd, tmp_path):
    name = "thor-basebearingfix-stopper"
    base, edits = exports(corpus / "edits" / name, tmp_path, freecadcmd)
    for edit in edits:
        diff = partrev.compare(*(tmp_path / f"{name}-{case}.step" for case in ("base", edit["case"])))
        assert verdict(diff, base, edit).startswith("unchanged" if edit["case"] == "resave" else "names")
    # FreeCAD exports a lone object without its placement, which is 7 mm up.
    assert (
        "only moved -7 mm along Z"
        in run("diff", corpus / "edits" / name / "base.FCStd", tmp_path / f"{name}-base.step").out
    )


def test_the_tree_and_the_picture_tell_each_face_alike(corpus):
    pairs = [pair for log in corpus.glob("step/*/log.json") for pair in pairwise(sorted(log.parent.glob("*.step")))]
    small = [pair for pair in pairs if pair[0].stat().st_size < 300_000]  # benchmarks/step_faces.py takes all
    assert small and not [found for pair in small for found in disagreements(*pair)]
    said = run("diff", *(corpus / "step/thor-Art23Optodisk" / name for name in ("01.step", "02.step"))).out
    assert "cylinder Ø42 → Ø56.4 mm" in said and "added" not in said
