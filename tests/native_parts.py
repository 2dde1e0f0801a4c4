"""Native parts for tests, built in this process so that their faces can be looked at."""

import pytest

from partrev import Part
from partrev.formats.native.format import FORMAT
from partrev.geometry.document import Document
from partrev.geometry.evaluator import Evaluator
from partrev.geometry.measures import area
from partrev.geometry.outcome import build_outputs
from partrev.geometry.session import Session

PLATE = """\
[variables]
t = "10 mm"

[[feature]]
name = "plate"
kind = "box"
size = [100, 60, "t"]

[[feature]]
name = "bore"
kind = "cylinder"
op = "cut"
at = [50, 30, 0]
radius = 5
height = "t"
"""


def block(path="block.part.toml"):
    """x 0 to 100, y 0 to 60, z 0 to 40: 240,000 mm³."""
    part = Part(path)
    part.box("block", size=[100, 60, 40])
    return part


def frustum(height, a, b):
    """The volume between two like figures of areas a and b."""
    return height * (a + (a * b) ** 0.5 + b) / 3


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-6)


class Replay:
    """One build. Without a session it is the plain replay: each tool in turn, with nothing cached."""

    def __init__(self, part, session=None):
        self.session = session or Session(plain=True)
        self.session.joins, self.session.reasons = [], {}
        self.evaluator = Evaluator(Document(FORMAT.rules, part.model), self.session)
        self.outcome, shapes = build_outputs(self.evaluator)
        self.shape = shapes.get("body")
        self.errors = {note.feature: note.text for note in self.outcome.notes if note.fails}
        self.warnings = {note.feature: note for note in self.outcome.notes if not note.fails}

    @property
    def solid(self):
        assert not self.errors, self.errors
        (solid,) = self.outcome.solids
        assert solid.valid
        return solid

    @property
    def volume(self):
        return self.solid.volume

    def areas(self, name):
        return sorted(area(face) for face in self.shape.faces_named(name))


def sound(part):
    """The solid of a part that builds with nothing to report."""
    built = Replay(part)
    assert not built.warnings, built.warnings
    assert built.solid.pieces == 1
    return built.solid


def corners(solid):
    return [*solid.box[0], *solid.box[1]]
