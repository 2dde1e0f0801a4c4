"""Native assemblies and shared variables: read, built, compared, committed and exported."""

from pathlib import Path

import pytest
from pytest import approx

from partrev import Repository, build
from partrev.api.links import propagate
from partrev.repo.part_arguments import open_part
from tests.links.structures import PLATE, assembly, bar, box, frame, instance, link, panel, part, volume, write
from tests.transcript import refused, run

BRACKET = Path(__file__).parents[2] / "examples" / "bracket.FCStd"


def test_parts_of_any_format_and_other_assemblies_are_placed():
    frame(), bar(), build("stringer.part.toml", output="bar.step"), Path("b.FCStd").write_bytes(BRACKET.read_bytes())
    assembly([instance("plate", "../frame.part.toml", (10, 0, 0), turn=90)], path="sub/bay")
    others = [instance("bar", "bar.step", (0, 0, 9), axis="+X"), instance("bracket", "b.FCStd", (0, 900, 0))]
    assembly(
        [instance("bay", "sub/bay.asm.toml", (0, 0, 500), axis="-Z"), *others, instance("x", "no", suppressed=True)]
    )
    solids = {solid.name: solid for solid in build("panel.asm.toml", output="panel.step").solids}
    assert list(solids) == ["bay", "bar", "bracket"]
    assert solids["bay"].centroid == approx((-40, -100, 498.5))
    assert solids["bar"].centroid == approx((200, 10, 14))
    assert build("panel.step").solids[0].volume == approx(PLATE + 80000 + volume("b.FCStd"))


def test_a_revision_builds_with_its_own_parts_and_is_compared_by_instance():
    frame(), bar(), panel(), run("init"), run("commit", "-m", "Start")
    bar(width=30), run("set", "panel.asm.toml", "stringer1.at.x=105", "pass1.clearance=3")
    assert run("diff", "panel.asm.toml@HEAD", "panel.asm.toml").lines[1:3] == [
        "├─ D stringer1: moved 5 mm along X",
        "├─ C pass1: clearance 2.54 mm → 3 mm",
    ]
    assert (volume("panel.asm.toml@HEAD"), volume("panel.asm.toml")) == approx((PLATE + 80000, PLATE + 120000))


def test_an_instance_that_cannot_be_built_is_named():
    frame(), assembly([instance("me", "panel.asm.toml"), instance("lost", "gone"), instance("fine", "frame")])
    built = build("panel.asm.toml")
    assert {note.feature: note.text for note in built.errors} == {
        "me": "it depends on itself",
        "lost": "the file gone.part.toml is missing",
    }
    assert [solid.name for solid in built.solids] == ["fine"]


def test_a_part_that_fails_its_own_checks_fails_what_is_made_of_it():
    gone = {"name": "bolt", "kind": "hole", "on": "web.top", "at": [5, 5, 0], "diameter": 2, "depth": 1}
    part("frame", box("web", [20, 20, 3]), box("skim", [20, 20, 1], at=[0, 0, 2.5], op="cut"), gone)
    part("copy", {"name": "base", "kind": "import", "file": "frame.part.toml"}), assembly([instance("a", "copy")])
    assert [note.text for note in build("panel.asm.toml").errors] == [
        "base of copy.part.toml fails: bolt of frame.part.toml fails: the face web.top is gone"
    ]


def test_a_path_from_windows_is_found():
    frame("parts/frame"), assembly([instance("a", "Parts\\Frame.part.toml")])
    run("init"), run("commit", "-m", "Start")
    assert volume("panel.asm.toml") == volume("panel.asm.toml@HEAD") == approx(PLATE)


def test_a_few_files_that_stand_for_millions_of_instances_are_refused():
    frame(), assembly([instance("a", "frame"), instance("b", "frame")], path="level0")
    for level in range(1, 12):
        assembly([instance(f"i{at}", f"level{level - 1}.asm.toml") for at in range(10)], path=f"level{level}")
    assembly([instance("all", "level11.asm.toml"), instance("one", "frame")], [link("pass1", "all", "one")])
    assert "more than 100,000 instances" in propagate(approve=False).failed[0].text
    assert "more than 100,000" in build("panel.asm.toml").errors[0].text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[instance]\nname = "a"', "in double brackets"),
        ('[[instances]]\nname = "a"', "Did you mean instance?"),
        ('[[instance]]\nname = "a"', "a: part is missing"),
        ('[[instance]]\nname = "a"\npart = "p"\n[[link]]\nname = "b"', "b: rule is missing"),
        ('[[link]]\nname = "b"\nrule = "Cut-Out"\nreference = "x"\ntarget = "y"', "no instance is called x"),
    ],
)
def test_a_bad_assembly_is_refused_with_its_cause(text, said):
    Path("a.asm.toml").write_text(text)
    assert said in refused("build", "a.asm.toml")


def test_a_file_follows_just_the_shared_variables_that_it_reads():
    write("common/stock.vars.toml", variables={"sheet": "1/8 in", "other": 1})
    write("common/bay.vars.toml", shared="stock.vars.toml", variables={"t": "2 * sheet", "pitch": "500 mm"})
    write("parts/a.part.toml", shared=["../common/bay.vars.toml"], feature=[box("web", [10, 10, "t"])])
    write("a.asm.toml", shared=["common/bay.vars.toml"], instance=[instance("a", "parts/a", (0, 0, "pitch"))])
    assert open_part("parts/a.part.toml").reading.model.properties["shared"] == {"t": "../common/bay.vars.toml"}
    run("init"), run("commit", "-m", "Start")
    run("set", "common/stock.vars.toml", "sheet=1"), run("commit", "-m", "Thinner")
    changed = {path: [event.event for event in events] for path, events in Repository().events().items() if events}
    assert changed == {
        "common/stock.vars.toml": ["variable set"],
        "common/bay.vars.toml": ["variable set", "variable set"],
        "parts/a.part.toml": ["variable set", "parameter set"],
    }
    assert build("a.asm.toml").solids[0].centroid == approx((5, 5, 501))
    assert build("a.asm.toml@HEAD~1").solids[0].volume == approx(635)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({}, "the file of variables a.vars.toml is missing"),
        ({"a": {"variables": {"own": 1}}}, "own is in a.vars.toml too"),
        ({"a": {"shared": "b.vars.toml"}, "b": {"shared": "a.vars.toml"}}, "a cycle of shared files"),
        ({"a": {"t": 1}}, "t is not under [variables]"),
        (
            {
                "a": {"shared": ["b.vars.toml", "c.vars.toml"]},
                "b": {"variables": {"t": 1}},
                "c": {"variables": {"t": 2}},
            },
            "t is in both b.vars.toml and c.vars.toml",
        ),
    ],
)
def test_a_shared_variable_has_one_home(files, said):
    write("p.part.toml", shared="a.vars.toml", variables={"own": 1}, feature=[box("web", [1, 1, 1])])
    for name, tables in files.items():
        write(f"{name}.vars.toml", **tables)
    assert said in refused("build", "p.part.toml")
