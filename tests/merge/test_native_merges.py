import json
import math
import shutil
import subprocess
import sys
import tomllib

import pytest

from partrev.api.build import build
from partrev.api.merge import merge_file
from partrev.base.errors import PartrevError
from partrev.parts.opening import open_bytes
from tests.transcript import refused, run

PLATE = """\
# A plate.
[variables]
w = 40  # across

# The blank.
[[feature]]
name = "plate"
kind = "box"
size = ["w", 30, 10]

[[feature]]
name = "bore"
kind = "cylinder"
op = "cut"
at = [10, 10, 0]
radius = 2  # for the shaft
height = 20
"""
BORE = PLATE[PLATE.rindex("\n[[feature]]") :]


def cylinder(name, x, y=20, radius=2, op="cut"):
    head = f'\n[[feature]]\nname = "{name}"\nkind = "cylinder"\nop = "{op}"\n'
    return head + f"at = [{x}, {y}, 0]\nradius = {radius}\nheight = 20\n"


def chamfer(of):
    return (
        f'\n[[feature]]\nname = "lead"\nkind = "chamfer"\nedges = "{of}.side & plate.top"\nsize = "{of}.radius / 4"\n'
    )


def part(text, path="plate.part.toml"):
    return open_bytes(path, lambda: text.encode() if isinstance(text, str) else text, lambda _: None)


def merge(ours, theirs, base=PLATE, path="plate.part.toml", **options):
    return merge_file(*(part(text, path) for text in (base, ours, theirs)), **options)


def edit(old, new, text=PLATE):
    assert old in text
    return text.replace(old, new)


def volume(merged):
    assert not merged.conflicts
    return build(part(merged.data)).solids[0].volume


def ids(merged):
    return [conflict.id for conflict in merged.conflicts]


def test_each_component_of_a_size_is_a_field_and_both_sides_comments_stay():
    ours = edit("# The blank.", "# The sawn blank.", edit("30, 10]", "35, 10]"))
    theirs = edit("for the shaft", "for the pin", edit("30, 10]", '30, "1/2 in"]'))
    merged = merge(edit("radius = 2 ", "radius = 3 ", ours), theirs)
    assert merged.data.decode() == edit(
        "2  # for the shaft", "3  # for the pin", edit("35, 10]", '35, "1/2 in"]', ours)
    )
    assert merged.verified and volume(merged) == pytest.approx((40 * 35 - 9 * math.pi) * 12.7)


@pytest.mark.parametrize(
    "theirs, name", [(edit("w = 40", "w = 60"), "w"), (edit('"w", 30', "60, 30"), "plate.size[0]")]
)
def test_one_width_two_ways_is_a_conflict_through_a_variable_too(theirs, name):
    ours = edit("w = 40", "w = 50")
    (conflict,) = merge(ours, theirs).conflicts
    assert (conflict.id, conflict.base, conflict.ours, conflict.theirs) == (name, 40, 50, 60)
    for answer, width in (("ours", 50), ("theirs", 60), ("value:5.5 cm", 55)):
        merged = merge(ours, theirs, resolutions={name: answer})
        assert volume(merged) == pytest.approx((width * 30 - 4 * math.pi) * 10)


def test_the_same_value_in_other_units_and_a_formula_that_still_reads_the_variable_are_no_conflict():
    assert not merge(edit("w = 40", "w = 50"), edit("w = 40", 'w = "5 cm"')).conflicts
    assert volume(merge(edit("w = 40", "w = 50"), edit('"w"', '"w + 5"'))) == pytest.approx(16500 - 40 * math.pi)


def test_two_features_of_one_name_are_both_kept_and_what_refers_to_the_renamed_one_follows():
    merged = merge(PLATE + cylinder("hole", 20), PLATE + cylinder("hole", 30, radius=4) + chamfer("hole"))
    lead = next(each for each in tomllib.loads(merged.data.decode())["feature"] if each["name"] == "lead")
    assert (lead["edges"], lead["size"]) == ("hole2.side & plate.top", "hole2.radius / 4")
    assert volume(merged) == pytest.approx(12000 - 240 * math.pi - 2 * math.pi * (4 + 1 / 3) / 2)


