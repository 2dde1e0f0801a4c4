"""Draft's objects after an edit, against the same edit in FreeCAD."""

from pathlib import Path

import pytest
from OCP.BRep import BRep_Tool

from partrev.geometry.errors import InputFailed
from partrev.geometry.evaluator import Evaluator
from partrev.geometry.measures import area
from partrev.geometry.topology import xyz
from partrev.parts.prepare import prepare
from partrev.repo.part_arguments import open_part
from tests.oracle.freecad import ask

SCRIPT = Path(__file__).with_name("fixtures") / "drafted.py"
BUILDS = {
    "chamfers, then fillets": ("wire", {"ChamferSize": 2.3, "FilletRadius": 1.9}),
    "some corners have no room": ("wire", {"FilletRadius": 5.3}),
    "the first corner comes last": ("polygon", {"ChamferSize": 5.3}),
    "pieces leave less room": ("open", {"Subdivisions": 2, "FilletRadius": 1.9}),
    "cells": ("rectangle", {"Rows": 3, "ChamferSize": 1.2}),
    "a whole turn has a face": ("ellipse", {"LastAngle": 360}),
    "equal angles start at the axis": ("ellipse", {"FirstAngle": 30, "LastAngle": 30}),
    "fused solids stay in place": ("clone of two", {"Fuse": True}),
}
FAILS = {
    "uses up a side exactly": ("rectangle", {"Rows": 3, "ChamferSize": 1}),
    "crosses itself": ("wire", {"Start": (2, 9.5, 0), "End": (0, 0, 0)}),
    "only 2 points": ("spline", {"Closed": True}),
    "compound of one solid": ("clone of one", {"Fuse": True}),
}


@pytest.fixture(scope="module")
def drafted(freecadcmd, tmp_path_factory):
    path = tmp_path_factory.mktemp("drafted") / "drafted.FCStd"
    (answers,) = ask(SCRIPT, freecadcmd, path=path, cases=BUILDS | FAILS)
    return open_part(path), answers


def edited(part, name, edits):
    return Evaluator(prepare(part, [f"{name}.{key}={value}" for key, value in edits.items()])[0])


@pytest.mark.parametrize("case", BUILDS)
def test_it_has_freecads_edges_area_and_corners(drafted, case):
    part, answers = drafted
    name = answers[case]["name"]
    shape = edited(part, name, BUILDS[case][1]).shape(name)
    corners = [xyz(BRep_Tool.Pnt_s(vertex)) for vertex in shape.vertices]
    middle = [sum(along) / len(corners) for along in zip(*corners, strict=True)]
    measures = [len(shape.edges), sum(map(area, shape.faces)), *middle]
    assert measures == pytest.approx(answers[case]["measures"], abs=1e-6)


@pytest.mark.parametrize("cause", FAILS)
def test_what_cannot_be_told_fails(drafted, cause):
    part, answers = drafted
    name = answers[cause]["name"]
    evaluator = edited(part, name, FAILS[cause][1])
    with pytest.raises(InputFailed):
        evaluator.shape(name)
    assert cause in evaluator.failures[name].text
