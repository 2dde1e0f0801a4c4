"""`propagate` and `link`, as a user runs them."""

import os
import random
import shutil
import subprocess
import sys
from math import pi
from pathlib import Path

import pytest
from pytest import approx

from partrev import Repository, build
from partrev.api.links import list_links, propagate
from partrev.base.errors import PartrevError
from partrev.repo.part_arguments import open_part
from tests.links.structures import (
    PLATE,
    SECTIONS,
    around,
    assembly,
    bar,
    box,
    frame,
    hole,
    instance,
    link,
    opening,
    panel,
    part,
    snapshot,
    stringer,
    volume,
)
from tests.transcript import refused, run

CONTRACT = """\
[[instance]]
name = "frame1"
part = "frame.part.toml"

[[instance]]
name = "stringer1"
part = "stringer.part.toml"
at = [40, 20, -50]

[[link]]
name = "pass1"
rule = "cutout"
reference = "stringer1"
target = "frame1"
clearance = 2.54
"""


def states(**options):
    return {each.name: each.state for each in list_links(**options)}


def committed():
    run("init"), run("commit", "-m", "Start")
    return Repository()


def two_frames(second="aft", at=(0, 0, 100), **place):
    frames = [instance("frame1", "frame"), instance("frame2", second, at, **place)]
    links = [link("pass1", "stringer1", "frame1"), link("pass2", "stringer1", "frame2")]
    assembly([*frames, instance("stringer1", "stringer", (100, 30, -50))], links)


def append(path, text):
    Path(path).write_text(Path(path).read_text() + text)


def test_the_contracts_example_in_a_plain_folder():
    frame(), bar(), Path("panel.asm.toml").write_text(CONTRACT)
    before = snapshot()
    assert "Nothing was written" in run("propagate").out
    assert run("propagate", "--yes", "--dry-run", "--json").json["files"][0]["path"] == "frame.part.toml"
    assert snapshot() == before
    run("link", "list", "--exit-code", status=1)
    run("propagate", "--yes")
    assert run("build", "frame.part.toml", "--json").json["solids"][0]["volume"] == approx(PLATE - 3 * around(20, 10))
    assert run("propagate", "--yes").out == "Nothing to do: 1 link up to date.\n"
    os.remove("panel.asm.toml"), os.remove("stringer.part.toml")  # the feature stands by itself
    run("propagate", "--yes")
    assert opening() == approx(around(20, 10))


def test_one_revision_holds_the_change_and_its_effects_and_their_events_name_the_link():
    frame(), frame("aft"), bar(), two_frames(), frame("other")
    repository = committed()
    run("propagate", "--yes")
    bar(width=30), run("set", "aft.part.toml", "web.size[0]=210"), run("set", "other.part.toml", "web.size[0]=9")
    assert run("propagate", "--yes", "--json").json["revision"] == repository.resolve("HEAD")
    assert len(repository.log()) == 3
    assert {path: [event.cause for event in events] for path, events in repository.events().items()} == {
        "stringer.part.toml": [""],
        "frame.part.toml": ["link pass1 of panel.asm.toml, from stringer1 (stringer.part.toml)"],
        "aft.part.toml": ["", "link pass2 of panel.asm.toml, from stringer1 (stringer.part.toml)"],
    }
    assert [change.path for change in repository.status().changes] == ["other.part.toml"]
    assert build("frame.part.toml@HEAD~1").solids[0].volume == approx(PLATE - 3 * around(20, 10))
    assert repository.verify().ok


def test_a_change_that_leaves_the_imprint_does_nothing():
    frame(), bar(), panel()
    repository = committed()
    run("propagate", "--yes")
    assert states(check=False) == {"pass1": "current"}
    bar("stringer", 20, 10, hole("far", [10, 0, 300], 2, axis="+Y"))
    panel(at=(100, 30, -80)), run("set", "frame.part.toml", "web.size[2]=5")
    before = snapshot()
    assert states(check=False) == {"pass1": "unchecked"}
    assert not propagate().edits
    assert (snapshot(), len(repository.log()), states(check=False)) == (before, 2, {"pass1": "current"})


