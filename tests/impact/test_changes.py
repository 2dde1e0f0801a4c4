"""What a change does: the four verdicts, collisions, and the forms of `impact`."""

from math import pi

import pytest
from pytest import approx

from partrev import Repository
from tests.impact.projects import bore, box, by_path, committed, instance, linked, save_later, verdicts, write
from tests.transcript import refused, run


def what_if(folder, path, setting, *more):
    return run("impact", path, "--set", setting, "--json", *more, cwd=folder).json


def test_a_what_if_follows_one_cell_and_changes_no_file(tmp_path):
    before = {path: path.read_bytes() for path in linked(tmp_path).rglob("*") if path.is_file()}
    found = what_if(tmp_path, "master.FCStd", "Sheet.thickness=4")
    assert verdicts(found) == {
        **dict.fromkeys(("parts/plate.FCStd", "parts/gasket.FCStd", "stack.FCStd", "drawing.FCStd"), "changes"),
        "parts/tag.FCStd": "not checked",
    }
    assert by_path(found)["parts/plate.FCStd"]["unweighed"] == ["parts/plate.FCStd"]
    assert by_path(found)["parts/gasket.FCStd"]["disposition"]["action"] == "use as is"  # it only lies lower
    assert by_path(found)["drawing.FCStd"]["drawings"] == ["Sheet 1"]
    assert len(found["not_checked"]) == 1
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}


def test_a_cell_that_nothing_reads_and_a_value_that_stays(tmp_path):
    assert what_if(linked(tmp_path), "master.FCStd", "spare=9")["affected"] == []
    assert what_if(tmp_path, "master.FCStd", "pin=4")["affected"] == []
    assert "no field wdith" in refused("impact", "master.FCStd", "--set", "Sheet.wdith=1", cwd=tmp_path)


def test_a_varied_copy_changes_though_its_source_does_not(tmp_path):
    found = by_path(what_if(linked(tmp_path), "master.FCStd", "pin=4.2"))
    assert found["parts/bolt.FCStd"]["verdict"] == "same"
    assert found["parts/long bolt.FCStd"]["verdict"] == "changes"
    assert found["parts/long bolt.FCStd"]["volume"] == approx([4 * pi * 20, 4 * pi * 21])


@pytest.mark.parametrize(
    ("radius", "expected"),
    [
        (4.4, []),
        (4.8, [("clearance", 1, 0.2)]),
        (5, [("clearance", 1, 0)]),
        (5.5, [("interference", 0, 5 * pi * 5.25)]),
    ],
)
def test_lost_clearance_and_new_interference(tmp_path, radius, expected):
    clashes = what_if(linked(tmp_path), "master.FCStd", f"pin={radius}")["clashes"]
    assert [(c["kind"], c["old"], c["new"]) for c in clashes] == [approx(each, abs=1e-6) for each in expected]
    assert all((c["assembly"], c["first"], c["second"]) == ("stack.FCStd", "Axle", "Base") for c in clashes)


def test_an_overlap_from_before_is_not_new_but_a_moved_instance_makes_one(tmp_path):
    members = instance("a", "cube.part.toml") + instance("b", "cube.part.toml", (8, 0, 0))
    write(tmp_path, cube_part=box([10, 10, 10]), top_asm=members + instance("c", "cube.part.toml", (0, 30, 0)))
    assert what_if(tmp_path, "cube.part.toml", "block.size[2]=9")["clashes"] == []
    (clash,) = what_if(tmp_path, "top.asm.toml", "c.at=[-9, 0, 0]")["clashes"]
    assert (clash["first"], clash["second"], clash["new"]) == ("a", "c", approx(100))
    run("impact", "top.asm.toml", "--set", "c.at=[-9, 0, 0]", "--exit-code", status=1, cwd=tmp_path)


def test_shared_variables_reach_only_their_readers(tmp_path):
    shared = 'shared = ["all.vars.toml"]\n'
    rounded = '[[feature]]\nname = "edge"\nkind = "fillet"\nradius = "t"\nedges = ["block.top & block.left"]\n'
    write(
        tmp_path,
        sizes_vars="[variables]\nt = 2\nw = 10\n",
        all_vars='shared = ["sizes.vars.toml"]\n[variables]\nspare = 1\n',
        thick_part=shared + box([10, 10, "t"]),
        wide_part=shared + box(["w", 10, 1]),
        pierced_part=shared + box([10, 10, 1]) + box([1, 1, "t"], name="notch", op="cut"),
        round_part=shared + box([10, 10, 3]) + rounded,
    )
    found = verdicts(what_if(tmp_path, "sizes.vars.toml", "t=4"))
    parts = {path: verdict for path, verdict in found.items() if path.endswith(".part.toml")}
    assert parts == {"thick.part.toml": "changes", "pierced.part.toml": "same", "round.part.toml": "fails"}


