"""One file under two spellings: by way of a symbolic link, or in other letter case.

FreeCAD 1.1.3 follows links to folders and to files, and counts a document's own links from its real folder.
"""

import shutil
import subprocess
from math import pi

import pytest
from pytest import approx

import partrev
from partrev.base.paths import resolved
from partrev.parts.graph import Graph
from partrev.repo.git.program import Git
from partrev.vaults.git.trees import tree_of
from tests.impact.projects import LINKED, box, committed, linked, write
from tests.transcript import refused, run

FACE = 40 * 30 - 25 * pi  # of the plate


def by_folder_link(folder):
    """`parts` is a link to a folder at another depth, so the parts' "../master.FCStd" is not the stack's neighbour."""
    linked(folder)
    (folder / "deep").mkdir()
    for name in ("parts", "master.FCStd"):
        (folder / name).rename(folder / "deep" / name)
    (folder / "parts").symlink_to("deep/parts")
    return folder


def by_file_links(folder):
    """Each part is a link, and so is the master, whose real file has another name."""
    by_folder_link(folder)
    (folder / "parts").unlink()
    (folder / "parts").mkdir()
    for file in (folder / "deep/parts").iterdir():
        (folder / "parts" / file.name).symlink_to(file)
    (folder / "deep/master.FCStd").rename(folder / "deep/v1.FCStd")
    (folder / "deep/master.FCStd").symlink_to("v1.FCStd")
    return folder


@pytest.fixture(params=[by_folder_link, by_file_links])
def project(request, tmp_path):
    request.param(tmp_path)
    shutil.copy(LINKED / "later/master.FCStd", tmp_path)  # with a thickness of 6, where a wrong reading would look
    return tmp_path


@pytest.mark.parametrize("at", [None, "", "@HEAD"])
def test_questions_follow_links(project, at):
    asked = partrev.Project(project if at is None else committed(project))
    master = (project / "deep/master.FCStd").resolve()
    users = {part.path for part in asked.where_used(f"{master}{at or ''}").affected}
    assert users >= {"deep/parts/plate.FCStd", "deep/parts/gasket.FCStd", "stack.FCStd", "drawing.FCStd"}
    assert not [path for path in users if path.startswith("parts/")]
    assert asked.where_used(f"master.FCStd{at or ''}").affected == []
    assert asked.uses(f"stack.FCStd{at or ''}").problems == []
    items = asked.bom(f"stack.FCStd{at or ''}").items
    assert {item.path: item.quantity for item in items} == {"deep/parts/plate.FCStd": 1, "deep/parts/pin.FCStd": 4}
    edit = asked.impact("deep/master.FCStd", settings=["pin=4.2"], rebuild=False)
    assert {"deep/parts/pin.FCStd", "stack.FCStd"} <= {part.path for part in edit.affected}


def test_a_build_reads_the_master_beside_the_real_file(project):
    assert [solid.volume for solid in partrev.build(project / "parts/plate.FCStd").solids] == [approx(5 * FACE)]
    committed(project)
    for stack in (project / "stack.FCStd", f"{project / 'stack.FCStd'}@HEAD"):
        assert [solid.volume for solid in partrev.build(stack, until="Base").solids] == [approx(5 * FACE)]


def test_a_link_that_is_pointed_elsewhere_is_a_change(tmp_path):
    committed(by_file_links(tmp_path))
    shutil.copy(LINKED / "later/master.FCStd", tmp_path / "deep/v2.FCStd")
    committed(tmp_path)
    (tmp_path / "deep/master.FCStd").unlink()
    (tmp_path / "deep/master.FCStd").symlink_to("v2.FCStd")
    found = {part.path: part for part in partrev.Project(tmp_path).impact().affected}
    assert found["deep/parts/plate.FCStd"].volume == approx((5 * FACE, 6 * FACE))
    assert found["stack.FCStd"].verdict == "changes"


def test_the_gate_follows_links(tmp_path):
    (by_folder_link(tmp_path) / "partrev-policy.toml").write_text('[rules]\nrebuilds = "off"\ndependents = "off"\n')
    committed(tmp_path)
    (tmp_path / "parts").unlink()
    (tmp_path / "parts").symlink_to("deep")
    assert "stack.FCStd: it looks for parts/plate.FCStd" in run("commit", "-m", "astray", status=1, cwd=tmp_path).err


