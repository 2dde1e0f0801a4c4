"""Which files use which: `impact PATH`, `where-used`, `uses` and `bom`."""

import json

import networkx
import pytest

from partrev.api.project import Project
from partrev.impact.where_used import dependents
from partrev.parts import formats
from partrev.parts.graph import Graph
from partrev.repo.trees import folder_tree
from tests.impact.projects import box, by_path, committed, instance, linked, write
from tests.transcript import refused, run


def test_the_contract_in_a_plain_folder(tmp_path):
    found = by_path(run("impact", "parts/plate.FCStd", "--json", cwd=linked(tmp_path)).json)
    assert found.keys() == {"parts/gasket.FCStd", "parts/tag.FCStd", "drawing.FCStd", "stack.FCStd"}
    found = by_path(run("impact", "master.FCStd", "--json", cwd=tmp_path).json)
    assert found["parts/gasket.FCStd"]["via"] == ["master.FCStd", "parts/plate.FCStd"]
    assert found["parts/pin.FCStd"]["reason"] == "reads Sheet.radius of master.FCStd"
    assert not (tmp_path / ".partrev").exists()


def test_a_revision_has_its_own_graph_and_paths_count_from_the_root(tmp_path):
    (linked(tmp_path, commit=True) / "stack.FCStd").unlink()
    assert run("impact", "pin.FCStd", "--json", cwd=tmp_path / "parts").json["affected"] == []
    assert by_path(run("impact", "pin.FCStd@HEAD", "--json", cwd=tmp_path / "parts").json).keys() == {"stack.FCStd"}


@pytest.mark.parametrize(
    ("feature", "users"),
    [
        ("Sheet.pin", {"parts/pin.FCStd", "parts/bolt.FCStd", "parts/long bolt.FCStd", "stack.FCStd"}),
        ("radius", {"parts/pin.FCStd", "stack.FCStd"}),
        ("Sheet.A4", set()),
    ],
)
def test_where_one_cell_is_used(tmp_path, feature, users):
    said = run("where-used", "master.FCStd", "--feature", feature, "--json", cwd=linked(tmp_path))
    assert by_path(said.json, "used_by").keys() == users


def test_missing_and_moved_files_are_named(tmp_path):
    (linked(tmp_path) / "parts/pin.FCStd").rename(tmp_path / "pin.FCStd")
    (tmp_path / "parts/plate.FCStd").unlink()
    found = run("uses", "stack.FCStd", "--json", cwd=tmp_path).json
    ours = {(problem["kind"], problem["target"]) for problem in found["problems"] if problem["path"] == "stack.FCStd"}
    assert ours == {("moved", "pin.FCStd"), ("missing", "parts/plate.FCStd")}
    assert "stack.FCStd" in by_path(run("impact", "parts/plate.FCStd", "--json", cwd=tmp_path).json)
    assert "no such file" in refused("impact", "never.FCStd", cwd=tmp_path)


def test_case_and_backslashes_do_not_count(tmp_path):
    (linked(tmp_path) / "parts").rename(tmp_path / "PARTS")
    (tmp_path / "master.FCStd").rename(tmp_path / "Master.fcstd")
    write(tmp_path, top_asm=instance("pin", r"parts\\Pin.FCStd"))
    found = run("impact", "Master.fcstd", "--set", "pin=4.5", "--json", cwd=tmp_path).json
    assert by_path(found)["top.asm.toml"]["verdict"] == by_path(found)["stack.FCStd"]["verdict"] == "changes"
    assert found["broken"] == []


def test_a_circle_is_named_and_ends_every_question(tmp_path):
    write(tmp_path, a_asm=instance("b", "b.asm.toml"), b_asm=instance("a", "a.asm.toml"))
    assert "a.asm.toml → b.asm.toml → a.asm.toml" in run("uses", "a.asm.toml", cwd=tmp_path).err
    assert "it holds itself" in run("bom", "a.asm.toml", cwd=tmp_path).out
    assert by_path(run("impact", "a.asm.toml", "--json", cwd=tmp_path).json).keys() == {"b.asm.toml"}


def test_a_bill_tells_a_moved_file_from_a_missing_one(tmp_path):
    (tmp_path / "bought").mkdir()
    write(tmp_path / "bought", nut_part=box([1, 1, 1]))
    write(tmp_path, top_asm=instance("a", "nut.part.toml") + instance("b", "bolt.part.toml"))
    rows = run("bom", "top.asm.toml", "--flat", "--json", cwd=tmp_path).json["items"]
    assert [row["problem"] for row in rows] == ["the file is missing", "it seems to have moved to bought/nut.part.toml"]


def test_an_unreadable_file_may_use_anything(tmp_path):
    (linked(tmp_path) / "stack.FCStd").write_bytes(b"not a zip")
    (note,) = run("impact", "parts/pin.FCStd", "--json", cwd=tmp_path).json["not_checked"]
    assert note.startswith("stack.FCStd: what it uses is unknown")


