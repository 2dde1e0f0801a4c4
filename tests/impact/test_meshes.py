"""partrev reads meshes, but to impact and the gate one is an export or an import, and is never opened."""

import pytest

from partrev import Project, check
from partrev.formats.mesh.format import MeshFormat
from tests.impact.projects import box, committed, write


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "partrev-policy.toml").write_text("[mass]\n'*' = '1 kg'\n")
    (tmp_path / "stand.scad").write_text('import("scan.stl");')
    for name in ("cube.stl", "cube.3mf", "scan.stl"):
        (tmp_path / name).write_text("no triangles")
    committed(write(tmp_path, cube_part=box([1, 1, 1])))
    monkeypatch.setattr(MeshFormat, "read", lambda *_: pytest.fail("a mesh was read"))
    return tmp_path


def test_a_mesh_named_after_a_part_is_its_export(folder):
    write(folder, cube_part=box([2, 1, 1]))
    affected = {(part.path, part.kind, part.stale) for part in Project().impact().affected}
    assert affected == {("cube.stl", "export", True), ("cube.3mf", "export", True)}
    assert {(each.rule, each.finding.path) for each in check().rulings} == {
        ("dependents", path) for path, *_ in affected
    }


def test_a_mesh_that_a_program_imports_is_its_dependency(folder):
    assert [part.path for part in Project().where_used("scan.stl").affected] == ["stand.scad"]
    (folder / "scan.stl").unlink()
    assert [(each.kind, each.path) for each in Project().impact(rebuild=False).broken] == [("missing", "stand.scad")]


def test_the_gate_lets_any_mesh_in_unread(folder):
    (folder / "cube.stl").write_text("still no triangles")
    (folder / "loose.stl").write_bytes(b"\xff" * 90)
    verdict = check()
    assert verdict.rulings == ()
    assert [(part.path, part.state, part.compared) for part in verdict.diff.parts] == [
        ("cube.stl", "modified", False),
        ("loose.stl", "added", True),
    ]
