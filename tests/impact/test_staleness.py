"""What `status` says was left behind."""

import subprocess
import sys

from partrev import Repository
from partrev.parts.exports import around_copies
from partrev.parts.graph import Graph
from partrev.parts.references import Stale
from partrev.repo.trees import working_tree
from tests.impact.projects import box, committed, instance, linked, save_later, write
from tests.transcript import run

BEHIND_THE_PLATE = {"drawing.FCStd": "drawing", "parts/gasket.FCStd": "part", "parts/tag.FCStd": "part"}


def stale(folder):
    return {each["path"]: each["kind"] for each in run("status", "--json", cwd=folder).json["stale"]}


def test_binders_drawings_and_exports_stay_stale_until_saved_again(tmp_path):
    (linked(tmp_path) / "parts/plate.stl").write_text("solid a")
    assert stale(committed(tmp_path)) == {}
    save_later(tmp_path, "plate.FCStd")
    assert stale(tmp_path) == BEHIND_THE_PLATE | {"parts/plate.stl": "export"}
    committed(tmp_path)
    (tmp_path / "parts/plate.stl").rename(tmp_path / "plate.stl")
    assert stale(committed(tmp_path)) == BEHIND_THE_PLATE | {"plate.stl": "export"}
    (tmp_path / "plate.stl").write_text("solid b")
    assert stale(tmp_path) == stale(committed(tmp_path)) == BEHIND_THE_PLATE


def test_a_masters_value_needs_no_history(tmp_path):
    save_later(linked(tmp_path), "master.FCStd")
    (plate,) = Repository(committed(tmp_path)).stale()
    assert (plate.path, plate.cause) == ("parts/plate.FCStd", "master.FCStd")
    assert "Slab.Height" in plate.text


def test_a_change_that_is_undone_leaves_nothing_stale(tmp_path):
    save_later(linked(tmp_path, commit=True), "plate.FCStd")
    committed(tmp_path)
    assert stale(linked(tmp_path)) == {}


def test_a_comment_does_not_make_an_export_stale_but_a_merged_edit_does(tmp_path):
    committed(write(tmp_path, cube_part=box([1, 1, 1])))
    run("switch", "-c", "exports", cwd=tmp_path)
    (tmp_path / "cube.stl").write_text("solid")
    committed(tmp_path)
    assert stale(committed(write(tmp_path, cube_part="# a cube\n" + box([1, 1, 1]) + "\n"))) == {}
    run("switch", "main", cwd=tmp_path)
    committed(write(tmp_path, cube_part=box([2, 1, 1])))
    run("merge", "exports", cwd=tmp_path)
    assert stale(tmp_path) == {"cube.stl": "export"}


def test_only_what_a_copy_rests_on_is_read(tmp_path):
    parts = {"cube_part": box([1, 1, 1]), "lid_part": box([1, 1, 2]), "other_part": box([1, 1, 3])}
    write(tmp_path, **parts, inner_asm=instance("a", "cube.part.toml"))
    write(tmp_path, **{"top-level_asm": instance("a", "inner.asm.toml")})
    (tmp_path / ".partrevexports").write_text('"cut.nc" = "lid.part.toml"')
    for name in ("TOP-level.stl", "cut.nc"):
        (tmp_path / name).write_text(name)
    tree = working_tree(committed(tmp_path))
    assert Graph(tree).summaries.keys() - Graph(tree, around_copies(tree.files)).summaries.keys() == {"other.part.toml"}
    write(tmp_path, cube_part=box([2, 1, 1]), lid_part=box([2, 1, 2]))
    assert stale(tmp_path) == {"TOP-level.stl": "export", "cut.nc": "export"}


def test_a_known_tree_loads_nothing_heavy(tmp_path):
    save_later(linked(tmp_path, commit=True), "plate.FCStd")
    assert stale(committed(tmp_path)) == BEHIND_THE_PLATE
    script = "import sys; from partrev.cli import main; main(['status']); print(*sys.modules)"
    said = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "gasket" in said.stdout
    assert not {"sqlalchemy", "pydantic", "networkx", "numpy", "lxml"} & set(said.stdout.split())
    (tmp_path / ".partrev/stale-cache").write_bytes(b"\xff\n[")
    assert stale(tmp_path) == BEHIND_THE_PLATE


def test_an_answer_that_other_code_kept_is_not_taken(tmp_path, monkeypatch):
    committed(write(tmp_path, cube_part=box([1, 1, 1]), top_asm=instance("a", "cube.part.toml")))
    assert Repository(tmp_path).stale() == ()
    found = Stale("cube.part.toml", "part", "top.asm.toml", "as a later partrev sees it")
    monkeypatch.setattr("partrev.links.stale.stale_links_in", lambda *_: [found])
    assert Repository(tmp_path).stale() == ()  # it is not asked
    monkeypatch.setattr("partrev.impact.stale_files.code_stamp", lambda: "later")
    assert Repository(tmp_path).stale() == (found,)