def test_equal_measures_are_not_taken_for_an_equal_shape(tmp_path):
    def plate(*centres):
        return box([40, 40, 2], (-20, -20, 0)) + "".join(bore(1, (*at, -1), f"h{n}") for n, at in enumerate(centres))

    committed(write(tmp_path, plate_part=plate((10, 0), (0, 10), (-10, 0), (0, -10))))
    write(tmp_path, plate_part=plate((6, 8), (-8, 6), (-6, -8), (8, -6)))
    assert run("impact", "--json", cwd=tmp_path).json["changed"][0]["verdict"] == "changes"


def test_the_working_copy_revisions_and_releases(tmp_path):
    save_later(linked(tmp_path, commit=True), "plate.FCStd")
    found = run("impact", "--json", cwd=tmp_path).json
    (plate,) = found["changed"]
    assert (plate["changes"], plate["owner"]) == (["Bore: radius 5 mm → 6 mm"], "Designer")
    assert by_path(found)["parts/gasket.FCStd"]["volume"] == approx([2 * (1200 - 25 * pi), 2 * (1200 - 36 * pi)])
    assert by_path(found)["parts/gasket.FCStd"]["stale"] and "stale" not in by_path(found)["stack.FCStd"]
    write(tmp_path, other_part=box([1, 1, 1]))
    committed(tmp_path)
    assert run("impact", cwd=tmp_path).lines[1] == "No part has changed."
    assert by_path(run("impact", "HEAD~1", "HEAD", "--no-rebuild", "--json", cwd=tmp_path).json, "changed").keys() == {
        *("parts/plate.FCStd", "other.part.toml")
    }
    for words in (("HEAD~1", "HEAD", "parts"), ("stack.FCStd@HEAD~1", "stack.FCStd"), ("HEAD~1", "stack.FCStd")):
        confined = run("impact", *words, "--no-rebuild", "--json", cwd=tmp_path).json
        assert by_path(confined, "changed").keys() == {"parts/plate.FCStd"}
        assert by_path(confined).keys() == by_path(found).keys()


def test_a_released_part_needs_a_new_letter(tmp_path):
    committed(write(tmp_path, cube_part=box([10, 10, 10])))
    run("release", "issue", "cube.part.toml", cwd=tmp_path)
    committed(write(tmp_path, cube_part=box([10, 10, 9])))
    (cube,) = run("impact", "cube.part.toml@A", "cube.part.toml", "--json", cwd=tmp_path).json["changed"]
    assert (cube["release"], cube["needs_letter"], cube["volume"]) == ("A", True, approx([1000, 900]))
    run("release", "issue", "cube.part.toml", cwd=tmp_path)
    for words in (("cube.part.toml@A", "cube.part.toml@B"), ("HEAD~1",)):
        (cube,) = run("impact", *words, "--json", cwd=tmp_path).json["changed"]
        assert (cube["released_as"], cube["needs_letter"]) == ("B", False)
    (cube,) = run("impact", "cube.part.toml", "--set", "block.size[2]=8", "--json", cwd=tmp_path).json["changed"]
    assert cube["needs_letter"]


def test_a_removed_file_or_feature_breaks_its_users(tmp_path):
    (linked(tmp_path, commit=True) / "parts/pin.FCStd").unlink()
    found = run("impact", "--json", cwd=tmp_path).json
    assert [(each["kind"], each["path"]) for each in found["broken"]] == [("missing", "stack.FCStd")]
    assert verdicts(found) == {"stack.FCStd": "fails"}
    (tmp_path / "parts/pin.FCStd").write_bytes(Repository(tmp_path).read("parts/tag.FCStd"))
    (problem,) = run("impact", "--no-rebuild", "--json", cwd=tmp_path).json["broken"][:1]
    assert problem["text"] == "Axle links to Pin, which parts/pin.FCStd lacks"