def test_a_reference_that_leaves_closes_its_opening_and_so_does_a_link_that_goes():
    frame(), bar(), panel()
    original = snapshot()["frame.part.toml"]
    for leave in (
        lambda: panel(at=(100, 30, 50)),
        lambda: panel(suppressed=True),
        lambda: run("link", "remove", "panel.asm.toml", "pass1"),
    ):
        panel(), propagate(), leave()
        assert propagate().written
        assert snapshot()["frame.part.toml"] == original


def test_the_authors_text_and_features_are_kept():
    text = '\ufeff# mine\r\n[[feature]]\r\nname = "pass1"  # the web\r\nkind = "box"\r\nsize = [200, 100, 3]\r\n'
    Path("frame.part.toml").write_bytes(text.encode("utf-16-le")), bar(), panel()
    propagate()
    written = Path("frame.part.toml").read_bytes().decode("utf-16-le")
    assert written.startswith(text) and "\n" not in written.replace("\r\n", "")
    more = '[[feature]]\nname = "lead"  # eases it in\nkind = "chamfer"\nedges = "pass1_2.side & pass1.top"\nsize = 1\n'
    Path("frame.part.toml").write_text(written + more)
    assert not propagate().edits
    bar(width=30), propagate()
    rim = (80 + 2 * pi * (2.54 + 1 / 3)) / 2  # by Pappus
    assert volume("frame") == approx(PLATE - 3 * around(30, 10) - rim)
    assert "# eases it in" in Path("frame.part.toml").read_text()


def test_material_that_is_added_later_is_cut_too():
    frame(), bar(), panel(), propagate()
    append("frame.part.toml", '[[feature]]\nname = "pad"\nkind = "box"\nsize = [60, 40, 2]\nat = [80, 15, 3]\n')
    assert states() == {"pass1": "stale"}
    propagate()
    assert volume("frame") == approx(PLATE + 4800 - 5 * around(20, 10))


def test_instances_share_their_part_until_they_need_different_cuts():
    frame(), bar(), two_frames("frame")
    repository = committed()
    assert list(propagate().files) == ["frame.part.toml"]
    shared = snapshot()

    run("set", "panel.asm.toml", "frame2.at.x=10")
    propagate()
    assert (opening(), opening("panel-frame1"), opening("panel-frame2")) == approx((0, *[around(20, 10)] * 2))
    assert volume("panel.asm.toml") == approx(2 * (PLATE - 3 * around(20, 10)) + 80000)
    run("set", "frame.part.toml", "web.size[1]=50")  # a derived part follows its base by itself
    assert volume("panel-frame2") == approx(PLATE / 2 - 3 * around(20, 10))

    run("set", "frame.part.toml", "web.size[1]=100"), run("set", "panel.asm.toml", "frame2.at.x=0")
    propagate()
    assert snapshot() == shared
    assert not repository.status().changes and repository.verify().ok


def test_a_derived_part_with_the_authors_own_feature_stays():
    frame(), bar(), two_frames("frame", (10, 0, 100)), propagate()
    append("panel-frame2.part.toml", '[[feature]]\nname = "mine"\nkind = "hole"\non = "base.top"\nat = [9, 9, 0]\n')
    append("panel-frame2.part.toml", 'diameter = 2\ndepth = "through"\n')
    run("set", "panel.asm.toml", "frame2.at.x=0"), propagate()
    assert opening("panel-frame2") == approx(around(20, 10) + pi)


def test_a_step_target_gets_a_derived_part_and_a_copied_instance_its_own():
    frame("plate"), build("plate.part.toml", output="frame.step"), bar(), panel(target="frame.step")
    step = snapshot()["frame.step"]
    assert list(propagate().files) == ["panel-frame1.part.toml", "panel.asm.toml"]
    assert snapshot()["frame.step"] == step and opening("panel-frame1") == approx(around(20, 10))
    shutil.copy("panel.asm.toml", "copy.asm.toml"), run("set", "copy.asm.toml", "pass1.clearance=1")
    propagate()
    assert (opening("panel-frame1"), opening("copy-frame1")) == approx((around(20, 10), around(20, 10, 1)))


