from math import pi

import pytest

from partrev.geometry.brep import read_step
from partrev.geometry.export import export
from partrev.geometry.measures import volume
from tests.native_parts import Replay, block


def test_a_ball_on_an_edge_reads_back_from_step():
    part = block()
    part.add("sphere", "ball", at=[30, 60, 38], radius=3.3)
    half, cap = 2 / 3 * pi * 3.3**3, pi * 1.3**2 * (3.3 - 1.3 / 3)
    data = export([("body", Replay(part).shape.topo)], "step", 0.01)
    assert volume(read_step(data)) == pytest.approx(240000 + half + cap / 2, rel=1e-7)
