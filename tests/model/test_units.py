import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from partrev.model.units import UNITS, UnitError, convert, find_quantity, quantity, read_quantity, unit_of


@pytest.mark.parametrize(
    ("typed", "value", "unit"),
    [
        ("12,5 mm", 12.5, "mm"),
        ("0,250 mm", 0.25, "mm"),
        ("1.250 mm", 1.25, "mm"),
        ("1,250.5 mm", 1250.5, "mm"),
        ("1.250,5 mm", 1250.5, "mm"),
        ("1\u202f250 mm", 1250, "mm"),
        ("1,250,000", 1250000, ""),
        ("1/4 in", 6.35, "mm"),
        ("1 1/2 in", 38.1, "mm"),
        ('1-1/2"', 38.1, "mm"),
        ("1½ in", 38.1, "mm"),
        ("-1 1/2 in", -38.1, "mm"),
        ("10MM", 10, "mm"),
        ("2 M", 2000, "mm"),
        ("2 Inches", 50.8, "mm"),
        ("2 in.", 50.8, "mm"),
        ('2"', 50.8, "mm"),
        ("2”", 50.8, "mm"),
        ("2″", 50.8, "mm"),
        ("5'-3\"", 63 * 25.4, "mm"),
        ("1 ft 2 in", 14 * 25.4, "mm"),
        ("45°", 45, "deg"),
        ("45º", 45, "deg"),
        ("45° 30′", 45.5, "deg"),
        ("90 degrees", 90, "deg"),
        ("1 rad", 180 / math.pi, "deg"),
        ("\u00a0−3\u00a0mm ", -3, "mm"),
        ("5 μm", 0.005, "mm"),
        ("1e-3 m", 1, "mm"),
        (".5mm", 0.5, "mm"),
        ("2 cm²", 200, "mm^2"),
        ("7850 kg/m³", 7.85e-6, "kg/mm^3"),
        ("2 m/s", 2000, "mm/s"),
        ("7.85 g/cm^3", 7.85e-6, "kg/mm^3"),
    ],
)
def test_reads_what_people_type(typed, value, unit):
    found = read_quantity(typed)
    assert (found.value, found.unit) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    ("typed", "cause", "remedy"),
    [
        ("1,250 mm", "1,250 is ambiguous", "1.250 or 1250"),
        ("5 furlongs", "'furlongs' is not a unit", "mm"),
        ("1.2.3 mm", "1.2.3 is not a number", "1250.5"),
        ("1e999", "too large", "exponent"),
        ("3 deg", "3 deg is an angle, where a length is needed", "in mm"),
        ("", "is not a number with a unit", "12.5 mm"),
        ("1/0 in", "is not a number with a unit", "1/4 in"),
    ],
)
def test_says_why_not(typed, cause, remedy):
    with pytest.raises(UnitError, match=cause) as caught:
        read_quantity(typed, "mm")
    assert remedy in caught.value.hint


@pytest.mark.parametrize("formula", ["2*t", "t", "3-1/2", "10mm/t", "1 mm + 2 mm", "2 mm 3 deg", "2 3"])
def test_a_formula_is_no_quantity(formula):
    assert find_quantity(formula) is None


def test_a_bare_number_takes_the_unit_that_is_wanted():
    assert read_quantity("2", "in") == quantity(50.8, "mm")


def test_converts_for_display():
    assert convert(645.16, "mm^2", "in^2") == pytest.approx(1)


@pytest.mark.parametrize("name", sorted(UNITS))
def test_the_models_unit_strings_read_back(name):
    assert quantity(1, unit_of(UNITS[name].dimension)) == (1, UNITS[name].dimension)


@given(st.text("0123456789 .,/-+e^*()\"'°′½mint", max_size=12))
def test_any_text_is_read_or_refused(text):
    try:
        assert math.isfinite(read_quantity(text).value)
    except UnitError as error:
        assert error.hint