def test_a_link_reaches_into_a_sub_assembly_in_another_folder():
    frame("parts/frame"), bar("parts/stringer")
    assembly([instance("frame1", "..\\parts\\frame.part.toml", (10, 0, 0))], path="bays/bay")
    bays = [instance("a", "bays/bay.asm.toml"), instance("b", "bays/bay.asm.toml", (0, 0, 99))]
    instances = [*bays, instance("stringer1", "parts/stringer", (100, 30, -50))]
    assembly(instances, [link("pass1", "stringer1", "a.frame1")])
    assert "a.frame1 and b.frame1 need different cuts" in propagate().failed[0].text
    assembly(instances, [link("pass1", "stringer1", "a.frame1"), link("pass2", "stringer1", "b/frame1")])
    propagate()
    assert opening("parts/frame") == approx(around(20, 10))
    assert open_part("parts/frame.part.toml").reading.model["pass1"].value("link") == "../panel.asm.toml#pass1"


def stack(*links):
    frame("skin"), frame("doubler"), part("strap", box("strap", [50, 20, 2]), hole("rivet", [10, 10, 0], 2))
    parts = [
        instance("strap", "strap", (9, 9, 3)),
        instance("skin", "skin"),
        instance("doubler", "doubler", (0, 0, -3)),
    ]
    assembly(parts, [link(f"{a}_{b}", a, b, "holes", allowance=1) for a, b in links])


def test_a_chain_is_followed_to_its_end():
    stack(("skin", "doubler"), ("strap", "skin"))
    assert [each.name for each in propagate().stale] == ["strap_skin", "skin_doubler"]
    run("set", "strap.part.toml", "rivet.radius=3")
    propagate("strap.part.toml")
    assert (opening("skin"), opening("doubler")) == approx((pi * 3.5**2, pi * 4**2))


def test_a_cycle_is_refused_by_name():
    stack(("strap", "skin"), ("skin", "doubler"), ("doubler", "strap"))
    before = snapshot()
    assert "strap_skin → skin_doubler → doubler_strap → strap_skin" in run("propagate", "--yes", status=1).out
    assert snapshot() == before


def test_a_reference_that_is_made_from_its_own_target_is_refused():
    part("frame", box("web", [200, 100, 3]), hole("pilot", [50, 50, 0], 2))
    part("stringer", {"name": "copy", "kind": "import", "file": "frame.part.toml"})
    panel("holes", at=(0, 0, 3), allowance=1)
    assert "never settles" in propagate().failed[0].text


@pytest.mark.parametrize("fault", ["reference", "rule", "consumed", "read-only", "disk", "commit", "interrupt"])
def test_a_failure_half_way_changes_nothing(fault, monkeypatch):
    frame(), frame("rear"), bar(), two_frames("rear")
    repository = committed()
    if fault == "reference":
        append("panel.asm.toml", '[[instance]]\nname = "x"\npart = "gone.step"\n')
        run("set", "panel.asm.toml", "pass2.reference=x")
    elif fault == "rule":
        run("set", "panel.asm.toml", "pass2.rule=joggle")
    elif fault == "consumed":
        run("set", "panel.asm.toml", "pass2.clearance=500")
    elif fault == "read-only":
        os.chmod("rear.part.toml", 0o444)
    elif fault == "commit":
        monkeypatch.setattr("partrev.storage.history.History.set_ref", lambda *_: fail(PartrevError("no room")))
    else:
        error, write = KeyboardInterrupt() if fault == "interrupt" else PartrevError("no room"), os.replace
        monkeypatch.setattr(
            os, "replace", lambda draft, at: fail(error) if "rear.part" in str(at) else write(draft, at)
        )
    before = snapshot()
    run("propagate", "--yes", status=1 if fault in ("reference", "rule", "consumed") else 2)
    assert snapshot() == before and len(repository.log()) == 1


def fail(error):
    raise error


def test_after_a_kill_the_next_propagation_makes_the_whole_revision():
    frame(), frame("aft"), bar(), two_frames()
    repository = committed()
    script = "import os, partrev.api.links as l, partrev; partrev.Repository.commit = lambda *a, **k: os._exit(9)"
    assert subprocess.run([sys.executable, "-c", f"{script}; l.propagate()"]).returncode == 9
    left = snapshot()
    preview = propagate(approve=False)
    assert snapshot() == left
    done = propagate()
    assert len(done.stale) == 2 and preview.edits == done.edits
    assert len(repository.log()) == 2 and not repository.status().changes


