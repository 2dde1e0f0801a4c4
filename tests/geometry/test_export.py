from math import pi

import pytest

from partrev.geometry.brep import read_step
from partrev.geometry.export import export
from partrev.geometry.measures import volume
from tests.native_parts import Replay, block
from tests.solids import bodies_of
from tests.transcript import run
from tests.viewing.parts import assembly


def test_a_ball_on_an_edge_reads_back_from_step():
    part = block()
    part.add("sphere", "ball", at=[30, 60, 38], radius=3.3)
    half, cap = 2 / 3 * pi * 3.3**3, pi * 1.3**2 * (3.3 - 1.3 / 3)
    data = export([("body", Replay(part).shape.topo)], "step", 0.01)
    assert volume(read_step(data)) == pytest.approx(240000 + half + cap / 2, rel=1e-7)


def test_a_copy_at_the_origin_is_not_lost_from_a_step_file(tmp_path):
    (tmp_path / "a.part.toml").write_text('[[feature]]\nname = "a"\nkind = "box"\nsize = [1, 2, 3]\n')
    text = assembly(*((f"copy{n}", "a.part.toml", (10 * n, 0, 0)) for n in range(3)))
    (tmp_path / "all.asm.toml").write_text(text)
    run("build", tmp_path / "all.asm.toml", "-o", tmp_path / "all.step")
    assert volume(read_step((tmp_path / "all.step").read_bytes())) == pytest.approx(18)
    assert [body.label for body in bodies_of(tmp_path / "all.step")[0]] == ["copy0", "copy1", "copy2"]
