"""Members stand where FreeCAD's own solver puts them, after edits to their parts and joints."""

from pathlib import Path

import pytest

from tests.oracle import assemblies


def check(answers, scratch, least_right):
    builds = [(assemblies.with_setting(answer), answer) for answer in answers]
    edited = (answer for answer in answers if answer["setting"])
    builds += [(assemblies.with_saved_part(each, scratch / str(n)), each) for n, each in enumerate(edited)]
    found = [assemblies.judged(*pair) for pair in builds]
    assert not [each.text for each in found if each.verdict == "wrong"]
    assert sum(each.verdict == "right" for each in found) >= least_right * len(found), [each.text for each in found]
    assert any(each.moved and each.verdict == "right" for each in found)


@pytest.mark.parametrize("kind", assemblies.KINDS)
def test_an_assembly_that_freecad_makes(freecadcmd, tmp_path, kind):
    paths = assemblies.made(tmp_path / "made", [kind] * (4 if kind == "tree" else 1), program=freecadcmd)
    answers = assemblies.solved(paths, 2 if kind == "tree" else 5, program=freecadcmd, keep=tmp_path)
    check(answers, tmp_path, 0.7)  # FreeCAD loses some picks, and an offset can leave a loop with no solution


def test_the_excavator_that_comes_with_freecad(freecadcmd, tmp_path):
    example = Path(freecadcmd).resolve().parent.parent / "share" / "examples" / "AssemblyExample.FCStd"
    if not example.is_file():
        pytest.skip("this FreeCAD has no examples")
    (answer,) = assemblies.solved([example], 0, program=freecadcmd)
    built = assemblies.with_setting(answer)
    assert len(built.members) == 13 and built.ok
    assert assemblies.judged(built, answer).verdict == "right"