def with_a_derived_part(**options):
    frame(), bar()
    instances = [
        instance("f1", "frame"),
        instance("f2", "frame", (0, 0, 900)),
        instance("s", "stringer", (40, 20, -50)),
    ]
    assembly(instances, [link("pass1", "s", "f1")])
    committed()
    propagate(**options)
    run("link", "remove", "panel.asm.toml", "pass1")
    return Path("panel-f1.part.toml")


@pytest.mark.parametrize(("old", "new"), [("[[", "# Deburr.\n[["), ("kind", 'label = "Hardened"\nkind'), ("2.54", "3")])
def test_a_derived_part_with_edits_that_are_not_committed_goes_only_by_force(old, new):
    derived = with_a_derived_part()
    derived.write_text(derived.read_text().replace(old, new, 1))
    before = snapshot()
    assert "your edits to it would be lost" in refused("propagate", "--yes")
    assert snapshot() == before
    run("propagate", "--yes", "--force")
    assert not derived.exists()


def test_a_derived_part_that_only_propagate_wrote_goes_though_it_was_never_committed():
    derived = with_a_derived_part(commit=False)
    propagate()
    assert not derived.exists()


def test_a_derived_part_whose_base_was_moved_stays():
    derived = with_a_derived_part()
    derived.write_text(derived.read_text().replace('kind = "import"', 'kind = "import"\nat = [0, 0, 1]'))
    propagate()
    assert "at = [0, 0, 1]" in derived.read_text() and volume(derived.name) == approx(PLATE)


def test_a_file_that_changes_after_the_preview_stops_it():
    frame(), bar(), panel()
    with pytest.raises(PartrevError, match=r"stringer\.part\.toml: it changed after the preview"):
        propagate(approve=lambda plan: bar(width=30) or True)
    assert opening() == approx(0)


@pytest.mark.parametrize("seed", range(int(os.environ.get("PARTREV_SEEDS", 2))))
def test_after_any_edits_it_equals_making_the_links_afresh(seed, monkeypatch):
    rng = random.Random(seed)
    choices = {
        "shape": lambda: rng.choice(list(SECTIONS)),
        "x": lambda: rng.choice([40, 90, 100]),
        "shift": lambda: rng.choice([0, 5]),
        "rule": lambda: rng.choice(["cutout", "joggle"]),
        "radius": lambda: rng.choice([2, 3]),
        "links": lambda: [rng.random() < 0.8 for _ in range(6)],
    }
    now = {key: pick() for key, pick in choices.items()}

    def draw():
        stringer(SECTIONS[now["shape"]]), bar("rod")
        part("clip", box("clip", [20, 20, 2]), hole("rivet", [10, 10, 0], now["radius"]))
        frames = [instance("f1", "frame"), instance("f2", "frame", (now["shift"], 0, 99))]
        bars = [instance("s1", "stringer", (now["x"], 0, -50)), instance("s2", "rod", (105, 15, -50))]
        stack = [instance("clip", "clip", (9, 70, 203)), instance("f3", "aft", (0, 0, 200))]
        ends = [("s1", "f1", now["rule"]), ("s1", "f2", now["rule"]), ("s2", "f3", "cutout"), ("s1", "f3", "cutout")]
        ends += [("f3", "f4", "holes"), ("clip", "f3", "holes")]
        links = [link(f"{a}_{b}", a, b, rule) for (a, b, rule), on in zip(ends, now["links"], strict=True) if on]
        instances = [*frames, *bars, *stack, instance("f4", "doubler", (0, 0, 197))]
        if Path("panel.asm.toml").exists():
            model = open_part("panel.asm.toml").reading.model
            instances = [
                each | ({"derived": d} if (d := model[each["name"]].value("derived")) else {}) for each in instances
            ]
        assembly(instances, links)

    def result(folder):
        with monkeypatch.context() as patch:
            if not Path(folder).exists():
                for name in ("frame", "aft", "doubler"):
                    frame(f"{folder}/{name}")
                Repository.init(folder)  # for a cache of its own
            patch.chdir(folder)
            draw()
            assert not propagate(commit=False).failed
            return {path: open_part(path).reading.model for path in snapshot()}

    for step in range(4):
        assert result("edited") == result(f"afresh{step}")
        now |= {key: choices[key]() for key in rng.sample(list(choices), 2)}