def test_a_collision_is_found_at_the_level_where_the_parts_meet(tmp_path):
    pair = instance("a", "cube.part.toml") + instance("b", "fixed.part.toml", (0, 50, 0))
    top = instance("pair", "pair.asm.toml", (100, 0, 0)) + instance("wall", "fixed.part.toml", (112, 0, 0))
    write(tmp_path, cube_part=box([10, 10, 10]), fixed_part=box([10, 10, 10]), pair_asm=pair, top_asm=top)
    (clash,) = what_if(tmp_path, "cube.part.toml", "block.size[0]=13")["clashes"]
    assert (clash["assembly"], clash["first"], clash["second"]) == ("top.asm.toml", "pair", "wall")
    assert (clash["new"], clash["at"]) == (approx(100), approx([112.5, 5, 5]))


def test_a_step_file_gets_a_verdict_and_a_decision(tmp_path):
    run("build", "cube.part.toml", "-o", "bought.step", cwd=write(tmp_path, cube_part=box([10, 10, 10])))
    committed(write(tmp_path, top_asm=instance("a", "bought.step")))
    run("build", "cube.part.toml", "--set", "block.size[2]=8", "-o", "bought.step", cwd=tmp_path)
    found = run("impact", "--json", cwd=tmp_path).json
    (bought,) = found["changed"]
    assert (bought["volume"], bought["disposition"]["action"]) == (approx([1000, 800]), "rework")
    assert bought["changes"] and verdicts(found) == {"top.asm.toml": "changes"}


def test_a_moved_part_is_the_same_part(tmp_path):
    committed(write(tmp_path, cube_part=box([1, 1, 1]), top_asm=instance("a", "cube.part.toml")))
    (tmp_path / "cube.part.toml").rename(tmp_path / "die.part.toml")
    found = run("impact", "--json", cwd=write(tmp_path, top_asm=instance("a", "die.part.toml"))).json
    assert {part["path"]: part["verdict"] for part in found["changed"]} == {
        "die.part.toml": "same",
        "top.asm.toml": "same",
    }


def test_a_change_runs_through_a_derivation_link(tmp_path):
    link = '[[link]]\nname = "pass"\nrule = "cutout"\nreference = "bar"\ntarget = "frame"\nclearance = 1\n'
    panel = instance("frame", "frame.part.toml") + instance("bar", "bar.part.toml", (40, 20, -50)) + link
    write(tmp_path, frame_part=box([100, 60, 2]), bar_part=box([10, 10, 100]), panel_asm=panel)
    run("propagate", "--yes", cwd=tmp_path)
    assert "frame.part.toml" in by_path(run("impact", "bar.part.toml", "--json", cwd=tmp_path).json)
    assert "frame.part.toml" in by_path(what_if(tmp_path, "bar.part.toml", "block.size[0]=14", "--no-rebuild"))
    found = what_if(tmp_path, "bar.part.toml", "block.size[0]=14")
    frame = by_path(found)["frame.part.toml"]
    assert (frame["via"], frame["stale"], frame["disposition"]["action"]) == (["bar.part.toml"], True, "rework")
    assert frame["volume"][0] - frame["volume"][1] == approx(4 * 12 * 2)
    assert found["clashes"] == []
    assert "frame.part.toml" not in by_path(what_if(tmp_path, "bar.part.toml", "block.size[2]=120"))


def test_a_committed_file_is_read_without_the_store_through_a_chain_of_versions(tmp_path):
    from partrev.repo.layout import database_of
    from partrev.storage.packing import peek_object
    from partrev.storage.records import content_hash

    repository, texts = Repository.init(tmp_path), [box([10 + n, 10, 10]) for n in range(4)]
    for text in texts:
        write(tmp_path, plate_part=text)
        repository.commit("work", author="Designer <designer@example.org>")
    assert [peek_object(database_of(tmp_path), content_hash(text.encode())).decode() for text in texts] == texts
    assert peek_object(database_of(tmp_path), content_hash(b"never stored")) is None


def test_an_old_version_that_does_not_read_is_not_checked(tmp_path):
    repository, sized = Repository.init(tmp_path), 'shared = ["sizes.vars.toml"]\n' + box((10, 10, 10))
    write(tmp_path, first_part=box((1, 1, 1)))
    repository.commit("First", author="Designer")
    write(tmp_path, sizes_vars="[variables]\nwidth = 10\n")
    write(tmp_path, **dict.fromkeys(("a_part", "b_part"), sized.replace("[10,", '["width",')))
    found = run("impact", "HEAD", "a.part.toml", "--json", cwd=tmp_path).json
    assert verdicts(found) == {"b.part.toml": "not checked"}