def test_an_edit_follows_a_feature_that_the_other_side_renamed():
    merged = merge(edit('"bore"', '"shaft"'), edit("radius = 2 ", "radius = 4 ") + chamfer("bore"))
    assert b"shaft.side" in merged.data and b"radius = 4  # for the shaft" in merged.data and merged.verified


@pytest.mark.parametrize(
    "theirs, name, kept",
    [(edit("radius = 2 ", "radius = 3 "), "bore:removed", 90), (PLATE + chamfer("bore"), "bore:needed", 40 + 13 / 24)],
)
def test_a_removal_conflicts_with_an_edit_and_with_a_new_use(theirs, name, kept):
    ours = edit("w = 40", "w = 50", edit(BORE, ""))
    assert ids(merge(ours, theirs)) == [name]
    assert volume(merge(ours, theirs, resolutions={name: "ours"})) == pytest.approx(15000)
    assert volume(merge(ours, theirs, resolutions={"*": "theirs"})) == pytest.approx(15000 - kept * math.pi)


def test_the_rebuild_finds_what_is_clean_as_text():
    slot = '\n[[feature]]\nname = "slot"\nkind = "box"\nop = "cut"\nat = [20, 0, 0]\nsize = [2, 25, 10]\n'
    assert ids(merge(edit("30, 10]", "24, 10]"), PLATE + slot)) == ["body:splits"]
    assert ids(merge(edit("w = 40", "w = 25"), PLATE + cylinder("hole", 35))) == ["hole:drowned"]
    ours, theirs = edit("30, 10]", "30, 0.4]"), PLATE + chamfer("bore")
    assert ids(merge(ours, theirs)) == ["lead:fails"]
    assert merge(ours, theirs, resolutions={"lead:fails": "theirs"}).data.decode() == theirs
    accepted = merge(ours, theirs, resolutions={"lead:fails": "accept"})
    assert accepted.verified is False and accepted.data == merge(ours, theirs, verify=False).data


def test_a_variable_that_one_side_removed_and_the_other_began_to_read():
    ours = edit("w = 40  # across\n", "", edit('"w"', "40"))
    assert [conflict.kind for conflict in merge(ours, edit("radius = 2 ", 'radius = "w / 10" ')).conflicts] == ["fails"]


