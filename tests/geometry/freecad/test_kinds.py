"""Every kind and option, in documents that FreeCAD made: its own solids are the answers."""

import json
import math
from pathlib import Path

import pytest

import partrev

FIXTURES = Path(__file__).with_name("fixtures")
ANSWERS = json.loads((FIXTURES / "answers.json").read_text())


@pytest.mark.parametrize("state", ["saved", "edited"])
@pytest.mark.parametrize("document", ANSWERS)
def test_builds_what_freecad_builds(document, state):
    settings = ANSWERS[document]["edits"] if state == "edited" else ()
    build = partrev.build(FIXTURES / f"{document}.FCStd", settings, cache=False)
    ours = {solid.name: (solid.volume, *solid.centroid) for solid in build.solids}
    theirs = ANSWERS[document][state]

    def agrees(name):
        (volume, *centre), (wanted, *place) = ours[name], theirs[name]
        return math.isclose(volume, wanted, rel_tol=1e-5) and math.dist(centre, place) < 2e-4

    problems = [f"{note.feature}: {note.text}" for note in build.errors]
    problems += [f"{name} is {ours[name]}, not {theirs[name]}" for name in ours if name in theirs and not agrees(name)]
    assert not problems, "\n".join(problems)
    assert ours.keys() == theirs.keys()
    assert list(build.stored) == (["Gear"] if document == "scripted" else [])
