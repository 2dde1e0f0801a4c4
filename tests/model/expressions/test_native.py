import pytest
from hypothesis import given
from hypothesis import strategies as st

from partrev.base.errors import PartrevError
from partrev.model.expressions.native import evaluate, paths_in, rewrite
from partrev.model.units import quantity

KNOWN = {("t",): quantity(10, "mm"), ("h",): 4, ("e",): 3, ("plate", "size", 2): quantity(6, "mm")}


@pytest.mark.parametrize(
    ("text", "mm"),
    [
        ("t + 2", 12),
        ("2*t", 20),
        ("h/2", 2),
        ("e", 3),
        ("10 mm * h", 40),
        ("t + 1/4 in", 16.35),
        ("t + 1 1/2 in", 48.1),
        ("t + 2,5 MM", 12.5),
        ("t − 1\u00a0mm", 9),
        ("2 × t", 20),
        ("max(t,12)", 12),
        ("max(t; 12,5)", 12.5),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**3", 8),
        ("t > 5 ? plate.size[2] : 1", 6),
        ("t * sin(30)", 5),
        ("sqrt(t^2 + (24 mm)^2)", 26),
    ],
)
def test_means_what_an_engineer_means(text, mm):
    assert evaluate(text, KNOWN.get, "mm").value == pytest.approx(mm)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5 mm + 3 deg", "mixed dimensions: 5 mm is a length and 3 deg is an angle"),
        ("t * t", r"100 mm\^2 is an area, where a length is needed"),
        ("width / 2", "unknown variable width"),
        ("s", "unknown variable s"),
        ("t + 1,250 mm", "1,250 is ambiguous"),
        ("max(12,5, t)", "12,5 is ambiguous"),
        ("sqr(4)", "unknown function sqr"),
        ("(t + 2", "it ends where '\\)' should be"),
        ("t / 0", "divides by zero"),
        ("__import__('os').system('true')", "should be"),
        ("t.__class__", "unknown variable"),
        ("9^9^9^9", "too large"),
        ("(" * 65 + "1" + ")" * 65, "limit of 64"),
        ("2^" * 100 + "1", "limit of 64"),
        ("1+" * 10_000 + "1", "limit of 20,000"),
        ("<<a>> * 10^9", "limit of 100,000"),
        ("<<%999999999d>> % 1", "limit of 100,000"),
        ("rotationx(1) ^ 100000", "limit of 1,000"),
    ],
    ids=lambda value: value[:20],
)
def test_names_the_cause_and_a_remedy(text, cause):
    with pytest.raises(PartrevError, match=cause) as caught:
        evaluate(text, KNOWN.get, "mm")
    assert caught.value.hint


def test_the_limits_leave_room_for_the_stack():
    assert evaluate("1+" * 9_000 + "1").value == 9_001
    assert evaluate("1+2*-abs(" * 63 + "1" + ")" * 63).value == -1


def test_finds_and_renames_names():
    assert paths_in("t + plate.size[2] * sin(t)") == [("t",), ("plate", "size", 2)]
    assert rewrite("2 mm*t + max(p.size[1],1e3)", "x_{}".format) == "2 mm*x_t + max(x_p.size[1],1e3)"


@given(st.lists(st.sampled_from([*"()[]+-*/^%?:;,.<# 012", "t", "mm", "max", "<<a>>", "vector", "1e308"]), max_size=12))
def test_any_text_gives_a_value_or_a_message(parts):
    try:
        assert abs(evaluate("".join(parts), KNOWN.get).value) < float("inf")
    except PartrevError as error:
        assert error.message
