"""The construction graph, and parts recovered from it. Results are checked by means that `recover` does not use."""

import re
import tomllib

import pytest
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepGProp import BRepGProp
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps

from partrev.api.build import build
from partrev.api.recognizing import recognize, recover
from partrev.geometry.measures import volume
from partrev.geometry.records import shape_of
from partrev.geometry.topology import EDGE, FACE, Elements, gather, point_along, xyz
from partrev.model.frame import Frame
from partrev.recognition import recovery
from partrev.recognition.construction.network import FINISHED, NOTHING
from tests.recognition.machined import machined
from tests.recognition.solids import (
    box,
    chamfer,
    cut,
    fillet,
    fuse,
    lathe,
    motion,
    moved,
    polygon,
    prism,
    recognised,
    rod,
    write_step,
)
from tests.recognition.test_associations import counterbored, vice
from tests.recognition.test_features import CASES
from tests.recognition.test_symmetry import GRID, elliptic_rod, flange, gear, plate
from tests.solids import build_bodies
from tests.transcript import refused, run


def bracket():
    angle = fuse(box((60, 40, 5)), box((5, 40, 50)))
    return cut(angle, rod(6, 5, (40, 20, 0)), rod(8, 5, (0, 20, 35), (1, 0, 0)))


def keyed_shaft():
    shaft = fillet(
        lathe([(0, 0), (15, 0), (15, 20), (10, 20), (10, 70), (0, 70)]), 2, lambda x, y, z: z == 20 and abs(x) < 11
    )
    return cut(shaft, box((6, 6, 20), (-3, 7, 35)), rod(4, 40, (-20, 0, 10), (1, 0, 0)))


SOLIDS = {
    "vice": vice,
    "drilled": lambda: counterbored(10, 2),
    "flange": lambda: flange(6),
    "gear": lambda: cut(gear(9), rod(8, 5)),
    "bracket": bracket,
    "keyed shaft": keyed_shaft,
    "machined": lambda: machined(3)[0],
    "chamfered disc": lambda: chamfer(cut(rod(40, 10), box((50, 50, 10), (15, -25, 0))), 1, lambda x, y, z: z == 10),
    "nut": lambda: cut(prism(polygon(6, 10, (0, 0, 0)), (0, 0, 8)), rod(9, 8), lathe([(8, 8), (12, 8), (12, 6)])),
    "wedge": lambda: cut(
        box(), *(moved(box((200, 200, 50), (-50, -50, 25)), Frame.about(a, -9)) for a in ((1, 0, 0), (0, -1, 0)))
    ),
    "hollow": lambda: cut(box(), box((20, 20, 10), (10, 10, 10))),
} | {
    name: CASES[name][0]
    for name in ("stepped", "pocket with a rounded floor", "island in a pocket", "all edges rounded")
}


def moments(solid):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, properties, 1e-9)
    inertia = properties.MatrixOfInertia()
    spread = [inertia.Value(row, column) / properties.Mass() for row in (1, 2, 3) for column in (1, 2, 3)]
    return [properties.Mass(), *xyz(properties.CentreOfMass()), *spread]


def assert_same(solid, part):
    (body,) = build_bodies(part)[1]
    built = shape_of(body).topo
    assert moments(built) == pytest.approx(moments(solid), rel=1e-6, abs=1e-4)
    skin = gather(Elements(built, FACE))
    for edge in [edge for edge in Elements(solid, EDGE) if not BRep_Tool.Degenerated_s(edge)][::3]:
        point = BRepBuilderAPI_MakeVertex(gp_Pnt(*point_along(edge, 0.37))).Vertex()
        assert BRepExtrema_DistShapeShape(point, skin).Value() < 1e-5


@pytest.mark.parametrize("name", SOLIDS)
def test_a_recovered_part_builds_the_solid(name, tmp_path):
    solid = moved(SOLIDS[name](), motion(len(name) % 2))
    found = recover(write_step(solid, tmp_path / "a.step"), tmp_path / "a.part.toml")
    assert found.exact, found.cause
    assert_same(solid, tmp_path / "a.part.toml")


def test_a_recovered_pattern_can_be_edited(tmp_path):
    part = tmp_path / "plate.part.toml"
    recover(write_step(plate(*GRID), tmp_path / "plate.step"), part)
    assert [each["kind"] for each in tomllib.loads(part.read_text())["feature"]] == [
        "box",
        "hole",
        *["linear pattern"] * 2,
    ]
    (edited,) = build(part, {"hole1.diameter": 6}).solids
    assert edited.volume == pytest.approx(volume(plate(*GRID, diameter=6)))