def test_a_link_out_of_the_project_is_told(tmp_path):
    inner = linked(tmp_path / "inner")
    (inner / "parts").rename(tmp_path / "parts")
    (inner / "parts").symlink_to("../parts")
    problems = partrev.Project(inner).uses("stack.FCStd").problems
    assert len(problems) == 2 and all("symbolic link leads out of the project" in each.text for each in problems)


def test_gits_links_are_followed(tmp_path):
    by_folder_link(tmp_path)
    for words in (["init"], ["add", "."], ["-c", "user.name=A", "-c", "user.email=a@example.org", "commit", "-m", "a"]):
        subprocess.run(["git", *words], cwd=tmp_path, check=True, capture_output=True)
    with Git(tmp_path) as git:
        graph = Graph(tree_of(git, "HEAD", None))
    assert graph.problems() == []
    assert "stack.FCStd" in graph.users("deep/master.FCStd")


def test_a_commit_follows_shared_variables_through_a_folder_link(tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "lib").symlink_to("real")
    write(tmp_path, plate_part='shared = ["lib/sizes.vars.toml"]\n' + box([10, 10, "t"]))
    for thickness in (2, 3):
        write(tmp_path / "real", sizes_vars=f"[variables]\nt = {thickness}\n")
        committed(tmp_path)
    assert partrev.build(f"{tmp_path / 'plate.part.toml'}@HEAD").solids[0].volume == approx(300)
    assert "symbolic link to a folder" in refused("release", "issue", "plate.part.toml", cwd=tmp_path)


def test_a_linked_native_part_takes_the_variables_beside_the_link(tmp_path):
    for size, thickness in (("thin", 2), ("thick", 9)):
        (tmp_path / size).mkdir()
        write(tmp_path / size, sizes_vars=f"[variables]\nt = {thickness}\n")
    write(tmp_path / "thin", plate_part='shared = ["sizes.vars.toml"]\n' + box([10, 10, "t"]))
    (tmp_path / "thick/plate.part.toml").symlink_to("../thin/plate.part.toml")
    assert partrev.build(tmp_path / "thick/plate.part.toml").solids[0].volume == approx(900)
    assert "thick/plate.part.toml" in run("where-used", "thick/sizes.vars.toml", cwd=tmp_path).out
    supposed = run("impact", "thin/plate.part.toml", "--set", "block.size[0]=20", cwd=tmp_path).out
    assert "size (10, 10, 9) mm → (20, 10, 9) mm" in supposed


def test_a_pin_of_a_symbolic_link_changes_only_with_what_it_leads_to(tmp_path):
    write(tmp_path, plate_part='shared = ["now.vars.toml"]\n' + box([10, 10, "t"]), v1_vars="[variables]\nt = 2\n")
    (tmp_path / "now.vars.toml").symlink_to("v1.vars.toml")
    committed(tmp_path)
    run("release", "issue", "plate.part.toml", cwd=tmp_path)
    assert "changed since" not in run("release", "list", cwd=tmp_path).out
    committed(write(tmp_path, v1_vars="[variables]\nt = 3\n"))
    assert "changed since: now.vars.toml" in run("release", "list", cwd=tmp_path).out


def test_impact_finds_a_file_in_any_case_that_build_does(tmp_path):
    write(tmp_path, plate_part='shared = ["KAPI.vars.toml"]\n' + box([10, 10, "t"]), kapı_vars="[variables]\nt = 4\n")
    assert partrev.build(tmp_path / "plate.part.toml").solids[0].volume == approx(400)
    assert "plate.part.toml" in run("impact", "kapı.vars.toml", cwd=tmp_path).out


@pytest.mark.parametrize(
    ("path", "real"),
    [("a/x", "b/c/x"), ("up/x", "b/x"), ("b/back/x", "b/c/x"), ("out/x", None), ("ring", None), ("root/x", None)],
)
def test_a_path_is_resolved_as_the_system_does(path, real):
    links = {"a": "b/c", "up": "a/..", "b/back": "../a/.", "out": "../else", "ring": "ring", "root": "/etc"}
    assert resolved(path, links.get) == real