def test_exports_by_name_and_as_declared(tmp_path):
    (linked(tmp_path) / "out").mkdir()
    for name in ("out/PLATE.stl", "out/plate-Plate.step", "out/cut 7.dxf", "out/plate.pdf", "out/plate-2.stl"):
        (tmp_path / name).write_text("")
    (tmp_path / "out/.partrevexports").write_text('"cut 7.dxf" = "..\\parts\\plate.FCStd"\r\n"plate.pdf" = []\r\n')
    found = by_path(run("impact", "parts/plate.FCStd", "--json", cwd=tmp_path).json)
    assert {path for path in found if path[:4] == "out/"} == {"out/PLATE.stl", "out/plate-Plate.step", "out/cut 7.dxf"}


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\r"), ("utf-16-be", "\r\n"), ("utf-32", "\n")])
def test_libraries_and_exports_are_followed_however_they_were_saved(tmp_path, encoding, newline):
    write(tmp_path, plate_part='libraries = ["shop.toml"]\n' + box([1, 1, 1]))
    texts = {
        "shop.toml": '# Ours\nlibraries = ["base.toml"]\n',
        "base.toml": "# Empty\n",
        ".partrevexports": '# For the laser\n"cut.dxf" = "plate.part.toml"\n',
        "cut.dxf": "",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding, newline=newline)
    found = by_path(run("impact", "base.toml", "--json", cwd=tmp_path).json)
    assert found["cut.dxf"]["via"] == ["base.toml", "shop.toml", "plate.part.toml"]


def test_quantities_multiply_through_levels_and_a_diff_lists_those_that_differ(tmp_path):
    def pair(count):
        return "".join(instance(f"n{number}", "nut.part.toml") for number in range(count))

    top = instance("left", "pair.asm.toml") + instance("right", "pair.asm.toml") + instance("s", "stack.FCStd")
    committed(write(linked(tmp_path), nut_part=box([1, 1, 1]), pair_asm=pair(2), top_asm=top))
    rows = run("bom", "top.asm.toml", "--json", cwd=tmp_path).json["items"]
    assert [(row["level"], row["label"], row["quantity"]) for row in rows] == [
        *((0, "top", 1), (1, "pair", 2), (2, "nut", 2), (1, "Stack", 1), (2, "Plate", 1), (2, "Pin", 4))
    ]
    flat = run("bom", "top.asm.toml", "--flat", "--json", cwd=tmp_path).json["items"]
    assert {row["label"]: row["quantity"] for row in flat} == {"nut": 4, "Pin": 4, "Plate": 1}
    write(tmp_path, pair_asm=pair(3))
    (change,) = run("bom", "top.asm.toml@HEAD", "top.asm.toml", "--json", cwd=tmp_path).json["items"]
    assert (change["path"], change["old"], change["new"]) == ("nut.part.toml", 4, 6)


def test_order_puts_what_is_used_first(tmp_path):
    graph = Graph(folder_tree(linked(tmp_path)))
    paths = ["drawing.FCStd", "master.FCStd", "parts/plate.FCStd"]
    assert graph.order(paths) == ["master.FCStd", "parts/plate.FCStd", "drawing.FCStd"]
    assert graph.order(paths[:2]) == ["master.FCStd", "drawing.FCStd"]


@pytest.mark.parametrize("name", ["turbine", "case"])
def test_real_assemblies_have_the_links_that_freecad_lists(corpus, name):
    folder = corpus / "assemblies" / name
    links = networkx.DiGraph(json.loads((folder / "links.json").read_text()))
    graph = Graph(folder_tree(folder))
    assert graph.problems() == []
    for path in links:
        found = {part.path for part in dependents(graph, path).affected}
        assert set(links.predecessors(path)) <= found <= networkx.ancestors(links, path)


def test_a_real_bill_has_the_quantities_of_the_one_that_freecad_saved(corpus):
    folder, name = corpus / "assemblies" / "case", "sun-v100-10inch-case.FCStd"
    sheet = formats.read((folder / name).read_bytes(), name).model["Bill_of_Materials"]
    theirs = {sheet.value(f"B{row}"): sheet.value(f"C{row}") for row in range(2, 30)}
    ours = {item.label: item.quantity for item in Project(folder).bom(name).items}
    assert sorted(ours.values()) == sorted(theirs.values()) and len(ours.keys() & theirs.keys()) >= 27
    assert all(theirs.get(label, quantity) == quantity for label, quantity in ours.items())


def test_a_real_masters_cells_reach_what_freecad_changes(corpus):
    folder = corpus / "assemblies" / "turbine"
    for setting, changed in json.loads((folder / "cells.json").read_text()).items():
        found = Project(folder).impact("Master_of_Puppets.FCStd", settings=[setting], rebuild=False)
        assert set(changed) <= {part.path for part in found.affected if part.features}
        if "VaneThickness" in setting:
            assert [part.path for part in found.affected if part.kind == "part"] == changed