def test_an_edited_part_is_replaced_only_by_force(tmp_path):
    part, command = tmp_path / "a.part.toml", ("recover", write_step(box(), tmp_path / "a.step"), "-o", "a.part.toml")
    run(*command, cwd=tmp_path)
    run(*command, cwd=tmp_path)
    first = part.read_text()
    part.write_text(edited := first + "# checked against the drawing\n")
    assert "--force" in refused(*command, cwd=tmp_path)
    assert part.read_text() == edited
    run(*command, "--force", cwd=tmp_path)
    assert part.read_text() == first


def test_routes_branch_and_rejoin_and_keep_equivalent_operators():
    graph = recognised(
        cut(box(), box((20, 60, 10), (40, 0, 20)), *(rod(5, 30, (x, y, 0)) for x in (10, 90) for y in (10, 50)))
    )
    stages, routes = graph.construction.stages, graph.construction.routes
    assert {"block", "layers"} <= {blank for blank, _ in routes}
    for _, path in routes:
        shapes = [stages[at].start for at in path] + [FINISHED]
        assert shapes[0] == NOTHING
        assert [stages[at].end for at in path] == shapes[1:]
        made = sorted(face for at in path for step in stages[at].steps for face in step.faces)
        assert made == list(range(14))
    assert len(stages) < sum(len(path) for _, path in routes)
    assert {each.operator for each in stages[routes[0][1][-1]].equivalents} == {"two linear patterns", "mirror"}


def test_what_cannot_be_made_stays_as_a_residual_body(tmp_path):
    solid = cut(elliptic_rod(), rod(4, 30))
    answer = run(
        "recover", write_step(solid, tmp_path / "a.step"), "-o", tmp_path / "a.part.toml", "--json", status=1
    ).json
    assert (answer["exact"], answer["residual_faces"]) == (False, 3)
    assert [each["name"] for each in answer["features"]] == ["residual", "hole1"]
    assert build(tmp_path / "a.part.toml").solids[0].volume == pytest.approx(volume(solid), rel=1e-3)


def test_nothing_is_written_where_nothing_is_recovered(tmp_path):
    out = run("recover", write_step(elliptic_rod(), tmp_path / "a.step"), "-o", tmp_path / "a.part.toml", status=1).out
    assert "not recovered" in out
    assert [path.name for path in tmp_path.iterdir()] == ["a.step"]


def test_a_replay_that_differs_is_no_success(tmp_path, monkeypatch):
    text = recovery._text
    monkeypatch.setattr(recovery, "_text", lambda tables: text(tables).replace(b"[20, 30,", b"[20.001, 30,"))
    found = recover(write_step(plate((20, 30)), tmp_path / "a.step"), tmp_path / "a.part.toml")
    assert not found.exact or b"[20.001, 30," not in found.written[0].read_bytes()


def test_faces_are_numbered_as_the_shell_lists_them(tmp_path):
    path = write_step(plate((20, 30)), tmp_path / "a.step")
    text = path.read_text()
    listed = re.search(r"CLOSED_SHELL\('',\(([^)]*)\)", text)
    faces = re.findall(r"#\d+", listed[1])
    (surface,) = re.findall(r"(#\d+) = CYLINDRICAL_SURFACE", text)
    (bore,) = re.findall(rf"(#\d+) = ADVANCED_FACE\('',\([^)]*\),{surface},", text)
    faces.remove(bore)
    faces.insert(2, bore)
    path.write_text(text.replace(listed[1], ",".join(faces)))
    answer = run("recognize", path, "--json").json
    assert [(each["type"], each["faces"]) for each in answer["features"]] == [("through_hole", [2])]
    assert (len(answer["symmetry"]["planes"]), len(answer["symmetry"]["axes"]), answer["patterns"]) == (2, 1, [])


def test_an_open_shell_is_recognised_but_not_recovered(tmp_path):
    path = write_step(gather(Elements(box(), FACE)[:5]), tmp_path / "a.step")
    assert len(recognize(path).symmetry.planes) == 2
    assert recover(path, tmp_path / "a.part.toml").written == ()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["recognize", "cut.step"], "cut.step"),
        (["recognize", "a.step", "--solid", "lid"], "no solid is called lid"),
        (["recover", "a.step", "-o", "a.txt"], "not the name of a native part"),
        (["recover", "a.step", "-o", "no/a.part.toml"], "its folder does not exist"),
    ],
)
def test_errors(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cut.step").write_bytes(write_step(box(), tmp_path / "a.step").read_bytes()[:3000])
    assert cause in refused(*words)
