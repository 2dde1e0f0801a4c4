"""T12, the vice plate of the thesis, as examples/vice has it."""

import runpy

import pytest

from partrev.api.planning import plan
from partrev.machining.records import Operation, Place, Setup
from partrev.machining.workpiece import AXES
from tests.machining.parts import VICE, cutting, vice_in
from tests.repositories import Folder
from tests.transcript import run

FEATURES, LONE = {"PQ", "TU", "HIJ", "FGV", "ABX", "CDE"}, set("KLMNOWRS")
PUBLISHED = [
    ("mill", "-Z", "milling", ["M"]),
    ("mill", "+X", "milling", ["L"]),
    ("mill", "-X", "milling", ["W"]),
    ("mill", "-Y", "milling", ["N"]),
    ("mill", "+Y", "milling", ["O"]),
    ("mill", "+Z", "milling", ["K", "FGV ABX", "HIJ", "CDE"]),
    ("drill-press", "+Z", "drilling", ["R S", "PQ TU"]),
]


@pytest.fixture(scope="module")
def vice():
    return plan(VICE / "plate.part.toml").plans[0]


def faults(made, steps):
    numbers = {node.name: at for at, node in enumerate(made.nodes)}
    route = [
        Setup(
            Place(machine, AXES[side]),
            tuple(Operation(process, "", tuple(map(numbers.get, each.split()))) for each in work),
        )
        for machine, side, process, work in steps
    ]
    return [fault.kind for fault in made.network.faults(route)]


def test_it_has_28_faces_in_14_nodes(vice):
    assert len(vice.piece.surfaces) == 28
    assert {node.name: node.kind for node in vice.nodes} == dict.fromkeys(FEATURES, "feature") | dict.fromkeys(
        LONE, "lone face"
    )
    assert not vice.alerts


def test_geometry_alone_gives_the_same_nodes(vice, tmp_path):
    part = vice_in(tmp_path)
    (tmp_path / "plate.mfg.toml").unlink()
    bare = plan(part)
    assert [node.faces for node in bare.plans[0].nodes] == [node.faces for node in vice.nodes]
    assert "geometry alone" in bare.assumed[0]


def test_the_published_plan_is_a_path_of_the_network(vice):
    assert faults(vice, PUBLISHED) == []
    assert set(faults(vice, PUBLISHED[::-1])) == {"order"}
    assert faults(vice, PUBLISHED[:-1]) == ["way"] * 4
    assert faults(vice, [*PUBLISHED[:-1], ("drill-press", "-Z", *PUBLISHED[-1][2:])]) == ["way"] * 2


def test_the_route_takes_the_published_tools(vice):
    assert list(vice.network.faults(vice.route)) == []
    assert len(vice.route) == 2
    tools = {name: cutting(vice, name)[0][3] for name in ("FGV", "ABX", "HIJ", "R", "PQ")}
    assert [tool.partition("Ø")[2] for tool in tools.values()] == ["13", "13", "30", "6.5", "10"]
    assert cutting(vice, "CDE") == [("mill", "+Z", "milling", "end mill, then dovetail cutter 60°")]


@pytest.mark.parametrize(
    ("revision", "verdict", "status", "said"),
    [
        ("hole-moved", "recheck", 0, "drill Ø6.5): S: "),
        ("side-hole", "broken", 1, "a new set-up: hole Ø5"),
        ("relabelled", "holds", 0, "as it was"),
    ],
)
def test_its_three_revisions(revision, verdict, status, said):
    found = run("plan", "--check", "plate.part.toml", f"{revision}.part.toml", "--json", cwd=VICE, status=status).json
    assert found["verdict"] == verdict
    assert said in found["reasons"][0]


def test_the_example_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(VICE.with_name("make_vice.py")))["write"](tmp_path)
    assert {f.name: f.read_text("utf-8") for f in tmp_path.iterdir()} == {
        f.name: f.read_text("utf-8") for f in VICE.glob("*.toml")
    }


def test_the_manual_shows_what_the_commands_print():
    manual = (VICE.parents[1] / "docs" / "planning.md").read_text("utf-8")
    shown = [
        each for block in manual.split("```console\n")[1:] for each in block.partition("```")[0].split("$ partrev ")[1:]
    ]
    assert len(shown) > 3
    for example in shown:
        command, *lines = example.splitlines()
        said = run(*command.split(), cwd=VICE, status=int(lines[0] == "broken")).lines
        assert [line for line in said if line in lines] == [line for line in lines if line != "..."]


def test_the_page_has_pictures_and_graphs_and_keeps_names_as_text(tmp_path):
    part = vice_in(tmp_path)
    notes = tmp_path / "plate.mfg.toml"
    notes.write_text(notes.read_text().replace("[face.O]", '[face."<script>"]').replace('"O"', '"<script>"'))
    run("plan", part, "--html", tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert (page.count("data:image/png"), page.count("<svg")) == (3, 2)
    assert "&lt;script&gt;" in page and "<script" not in page


def test_the_json_network_leads_from_stock_to_part_by_every_arc():
    (made,) = run("plan", VICE / "plate.part.toml", "--json", "--explain").json["plans"]
    cut = {0: frozenset()}
    for arc in sorted(made["network"], key=lambda arc: arc["from"]):
        assert cut[arc["from"]].isdisjoint(arc["nodes"])
        assert cut.setdefault(arc["to"], cut[arc["from"]].union(arc["nodes"])) == cut[arc["from"]].union(arc["nodes"])
    assert cut[max(cut)] == FEATURES | LONE
    assert {"machine": "drill-press", "nodes": ["R", "S", "PQ", "TU"]}.items() <= made["network"][-1].items()
    assert sorted(face for node in made["nodes"] for face in node["faces"]) == list(range(28))
    assert "K and HIJ must share one phase: dimension slot-depth allows only 0.04 mm" in made["trace"]


def test_two_edits_of_the_annotations_merge_with_nothing_to_rebuild(tmp_path):
    folder, text = Folder(tmp_path), (VICE / "plate.mfg.toml").read_bytes()
    folder.commit({"plate.part.toml": (VICE / "plate.part.toml").read_bytes(), "plate.mfg.toml": text})
    run("switch", "-c", "side", cwd=tmp_path)
    folder.commit({"plate.mfg.toml": b"# first\n" + text})
    run("switch", "main", cwd=tmp_path)
    folder.commit({"plate.mfg.toml": text + b"# last\n"})
    said = run("merge", "side", cwd=tmp_path)
    assert "verified" not in said.out + said.err
    assert (tmp_path / "plate.mfg.toml").read_bytes() == b"# first\n" + text + b"# last\n"
