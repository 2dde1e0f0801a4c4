"""The example bracket's volume in closed form, and its recorded operations."""

from math import pi

from pytest import approx

import partrev
from tests.transcript import run


def volume(plate=10, wall=30, bolt=6, corner=5):
    area = 60 * 40 - 2 * (1 - pi / 4) * corner**2 - 2 * pi * bolt**2 / 4
    return approx(area * plate + 60 * 8 * wall)


def built(part):
    result = partrev.build(part)
    assert result.ok, result.errors
    return sum(solid.volume for solid in result.solids)


def operations(part="bracket.FCStd", **options):
    return run("log", part, "--operations", "--json", **options).json["operations"]


def names(part="bracket.FCStd", **options):
    return [each["name"] for each in operations(part, **options)]