def test_find_gives_every_crossing_one_way_round_and_links_them():
    frame(), frame("aft"), stringer(SECTIONS["T"]), part("skin", box("skin", [200, 1, 400]))
    frames = [instance("f1", "frame"), instance("f2", "aft", (0, 0, 300)), instance("skin", "skin", (0, -1, -50))]
    places = {"s1": (40, 0, -50), "short": (100, 0, 100), "outside": (300, 0, -50)}
    assembly([*frames, *(instance(name, "stringer", at) for name, at in places.items())])
    run("link", "add", "panel.asm.toml", "s1", "f1", "--rule", "joggle", "--set", "radius=2", "--name", "first")
    assert run("link", "find", "panel.asm.toml").lines == [
        "s1 through f1: T section, link first",
        "s1 through f2: T section, no link",
        "short through f2: T section, no link",
        "3 crossings, 2 with no link. Link them with --add.",
    ]
    run("link", "find", "panel.asm.toml", "--add", "--clearance", "2 mm"), run("propagate", "--yes")
    assert [each["name"] for each in run("link", "list", "aft.part.toml", "--json").json["links"]] == [
        "s1_f2",
        "short_f2",
    ]
    assert opening("aft") == approx(2 * (34 * 4 + 6 * 23 - 4 * (4 - pi)))
    assert run("link", "find", "panel.asm.toml").lines[-1] == "3 crossings, 0 with no link."


def test_add_refuses_what_would_not_work_and_leaves_the_file():
    frame(), bar(), panel(at=(100, 30, 50))
    before, add = snapshot(), ("link", "add", "panel.asm.toml")
    assert "stringer1 does not meet frame1" in run(*add, "stringer1", "frame1", status=1).err
    assert "a cycle of links" in run(*add, "frame1", "stringer1", status=1).err
    assert "Did you mean frame1?" in refused(*add, "stringer1", "frame2")
    assert "Did you mean joggle?" in refused(*add, "stringer1", "frame1", "--rule", "jogle")
    assert "must be at least 0 mm" in refused(*add, "stringer1", "frame1", "--clearance", "-1")
    assert "not a native assembly" in refused("link", "add", "frame.part.toml", "a", "b")
    assert snapshot() == before


def test_a_damaged_assembly_stops_all_but_the_links_that_are_asked_for():
    frame(), bar(), panel(), Path("old.asm.toml").write_text("[[instance]\n")
    assert "old.asm.toml: not valid TOML" in run("propagate", "--yes", status=1).out
    run("propagate", "--yes", "panel.asm.toml")
    assert opening() == approx(around(20, 10))


def test_status_names_a_target_that_may_be_behind_and_builds_nothing():
    frame(), bar(), panel(), committed(), propagate()
    assert not Repository().status(stale=True).stale
    bar(width=30)
    assert "frame.part.toml: may be stale" in run("status").out
    list_links()
    assert "frame.part.toml: link pass1 of panel.asm.toml is stale" in run("status").out
    propagate()
    assert "stale" not in run("status").out


@pytest.mark.parametrize("in_repository", [False, True])
def test_build_warns_of_a_stale_link_until_it_is_propagated(in_repository):
    def warnings(path):
        return run("build", path).err

    frame("parts/frame"), bar(), panel(target="parts/frame")
    if in_repository:
        committed()
    for width in (20, 30):
        bar(width=width)
        assert "link pass1 of panel.asm.toml" in warnings("parts/frame.part.toml")
        assert "partrev propagate" in warnings("panel.asm.toml") and not warnings("stringer.part.toml")
        propagate()
        assert not warnings("parts/frame.part.toml") and not warnings("panel.asm.toml")


def test_a_build_that_sees_only_some_assemblies_does_not_keep_the_cut_of_a_link_that_went():
    frame(), bar()
    members = [instance("frame1", "../frame.part.toml"), instance("bar", "../stringer.part.toml", (100, 30, -50))]
    assembly(members, [link("pass1", "bar", "frame1")], path="bay/bay")
    propagate()
    assembly(members, path="bay/bay"), assembly([instance("blink", "frame")])
    run("build", "frame.part.toml")
    assert list(propagate().files) == ["frame.part.toml"]
