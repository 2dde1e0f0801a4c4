import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from partrev.model.frame import Frame

points = st.tuples(*[st.floats(-100, 100)] * 3)
frames = st.builds(Frame.about, st.tuples(*[st.integers(1, 9)] * 3), st.floats(-360, 360), points)


@given(frames, frames, points)
def test_frames_compose_as_scipy_has_it(outer, inner, point):
    expected = point
    for frame in (inner, outer):
        expected = Rotation.from_quat(frame.rotation).apply(expected) + frame.position
    assert (outer * inner).place(point) == pytest.approx(expected, abs=1e-9)


@given(frames, points)
def test_the_inverse_leads_back(frame, point):
    assert frame.inverse().place(frame.place(point)) == pytest.approx(point, abs=1e-9)


def test_a_turn_past_a_half_is_the_short_way_round():
    axis, angle = Frame.about((0, 0, 2), 270).axis_angle()
    assert (*axis, angle) == pytest.approx((0, 0, -1, 90))
