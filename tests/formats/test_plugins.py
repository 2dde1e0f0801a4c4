"""Formats that another package installs, and the hash of the code that builds shapes."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import partrev
from partrev.base.cache import ENGINE
from partrev.parts import formats

PACKAGE = Path(partrev.__file__).parent

FORMAT = """
from partrev.model.feature import Feature, Model, Parameter
from partrev.parts.format import Format
from partrev.parts.reading import Reading

class Cube(Format):
    name, title, rules, holds, has_features = "cube", "a cube", "cubes.rules", "part", True

    def read(self, data, path, neighbour):
        cube = Feature("cube", "box", parameters={"side": Parameter(float(data), "mm")})
        return Reading(Model((cube,), properties={"format": "cube"}))

FORMAT = Cube()
"""
RULES = """
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from partrev.geometry.builder import Built, Rules
from partrev.geometry.naming import numbered

class RULES(Rules):
    def outputs(self):
        return {"cube": "cube"}

    def builder(self, feature):
        return lambda job: Built(numbered(BRepPrimAPI_MakeBox(*[job.feature.value("side")] * 3).Shape(), "cube"))
"""


def install(site):
    (site / "cubes").mkdir(parents=True)
    (site / "cubes-1.0.dist-info").mkdir()
    for name, text in {"__init__": "", "format": FORMAT, "rules": RULES}.items():
        (site / "cubes" / f"{name}.py").write_text(text)
    listing = "[partrev.formats]\ncube.cube = cubes.format\ncube.step = cubes.format\n"
    (site / "cubes-1.0.dist-info" / "entry_points.txt").write_text(listing)
    return site


def python(*words, cwd, site=None):
    path = os.pathsep.join(map(str, filter(None, (site, PACKAGE.parent))))
    environment = os.environ | {"PYTHONPATH": path, "PARTREV_KEEP_KERNEL": ""}
    return subprocess.run([sys.executable, *words], cwd=cwd, env=environment, capture_output=True, text=True)


@pytest.fixture
def work(tmp_path):
    (work := tmp_path / "work").mkdir()
    (work / "a.cube").write_text("2")
    return work


def test_an_installed_format_is_committed_and_compared(tmp_path, work):
    site = install(tmp_path / "site")
    partrev.Repository.init(work)
    assert python("-m", "partrev", "commit", "-m", "First", "--author", "A", cwd=work, site=site).returncode == 0
    (work / "a.cube").write_text("3")
    assert "2 mm → 3 mm" in python("-m", "partrev", "diff", cwd=work, site=site).stdout
    (work / "a.txt").touch()
    assert ".brp or .cube" not in python("-m", "partrev", "tree", "a.txt", cwd=work).stderr
    assert ".cube" in python("-m", "partrev", "tree", "a.txt", cwd=work, site=site).stderr


def test_it_is_loaded_on_first_use_and_takes_no_ending_of_ours(tmp_path, work):
    script = (
        "import sys; from partrev.parts import formats\n"
        "print(formats.format_of('a.CUBE'), formats.format_of('a.step'), 'cubes' in sys.modules)"
    )
    assert python("-c", script, cwd=work, site=install(tmp_path / "site")).stdout == "cube step False\n"


def test_the_working_copy_installs_nothing(work):
    script = "from partrev.parts import formats; print(formats.format_of('a.cube'))"
    assert python("-c", script, cwd=install(work)).stdout == "None\n"


def test_a_plugin_that_does_not_load_is_named(tmp_path, work):
    site = install(tmp_path / "site")
    (site / "cubes" / "format.py").write_text("import absent")
    said = python("-m", "partrev", "tree", "a.cube", cwd=work, site=site).stderr
    assert "the plug-in cubes.format does not load (ModuleNotFoundError" in said


def test_status_does_not_pay_for_entry_points(work):
    partrev.Repository.init(work)
    imported = python("-X", "importtime", "-m", "partrev", "status", cwd=work).stderr
    assert "partrev.repo" in imported and "importlib.metadata" not in imported


def test_a_change_to_a_plugins_builder_serves_no_stale_shape(tmp_path, work):
    def volume():
        built = python("-m", "partrev", "build", "a.cube", "--json", cwd=work, site=site)
        return json.loads(built.stdout)["solids"][0]["volume"]

    site = install(tmp_path / "site")
    assert volume() == pytest.approx(8)
    (site / "cubes" / "rules.py").write_text(RULES.replace('("side")', '("side") * 2'))
    assert volume() == pytest.approx(64)


def imports_of(module):
    """The modules of partrev that it imports, at once or later, but not for type checkers alone."""
    waiting = [ast.parse(file_of(module).read_text("utf-8"))]
    for node in waiting:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("partrev."):
            yield from filter(file_of, (node.module, *(f"{node.module}.{each.name}" for each in node.names)))
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            waiting += ast.iter_child_nodes(node)


def file_of(module):
    place = PACKAGE.parent.joinpath(*module.split("."))
    return next((file for file in (place.with_suffix(".py"), place / "__init__.py") if file.is_file()), None)


def test_the_engines_hash_takes_in_all_that_a_builder_imports():
    reached = [each.rules for each in formats.every() if each.rules.startswith("partrev.")]
    for module in reached:
        reached += set(imports_of(module)) - set(reached)
    assert "partrev.geometry.ops.booleans" in reached
    assert [module for module in reached if module.split(".")[1] not in ENGINE] == []
