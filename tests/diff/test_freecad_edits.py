"""Edits made in FreeCAD by tests/fixtures/edits/make.py, and those of the corpus."""

import json
from itertools import pairwise

import pytest

import partrev
from partrev.reports.diff import diff_trees
from tests.formats.freecad.documents import EDITS
from tests.oracle.diffs import faults

CASES = {
    "bracket-resaved": [],
    "bracket-hidden": [],
    "bracket-dimension": ["C Plate outline: depth 40 mm → 41.6 mm"],
    "bracket-cell": ["C Sizes: bolt 6 mm → 6.5 mm"],
    "bracket-row": ["A Sizes: 4 cells moved (B1 → B2, B2 → B3, 2 more)"],
    "bracket-relabelled": ['A Größen: renamed from "Sizes"'],
    "bracket-unbound": ["C Front corners: radius: no longer = <<Sizes>>.corner"],
    "bracket-offset": ["D Bolt circles: attachment offset moved 0.0254 mm along X"],
    "bracket-suppressed": ["C Front corners: suppressed"],
    "bracket-inches": ["C Wall: length 1.1811 in → 1 in"],
    "bracket-inserted": ["X Boss: added additive cylinder (radius 3 mm, height 14 mm)"],
    "bracket-unrelated_pocket": [
        "X Bolt circles: removed sketch (2 circles)",
        "X Bolt holes: removed pocket (through all)",
        "X Sketch002: added sketch (4 lines)",
        "X Pocket: added pocket (length 2 mm)",
    ],
    "bracket-redrawn": [
        "C Bolt circles: removed circle 1 (diameter 6 mm at (15, 26) mm); added circle 2 (diameter 2 mm at (30, 33) mm)"
    ],
    "bracket-reattached": [
        "D Bolt circles: attached to Face6 of Base plate → XY plane (moved -10 mm along Z)",
        "C Bolt holes: reversed off → on",
    ],
    "bracket-constrained": [
        "C Bolt circles: removed vertical distance from the origin to circle 2 (Constraint5) 26 mm; "
        "added 1 constraint (horizontal)"
    ],
    "solids-edges": ["C Fillet: radius 1 mm → 1.5 mm"],
    "solids-shape": ["C Imported: shape changed (3 faces)"],
    "solids-placed": ["D Imported: moved 7 mm along Z and turned 30° about Z"],
    "solids-mesh": ["C Scan: mesh changed (12 facets)"],
    "solids-points": ["C Path: nodes point 3 moved 1 mm along Y"],
    "solids-variable": ["C VarSet: Tall 10 mm → 8 mm"],
    "solids-grouped": ["B Path: moved from the top level to Group"],
    "solids-swapped": ["B Cylinder: moved before Box", "B Box: moved after Cylinder", "X Fillet: removed fillet"],
    "sundry-column": ["C Sheet: play 1 → 2; C1 alias gap → play; 4 cells moved (A1 → B1, B1 → C1, 2 more)"],
    "sundry-count": ["C Array: element count 2 → 3; element list: added Array_i2"],
    "sundry-defining": ["C Loose: external edge 2 made real geometry"],
    "sundry-held": ["C Empty: members none → Cone"],
    "sundry-intersected": ["C Loose: external geometry: reordered; external Edge1: projection → intersection"],
    "sundry-point": ["C Loose: point 1 made construction"],
    "sundry-private": ["C Box: added gap = 0 mm"],
    "sundry-reopened_pocket": [
        "X Sketch001: removed sketch (1 circle)",
        "X Pocket: removed pocket (length 5 mm)",
        "X Sketch001: added sketch (4 lines)",
        "X Pocket: added pocket (length 2 mm)",
    ],
    "sundry-repicked": ["C Plate: length 40 mm → 42 mm", "C Fillet: edges Edge1 → Edge3"],
    "sundry-steel": ['C Body: material "Default" → "Steel-Generic"'],
    "sundry-thread": ['C Hole: thread size "M4x0.7" → "M6x1.0"; diameter 4.5 mm → 6.6 mm'],
    "sundry-unlinked": ["X Mirror: removed mirror"],
    "sundry-tool": ["C Cut: tool Cylinder → Cone", "B Cylinder: moved from Cut to the top level"],
}


def compared(case):
    return partrev.compare(EDITS / f"{case.partition('-')[0]}.FCStd", EDITS / f"{case}.FCStd")


@pytest.mark.parametrize("case", CASES)
def test_only_the_edit_is_reported(case):
    diff = compared(case)
    assert [f"{f.class_} {f.text}" for f in diff.parts[0].features if f.changed and not f.derived] == CASES[case]
    assert diff.changed == bool(CASES[case])


def test_a_dimension_names_the_lines_that_it_moved():
    (change,) = compared("bracket-dimension").parts[0]["Sketch"].changes
    assert change.moves == ("line 2", "line 3", "line 4")


def test_consequences_name_their_cause():
    circles = compared("bracket-cell").parts[0]["Sketch002"]
    assert (circles.class_, circles.derived) == ("C", True)
    assert [(c.new, c.cause.feature, c.cause.field) for c in circles.changes] == [(6.5, "Spreadsheet", "bolt")] * 2


def test_what_freecad_sets_after_an_edit_follows_from_it():
    size, diameter = compared("sundry-thread").parts[0]["Hole"].changes
    assert (size.derived, diameter.derived, diameter.cause.field) == (False, True, "ThreadSize")


def test_properties_of_every_sort():
    assert [change.text for change in compared("sundry-properties").parts[0]["VarSet"].changes] == [
        "Blank changed (6 faces)",
        "Blanks item 1: changed (6 faces)",
        'Finish choices ("raw") → ("raw", "painted")',
        "Growth 1e-05 1/K → 1.0005e-05 1/K",
        'History "A" → "B"',
        "Load 10 N → 12 N",
        'Notes for "you" → "us"',
        "Number 2000000001 → 2000000002",
        'Paints ("#ff0000") → ("#00ff00")',
        "Tilt degrees 10 → 20",
    ]


def test_every_edit_of_the_corpus(corpus):
    cases = sorted(corpus.glob("edits/*/cases.json"))
    assert cases
    for file in cases:
        for edit in json.loads(file.read_text())["edits"]:
            diff = partrev.compare(file.parent / "base.FCStd", file.parent / f"{edit['case']}.FCStd")
            assert not faults(diff, edit), (file.parent.name, edit["case"])


def test_a_save_by_a_newer_freecad_is_no_change(corpus):
    files = {file.parent: json.loads(file.read_text())["original"] for file in corpus.glob("edits/*/cases.json")}
    changed = {
        folder.name for folder, old in files.items() if partrev.compare(corpus / old, folder / "base.FCStd").changed
    }
    # From the first, FreeCAD 1.1 dropped two measurements; from the second, formulas that only a fork of it has.
    assert changed == {"tutorials-lapiz", "toolbox-slotted-countersunk-flat-head-screw-iso-2009"}


def test_every_step_of_the_histories_shows_its_changes(corpus):
    steps = [step for folder in corpus.glob("histories/*") for step in pairwise(sorted(folder.glob("[0-9]*")))]
    assert steps
    for old, new in steps:
        diff = partrev.compare(old, new)
        json.dumps(diff.to_json(), allow_nan=False)
        lines = [line for line, _ in diff_trees(diff)[0].lines() if "not compared" not in line]
        assert (len(lines) > 1) == diff.changed, new
