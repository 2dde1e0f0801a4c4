"""STL and 3MF: what a diff says of them, by closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest

import partrev
from partrev.formats.mesh.distance import BoxTree
from tests.conftest import ROOT
from tests.formats.mesh.meshes import (
    Manifold,
    binary_stl,
    corners,
    mesh_object,
    model,
    package,
    plate,
    shuffled,
    text_stl,
    three_mf,
)
from tests.transcript import refused, run
from tests.viewing.parts import faces_of, scenes_in

PLATE = corners(plate())
BORE = Manifold.cylinder(7, 3, 3, 48).translate((10, 10, -1))
DRILLED = corners(plate() - BORE)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, data):
    path = Path(name + (".3mf" if data.startswith(b"PK") else ".stl"))
    path.write_bytes(data)
    return path


def compared(old, new):
    return partrev.compare(saved("old", old), saved("new", new)).parts[0]


def changes(old, new):
    (feature,) = compared(old, new).features
    return feature.changes


@pytest.mark.parametrize(
    "data",
    [
        binary_stl(shuffled(DRILLED), b"solid, as some programs begin a binary file"),
        binary_stl(DRILLED) + b"\r\n",
        text_stl(shuffled(DRILLED), "a vertex of the frame"),
        text_stl(DRILLED).upper().replace(b"\n", b"\r\n"),
        text_stl(DRILLED).decode().encode("utf-16"),
        text_stl(DRILLED[:50]) + text_stl(DRILLED[50:]),
        three_mf(shuffled(DRILLED)),
        package(model(mesh_object(1, DRILLED / 25.4), unit="inch")),
        binary_stl(corners((plate() - BORE).refine(3))),
    ],
    ids=["reordered", "padded", "text", "windows", "utf-16", "two solids", "3mf", "inches", "finer"],
)
def test_the_same_surface_in_another_form_is_no_change(data):
    assert compared(binary_stl(DRILLED), data).answer == "no"


def test_a_thicker_plate():
    size, volume, surface = changes(binary_stl(PLATE), binary_stl(corners(plate(thickness=7))))
    assert (size.old, size.new, volume.old, volume.new) == ([40, 20, 5], [40, 20, 7], 4000, 5600)
    assert surface.new["distance"] == pytest.approx(2)
    assert surface.text.startswith("surface moved by up to 2 mm, between (0, 0, 5) and (40, 20, 7)")


@pytest.mark.parametrize(("growth", "answer"), [(0.005, "no"), (0.0254, "yes")])
def test_the_tolerance(growth, answer):
    assert compared(binary_stl(PLATE), binary_stl(corners(plate(thickness=5 + growth)))).answer == answer


@pytest.mark.parametrize("order", [1, -1], ids=["drilled", "filled"])
def test_each_hole_is_found_in_its_place(order):
    twice = corners(plate() - BORE - BORE.translate((20, 0, 0)))
    volume, *places = changes(*[binary_stl(PLATE), binary_stl(twice)][::order])
    assert volume.new - volume.old == pytest.approx(-order * 2 * 5 * 24 * 9 * math.sin(math.tau / 48), abs=0.01)
    assert sorted(place.new["box"][0][:2] + place.new["box"][1][:2] for place in places) == [
        [7, 7, 13, 13],
        [27, 7, 33, 13],
    ]


def test_a_mesh_that_only_moved():
    (feature,) = compared(binary_stl(DRILLED), binary_stl(DRILLED + np.array([0, 12.5, 0]))).features
    assert (feature.class_, feature.text) == ("D", "Mesh: moved 12.5 mm along Y")


def test_a_mesh_turned_inside_out_or_left_open():
    (volume,) = changes(binary_stl(PLATE), binary_stl(PLATE[:, ::-1]))
    assert (volume.old, volume.new) == (4000, -4000)
    assert [change.field for change in changes(binary_stl(PLATE), binary_stl(PLATE[1:]))] == ["volume", "surface"]


def test_a_gap_in_an_open_sheet_never_passes_as_no_change():
    def top(triangles):
        return binary_stl(triangles[(triangles[..., 2] == 5).all(axis=1)])

    assert compared(top(PLATE), top(DRILLED)).answer == "unknown"


def test_distances_to_a_box_by_their_closed_form():
    points = np.random.default_rng(1).uniform(-10, 50, (400, 3)) * [1, 0.5, 0.2]
    over = np.abs(points - [20, 10, 2.5]) - [20, 10, 2.5]
    distances = np.abs(np.linalg.norm(np.maximum(over, 0), axis=1) + np.minimum(over.max(axis=1), 0))
    tree = BoxTree(corners(plate().refine(7)))
    bounds = tree.beyond(points, 1.5)
    assert ((bounds > 0) == (distances > 1.5)).all()
    assert tree.farthest(points, bounds) == pytest.approx(distances.max(), rel=0.01)


def test_components_in_another_member_are_placed_and_mirrored():
    part = '<component p:path="/3D/part.model" objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>'
    item = '<item objectid="2" transform="0 1 0 -1 0 0 0 0 1 100 0 0"/>'
    nested = package(
        model(f'<object id="2"><components>{part}</components></object>', item),
        {"3D/part.model": model(mesh_object(1, DRILLED), "")},
    )
    placed = (plate() - BORE).mirror((1, 0, 0)).rotate((0, 0, 90)).translate((100, 0, 0))
    assert compared(binary_stl(corners(placed)), nested).answer == "no"


def test_objects_are_told_apart_by_name_whatever_their_order():
    def tray(*objects):
        resources = "".join(mesh_object(n, each, f'name="{name}"') for n, (name, each) in enumerate(objects))
        return package(model(resources, "".join(f'<item objectid="{n}"/>' for n in range(len(objects)))))

    old = tray(("Lid", PLATE), ("Base", DRILLED))
    assert compared(old, tray(("Base", DRILLED), ("Lid", PLATE))).answer == "no"
    found = compared(old, tray(("Pin", corners(BORE)), ("Foot", DRILLED), ("Lid", corners(plate(50)))))
    assert {each.label: each.class_ for each in found.features} == {"Foot": "A", "Lid": "C", "Pin": "X"}
    assert found["Foot"].text == 'Foot: renamed from "Base"'


def test_what_is_not_read_is_named_where_it_differs():
    def sliced(setting="0.2", colour="#FF0000", date="2020-01-01"):
        materials = f'<basematerials id="5"><base name="PLA" displaycolor="{colour}"/></basematerials>'
        text = model(materials + mesh_object(1, PLATE), metadata=f'<metadata name="CreationDate">{date}</metadata>')
        return package(text, {"Metadata/slicer.config": f"layer_height = {setting}", "Metadata/thumbnail.png": date})

    assert compared(sliced(), sliced(date="2021-01-01")).answer == "no"
    for new, word in ((sliced(setting="0.3"), "slicer.config"), (sliced(colour="#00FF00"), "colours")):
        found = compared(sliced(), new)
        assert found.answer == "unknown" and word in found.not_compared[0]
    colours = list(range(1, 13))
    painted = binary_stl(PLATE, colours=colours)
    assert compared(painted, binary_stl(PLATE[::-1], colours=colours[::-1])).answer == "no"
    assert compared(painted, binary_stl(PLATE, colours=colours[::-1])).answer == "unknown"


def test_an_extension_that_shapes_the_part_is_named_and_no_volume_is_claimed():
    space = 'xmlns:b="http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02" requiredextensions="b"'
    lattice = package(model(mesh_object(1, PLATE)).replace("<model ", f"<model {space} "))
    assert "beam lattice" in compared(lattice, lattice).not_compared[0]
    assert partrev.compare_geometry("old.3mf", "new.3mf").new is None


def test_measures_of_a_plate():
    old, new = saved("old", binary_stl(PLATE)), saved("new", three_mf(corners(plate(50).translate((5, 0, 0)))))
    found = partrev.compare_geometry(old, new, 1000).new
    assert (found.volume, found.area, found.mass) == pytest.approx((5000, 2700, 0.005))
    assert found.centroid == pytest.approx((30, 10, 2.5))
    assert np.array(found.inertia) == pytest.approx(0.005 / 12 * np.diag([425, 2525, 2900]), abs=1e-12)


@pytest.mark.parametrize("ending", [".stl", ".3mf"])
def test_our_own_exports_have_the_volume_of_their_solids(ending):
    names = ("bracket", "bracket-thicker")
    builds = [partrev.build(ROOT / "examples" / f"{name}.FCStd", output=name + ending) for name in names]
    (feature,) = partrev.compare(*(name + ending for name in names)).parts[0].features
    (volume,) = (change for change in feature.changes if change.field == "volume")
    assert [volume.old, volume.new] == pytest.approx([build.solids[0].volume for build in builds], rel=1e-3)


def test_the_moved_surface_is_marked_in_3d():
    run("diff", saved("old", binary_stl(PLATE)), saved("new", binary_stl(DRILLED)), "--html", "diff.html")
    (scene,) = scenes_in(Path("diff.html").read_text("utf-8"))
    assert sum("the surface moved" in str(face) for face in faces_of(scene, 1)) == 1  # the wall of the hole


LOOP = '<object id="1"><components><component objectid="1"/></components></object>'
BAD = {
    "cut short": binary_stl(PLATE)[:-20],
    "before its `endsolid`": text_stl(PLATE)[:-200],
    "three corners": text_stl(PLATE).replace(b"vertex 40", b"vertex 4,0"),
    "not a number": binary_stl(PLATE * np.nan),
    "empty": b"",
    "not an STL": b"<html>Not found</html>",
    "zip index": three_mf(PLATE)[:-30],
    "XML breaks": package(model(mesh_object(1, PLATE))[:-9]),
    "missing or wrong": package(model(mesh_object(2, PLATE))),
    "32 levels": package(model(LOOP)),
    "LFS": b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 684\n",
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_mesh_is_named_with_its_cause_and_still_commits(cause):
    bad = saved("bad", BAD[cause])
    said = refused("diff", saved("good", binary_stl(PLATE)), bad)
    assert str(bad) in said and cause in said
    run("init")
    run("commit", "-m", "Add the exports")
    assert partrev.Repository(".").read(bad) == BAD[cause]