def test_only_takes_one_features_changes():
    revision = edit("radius = 2 ", "radius = 3 ", edit("w = 40", "w = 50")) + cylinder("hole", 20)
    reverted = {name: merge(revision, PLATE, revision, only=[name]).data.decode() for name in ("bore", "hole", "w")}
    assert reverted["bore"] == edit("radius = 3 ", "radius = 2 ", revision)
    assert reverted["hole"] == edit(cylinder("hole", 20), "", revision)
    assert reverted["w"] == edit("w = 50", "w = 40", revision)
    with pytest.raises(PartrevError, match="no feature is called bor"):
        merge(revision, PLATE, revision, only=["bor"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_ours_keeps_its_encoding_and_line_ends_whatever_theirs_has(encoding):
    ours = edit("w = 40", "w = 50").replace("\n", "\r\n").encode(encoding)
    merged = merge(ours, PLATE + cylinder("hole", 20), verify=False)
    assert merged.data == (edit("w = 40", "w = 50") + cylinder("hole", 20)).replace("\n", "\r\n").encode(encoding)


def test_other_toml_merges_by_key_and_by_name():
    base = 'title = "a"\nloud = true\n\n[[item]]\nname = "x"\nat = [0, 0, 0]\n\n[limits]\nlow = 1 # mm\n'
    ours = edit("[0, 0, 0]", '[5, 0, 0]\n\n[[item]]\nname = "y"', edit("true", "false", base))
    theirs = edit("[0, 0, 0]", '[0, 0, 7]\n\n# New.\n[[item]]\nname = "z"', edit("low = 1", "low = 0", base))
    expected = edit('"y"', '"y"\n\n# New.\n[[item]]\nname = "z"', edit("0, 0]", "0, 7]", edit("= 1", "= 0", ours)))
    assert merge(ours, theirs, base, "notes.toml").data.decode() == expected
    assert ids(merge(ours, edit("[0, 0, 0]", "[6, 0, 0]", base), base, "notes.toml")) == ["x.at[0]"]
    assert ids(merge(ours, "not toml", base, "notes.toml")) == ["file"]


def test_openscad_merges_by_line_but_never_lets_one_definition_hide_another():
    base = "w = 40;\nh = 10;\ncube([w, 30, h]);\n"
    options = {"base": base, "path": "plate.scad", "verify": False}
    merged = merge(edit("40", "50", base), edit("10", "12", base), **options)
    assert (merged.data, merged.verified) == (b"w = 50;\nh = 12;\ncube([w, 30, h]);\n", False)
    assert ids(merge(edit("40", "50", base), edit("40", "60", base), **options)) == ["line1"]
    assert ids(merge("d = 1;\n" + base, base + "d = 2;\n", **options)) == ["d:defined"]


def test_other_files_merge_whole():
    assert merge(b"old", b"new", b"old", "a.pdf").data == b"new"
    assert ids(merge(b"one", b"two", b"old", "a.pdf")) == ["file"]
    assert merge(b"one", b"two", b"old", "a.pdf", resolutions={"file": "theirs"}).data == b"two"


def test_the_command(tmp_path):
    for name, width in (("base", 40), ("ours", 50), ("theirs", 60)):
        (tmp_path / f"{name}.part.toml").write_text(edit("w = 40", f"w = {width}"))
    command = ("merge-file", "base.part.toml", "ours.part.toml", "theirs.part.toml", "-o", "out.part.toml")
    (conflict,) = run(*command, "--json", status=1, cwd=tmp_path).json["conflicts"]
    assert (conflict["base"], conflict["ours"], conflict["theirs"]) == (40, 50, 60)
    assert not (tmp_path / "out.part.toml").exists()
    assert "It takes ours, theirs or a value" in refused(*command, "--resolve", "w=accept", cwd=tmp_path)
    assert "no conflict x" in refused(*command, "--ours", "--resolve", "x=1", cwd=tmp_path)
    assert run(*command, "--resolve", "w=55", cwd=tmp_path).lines == ["out.part.toml: merged and rebuilt"]
    assert (tmp_path / "out.part.toml").read_text() == edit("w = 40", "w = 55")


@pytest.mark.skipif(not shutil.which("git"), reason="no git")
def test_as_the_merge_driver_of_git(tmp_path):
    def git(*arguments):
        driver = f"{json.dumps(sys.executable)} -m partrev merge-file %O %A %B -o %A --path %P --no-rebuild"
        settings = ["-c", "user.name=a", "-c", "user.email=a@b", "-c", f"merge.partrev.driver={driver}"]
        subprocess.run(["git", *settings, *arguments], cwd=tmp_path, check=True, capture_output=True)

    def commit(text):
        (tmp_path / "plate.part.toml").write_text(text)
        git("add", ".")
        git("commit", "-m", "edit")

    git("init", "-b", "main")
    (tmp_path / ".gitattributes").write_text("*.part.toml merge=partrev\n")
    commit(PLATE)
    git("branch", "other")
    commit(edit("30, 10]", "35, 10]"))
    git("switch", "other")
    commit(edit("30, 10]", "30, 12]"))
    git("merge", "main", "-m", "merge")
    assert (tmp_path / "plate.part.toml").read_text() == edit("30, 10]", "35, 12]")


def test_a_feature_of_another_kind_is_still_that_feature():
    ours = edit('"cylinder"', '"sphere"', edit("height = 20\n", ""))
    assert volume(merge(ours, edit("radius = 2 ", "radius = 3 "))) == pytest.approx(12000 - 18 * math.pi)
    assert ids(merge(ours, edit("height = 20", "height = 5"))) == ["bore.height"]
