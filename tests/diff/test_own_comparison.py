"""A format without features compares and measures in its own way, through every command that shows a diff."""

import json
import sys
from types import SimpleNamespace

import pytest

from partrev.cli import main
from partrev.geometry.results import Solid
from partrev.model.dialect import Dialect
from partrev.model.differences import Change, FeatureDiff, PartDiff
from partrev.model.feature import Feature, Model, Parameter
from partrev.parts import formats
from partrev.parts.format import Format
from partrev.parts.reading import Reading


class CubeFormat(Format):
    """A file holds the side of a cube. Less than 0.1 mm is no change."""

    name = "cube"
    title = "a cube"
    dialect = Dialect(has_history=False)

    def read(self, data, path, neighbour):
        cube = Feature("cube", "box", parameters={"side": Parameter(float(data), "mm")})
        return Reading(Model((cube,), properties={"format": self.name}), {"cube": data})

    def compare(self, old, new, path):
        if not (old and new and old.model.features):
            return None
        was, now = (float(side.shapes.get("cube", side.model["cube"].value("side"))) for side in (old, new))
        text = f"grew by {now - was:g} mm"
        changes = (Change("parameter", "side", was, now, text),) if abs(now - was) >= 0.1 else ()
        cube = FeatureDiff("cube", "cube", "box", "C" if changes else "A", text, changes=changes, old_name="cube")
        return PartDiff(path, (cube,))

    def measure(self, source):
        side = float(source.data)
        box, inertia = ((0, 0, 0), (side,) * 3), ((0, 0, 0),) * 3
        return [Solid("cube", "cube", side**3, 6 * side**2, (side / 2,) * 3, box, inertia, 1, True)]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(*arguments):
        capsys.readouterr()
        assert not main(list(arguments))
        return capsys.readouterr().out

    monkeypatch.setitem(sys.modules, "cube_format", SimpleNamespace(FORMAT=CubeFormat()))
    monkeypatch.setitem(formats._REGISTER, "cube", ("cube_format", ".cube"))
    monkeypatch.setitem(formats._FORMATS, ".cube", "cube")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.cube").write_text("2")
    run("init")
    run("commit", "-m", "Start")
    yield run
    formats.named.cache_clear()


def test_its_changes_are_shown_as_any_others(run, tmp_path):
    (tmp_path / "a.cube").write_text("3")
    assert "grew by 1 mm" in run("diff")
    (part,) = json.loads(run("diff", "--json", "--geometry"))["parts"]
    assert (part["answer"], part["geometry"]["new"]["volume"], part["faces"]) == ("yes", 27, None)
    assert "volume" in run("diff", "--geometry")
    run("commit", "-m", "Grow")
    assert "grew by 1 mm" in run("show")
    assert "Grow" in run("log", "a.cube", "--feature", "cube.side")


def test_what_it_calls_no_change_is_none(run, tmp_path):
    (tmp_path / "a.cube").write_text("2.01")
    assert json.loads(run("diff", "--json"))["answer"] == "no"
