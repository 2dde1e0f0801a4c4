import math

import pytest

from partrev.geometry.errors import BuildError, KernelStopped
from partrev.geometry.worker.calls import call
from tests.solids import build_bodies


def test_a_call_gives_the_functions_answer():
    assert call("math:hypot", 3, 4) == 5


def test_a_hang_a_crash_and_an_error_are_told_and_the_next_call_works():
    with pytest.raises(KernelStopped, match=r"stopped after 0\.2 s"):
        call("time:sleep", 60, timeout=0.2)
    with pytest.raises(KernelStopped, match="crashed"):
        call("os:_exit", 3)
    with pytest.raises(BuildError, match="ValueError"):
        call("math:sqrt", -1)
    assert call("math:sqrt", 2) == math.sqrt(2)


def test_bodies_come_back_with_their_face_names_also_from_the_cache(tmp_path):
    part = tmp_path / "plate.part.toml"
    part.write_text('[[feature]]\nname = "plate"\nkind = "box"\nsize = [1, 2, 3]\n')
    for _ in range(2):
        _, (body,) = build_bodies(part)
        assert [names[0].partition("/")[0] for names in body.face_names] == ["plate"] * 6
