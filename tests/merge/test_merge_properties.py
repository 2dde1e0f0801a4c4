"""Laws of the merge, over random edits of a native part and over every pair of FreeCAD's edits of the bracket."""

import itertools
import tomllib
from copy import deepcopy
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from partrev.api.build import build
from partrev.api.merge import merge_file
from partrev.base.toml.editor import write_table
from partrev.diff.compare import compare_models
from partrev.merge.lines import merged_lines
from partrev.parts import formats
from partrev.parts.opening import open_bytes
from partrev.repo.part_arguments import open_part

FIXTURES = Path(__file__).parent.parent / "fixtures" / "edits"
HOLES = [f"hole{n}" for n in range(4)]


def cylinder(name, x, y, op="cut", radius=2):
    return {"name": name, "kind": "cylinder", "op": op, "at": [x, y, 0], "radius": radius, "height": 14}


BASE = [{"name": "plate", "kind": "box", "size": [100, 60, 10]}]
BASE += [cylinder(name, 15 + 20 * n, 15) for n, name in enumerate(HOLES)]

edits = st.lists(
    st.one_of(
        st.tuples(st.just("size"), st.integers(0, 2), st.integers(1, 3)),
        st.tuples(st.sampled_from(["radius", "y"]), st.sampled_from(HOLES), st.integers(1, 3)),
        st.tuples(st.sampled_from(["remove", "last"]), st.sampled_from(HOLES), st.none()),
        st.tuples(st.sampled_from(["add", "cut"]), st.sampled_from(["new", "newer"]), st.integers(0, 3)),
    ),
    min_size=1,
    max_size=4,
)


def edited(steps):
    features = {table["name"]: table for table in deepcopy(BASE)}
    for verb, what, amount in steps:
        if verb == "size":
            features["plate"]["size"][what] += amount
        elif verb in ("add", "cut"):  # they overlap, so their order shapes the solid
            features[what] = cylinder(what, 40 + 5 * amount, 45, verb, 5 if verb == "add" else 3.5)
        elif what in features and verb == "radius":
            features[what]["radius"] += amount
        elif what in features and verb == "y":
            features[what]["at"][1] += amount
        elif what in features:
            table = features.pop(what)
            features |= {what: table} if verb == "last" else {}
    return list(features.values())


def part(content, path="p.part.toml"):
    if isinstance(content, list):
        content = "\n".join(f"# {each['name']}\n" + write_table("[[feature]]", each) for each in content).encode()
    return open_bytes(path, lambda: content, lambda _: None)


def merge(*versions, **options):
    return merge_file(*map(part, versions), **{"verify": False, **options})


def tables(merged):
    return tomllib.loads(merged.data.decode())["feature"]


def fields(table):
    return {
        (key, at): item
        for key, value in table.items()
        for at, item in enumerate(value if isinstance(value, list) else [value])
    }


@given(edits)
def test_merging_with_the_base_is_the_identity(steps):
    commented = b"# Saved again.\n\n" + part(BASE).data  # other bytes, so that no short cut is taken
    side = edited(steps)
    assert tables(merge(BASE, side, commented)) == tables(merge(BASE, commented, side)) == side


@settings(max_examples=25)
@given(edits, edits)
def test_swapping_the_sides_gives_the_same_solid(ours, theirs):
    one, other = merge(BASE, edited(ours), edited(theirs)), merge(BASE, edited(theirs), edited(ours))
    assert {each.id for each in one.conflicts} == {each.id for each in other.conflicts}
    if not one.conflicts:
        (a,), (b,) = (build(part(each.data)).solids for each in (one, other))
        assert (a.volume, a.area, *a.centroid) == pytest.approx((b.volume, b.area, *b.centroid))


@given(edits, edits)
def test_a_revert_of_a_revert_is_the_original(first, later):
    revision, head = edited(first), edited(first + later)
    reverted = merge(revision, head, BASE)
    assume(not reverted.conflicts)
    noted = reverted.data + b"\n# Later.\n"
    assert tables(merge(reverted.data, noted, head)) == head


@settings(max_examples=200)
@given(edits, edits)
def test_no_edit_is_lost_without_a_conflict(ours, theirs):
    merged = merge(BASE, edited(ours), edited(theirs))
    assume(not merged.conflicts)
    result, base = ({table["name"]: table for table in each} for each in (tables(merged), BASE))
    for side in (edited(ours), edited(theirs)):
        assert result.keys().isdisjoint(base.keys() - {table["name"] for table in side})
        for table in side:
            if table["name"] in base:
                changes = fields(table).items() - fields(base[table["name"]]).items()
                assert changes <= fields(result.get(table["name"], {})).items()
            else:
                assert any({**each, "name": table["name"]} == table for each in result.values())


@given(st.lists(st.sampled_from("abc"), max_size=8), st.lists(st.sampled_from("abcd"), max_size=8))
def test_lines_that_one_side_changed_come_through_unchanged(base, side):
    for pair in ((side, base), (base, side), (side, side)):
        assert merged_lines(base, *pair, lambda *_: ["conflict"]) == side


def changes(old, new):
    """What the diff calls the author's own changes."""
    before, after, _ = formats.align(old.reading, new.reading)
    features = compare_models(before, after).features
    found = {(each.name, each.side) for each in features if each.side}
    return found | {(each.name, c.field, repr(c.new)) for each in features for c in each.changes if not c.derived}


@pytest.mark.parametrize("family", ["bracket", "solids", "sundry"])
def test_each_edit_made_in_freecad_comes_through_and_can_be_reverted(family):
    base = open_part(FIXTURES / f"{family}.FCStd")
    resaved = part(base.data + b"\0", base.path)
    for file in sorted(FIXTURES.glob(f"{family}-*.FCStd")):
        side = open_part(file)
        for versions, wanted in (
            ((base, resaved, side), side),
            ((side, part(side.data + b"\0", base.path), base), base),
        ):
            merged = merge_file(*versions, verify=False)
            assert not merged.conflicts, file.name
            assert not changes(wanted, part(merged.data, base.path)), file.name


def test_no_pair_of_edits_made_in_freecad_loses_one_without_a_conflict():
    base = open_part(FIXTURES / "bracket.FCStd")
    words = ("cell", "constrained", "dimension", "offset", "relabelled", "suppressed", "unbound", "inserted")
    sides = [open_part(FIXTURES / f"bracket-{word}.FCStd") for word in words]
    clean = 0
    for ours, theirs in itertools.combinations(sides, 2):
        merged = merge_file(base, ours, theirs, verify=False, resolutions={"*": "accept"})
        if not merged.conflicts:
            clean += 1
            assert changes(base, ours) | changes(base, theirs) <= changes(base, part(merged.data, base.path))
    assert clean > 20
