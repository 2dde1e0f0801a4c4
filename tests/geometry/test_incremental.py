"""However a solid is reached, it is the one that a plain replay gives: the same faces, names and notes."""

import random
from collections import Counter
from dataclasses import replace
from math import pi

import pytest

from partrev.base.cache import Cache
from partrev.geometry.measures import is_valid
from partrev.geometry.ops.booleans import AUTO
from partrev.model.feature import Parameter
from tests.geometry.blocks import body, box, cylinder, evaluate, faces_of, feature
from tests.geometry.histories import edited, random_history

BLOCK = box("block", "add", (0, 100), (0, 60), (0, 40))
# Enough independent holes, along the far side of the block, for a patch to be worth making.
TAIL = [cylinder(f"tail{n}", "cut", 5 + 6 * n, 56, 1) for n in range(15)]
TAIL_VOLUME = 15 * 40 * pi


def same_as_plain(features, cache):
    outcome, shape = evaluate(body(*features), cache)
    plain, expected = evaluate(body(*features), plain=True)
    assert faces_of(shape) == faces_of(expected)
    assert outcome.notes == plain.notes
    if shape:
        ours, theirs = outcome.solids[0], plain.solids[0]
        assert (ours.volume, ours.area, *ours.centroid) == pytest.approx(
            (theirs.volume, theirs.area, *theirs.centroid), rel=1e-7
        )
        assert sum(ours.inertia, ()) == pytest.approx(sum(theirs.inertia, ()), abs=1e-7 * theirs.inertia[0][0])
        assert len(shape.edges) == len(expected.edges)
        assert is_valid(shape.topo) == outcome.solids[0].valid
    return outcome


def pocket(name, x, y, floor):
    return box(name, "cut", x, y, (floor, 70))


def raised(name, x, y, top):
    return box(name, "add", x, y, (0, top))


# The features before and after an edit, those that the edit selects, and the volume that it leaves.
EDITS = {
    "a later slot survives a narrower boss": (
        lambda x: [raised("boss", x, (10, 50), 60), pocket("slot", (45, 55), (0, 52), 50)],
        ((30, 70), (35, 65), "boss, slot", 260000),
    ),
    "a smaller hole leaves no ring in a later slot": (
        lambda r: [cylinder("hole", "cut", 50, 30, r), pocket("slot", (35, 65), (0, 50), 30)],
        (10, 5, "hole, slot", 240000 - 15000 - 750 * pi),
    ),
    "an earlier rib is not erased": (
        lambda r: [
            pocket("p", (10, 60), (10, 50), 20),
            raised("rib", (20, 25), (10, 50), 35),
            cylinder("hole", "cut", 50, 30, r),
        ],
        (3, 4, "hole", 201994.69),
    ),
    "a pocket comes out of another's shadow": (
        lambda x: [pocket("first", x, (10, 50), 20), pocket("second", (20, 30), (20, 30), 30)],
        ((10, 50), (55, 95), "first, second", 207000),
    ),
    "a later boss wins over a wider slot": (
        lambda x: [pocket("slot", x, (0, 50), 30), raised("boss", (50, 70), (20, 40), 55)],
        ((20, 40), (20, 60), "slot, boss", 240000 - 20000 + 2000 + 6000),
    ),
    "a slot splits the face that holds the holes": (
        lambda y: [pocket("slot", (0, 100), y, 30)],
        ((0, 10), (20, 30), "slot", 230000),
    ),
}


@pytest.mark.parametrize("case", EDITS)
def test_an_edit_is_patched_in(case, tmp_path):
    features, (old, new, selected, volume) = EDITS[case]
    evaluate(body(BLOCK, *features(old), *TAIL), Cache(tmp_path))
    outcome = same_as_plain([BLOCK, *features(new), *TAIL], Cache(tmp_path))
    assert outcome.joins[-1].startswith(f"patched {selected} into")
    assert outcome.solids[0].volume == pytest.approx(volume - TAIL_VOLUME, abs=0.01)


DISC = cylinder("block", "add", 50, 30, 70, (0, 40))
# The stock, and cut number n of size s. Each crosses the outline of a face, or lies where the box of an edge does.
ROWS = {
    "slots": (BLOCK, lambda n, s: pocket(f"c{n}", (5 + 8 * n, 5 + 8 * n + s), (0, 60), 30)),
    "notches": (BLOCK, lambda n, s: box(f"c{n}", "cut", (5 + 8 * n, 5 + 8 * n + s), (0, 5), (0, 40))),
    "round notches": (BLOCK, lambda n, s: cylinder(f"c{n}", "cut", 6 + 8 * n, 0, s)),
    "holes in a disc": (DISC, lambda n, s: cylinder(f"c{n}", "cut", 6 + 8 * n, 30, s)),
}


@pytest.mark.parametrize("case", ROWS)
def test_one_of_a_row_of_cuts_is_patched_in_again_and_again(case, tmp_path):
    stock, cut = ROWS[case]
    cuts = [cut(n, 2) for n in range(12)]
    evaluate(body(stock, *cuts), Cache(tmp_path))
    for n in (0, 5):
        cuts[n] = cut(n, 3)
        assert same_as_plain([stock, *cuts], Cache(tmp_path)).joins[-1].startswith(f"patched c{n} into")


def test_a_patch_does_not_hide_that_the_body_has_split(tmp_path):
    """Without the far slot, the near one would leave the body whole."""
    far = box("far", "cut", (40, 44), (-1, 20), (0, 40))
    ring = [BLOCK, box("window", "cut", (10, 90), (15, 35), (0, 40)), far]
    for floor, pieces in ((10, 1), (0, 2)):
        near = pocket("near", (55, 57), (30, 61), floor)
        assert same_as_plain([*ring, near, *TAIL], Cache(tmp_path)).solids[0].pieces == pieces


def test_no_short_cut_hides_a_split_that_a_later_feature_mends(tmp_path):
    def strict(feature):
        return replace(feature, parameters={**feature.parameters, "one_solid": Parameter(True)})

    bridge = raised("bridge", (30, 54), (0, 5), 40)
    for floor, failed in ((10, []), (0, ["slot"])):
        features = [BLOCK, pocket("slot", (41, 43), (-1, 61), floor), *TAIL[:6], bridge]
        outcome = same_as_plain(list(map(strict, features)), Cache(tmp_path))
        assert [note.feature for note in outcome.notes if note.fails] == failed


@pytest.mark.parametrize("options", [{}, {"unify": False}, {"first_solid": True, "fuzzy": AUTO}], ids=str)
def test_random_histories_and_edits(options, tmp_path):
    ways = Counter()
    for seed in range(3):
        chance, span = random.Random(seed), (16, 8)[seed % 2]
        history = random_history(chance, 11, span, **options)
        for _ in range(5):
            ways.update(join.split()[0] for join in same_as_plain(history, Cache(tmp_path)).joins)
            history = edited(chance, history, span, **options)
    assert ways["joined"]
    assert ways["patched"] or "first_solid" in options


@pytest.mark.parametrize("position", [0, 7, 14])
def test_editing_any_one_cut_evaluates_only_that(position, tmp_path):
    first, _ = evaluate(body(BLOCK, *TAIL), Cache(tmp_path))
    assert (len(first.evaluated), first.joins) == (16, ["joined 15 tools, tail0 to tail14, in batches"])
    tail = [*TAIL[:position], cylinder(f"tail{position}", "cut", 50, 30, 2), *TAIL[position + 1 :]]
    outcome = same_as_plain([BLOCK, *tail], Cache(tmp_path))
    assert (list(outcome.evaluated), len(outcome.reused)) == ([f"tail{position}"], 15)
    again, _ = evaluate(body(BLOCK, *TAIL), Cache(tmp_path))
    assert (again.evaluated, again.joins) == ({}, [])


def test_a_through_cut_follows_its_host(tmp_path):
    evaluate(body(BLOCK, *TAIL), Cache(tmp_path))
    outcome = same_as_plain([box("block", "add", (0, 100), (0, 60), (0, 80)), *TAIL], Cache(tmp_path))
    assert outcome.solids[0].volume == pytest.approx(2 * (240000 - TAIL_VOLUME))
    assert outcome.evaluated["tail3"] == "tail2 changed"


def test_a_cut_that_removes_nothing_is_reported_until_it_does(tmp_path):
    for x, idle in ((50, []), (200, ["hole"]), (105, ["hole"]), (30, [])):
        outcome = same_as_plain([BLOCK, pocket("hole", (x - 5, x + 5), (10, 20), 20), *TAIL], Cache(tmp_path))
        assert [note.feature for note in outcome.notes if note.code == "no-effect"] == idle


def test_a_fillet_finds_its_edge_in_a_patched_solid(tmp_path):
    def part(x):
        rounded = feature("round", "fillet", between=["block/top", "slot/left"], radius=2)
        return body(BLOCK, pocket("slot", (x, x + 10), (0, 50), 30), *TAIL, rounded)

    outcome, shape = evaluate(part(60), Cache(tmp_path), original=part(20))
    assert any(join.startswith("patched slot") for join in outcome.joins)
    assert outcome.solids[0].volume == pytest.approx(235000 - TAIL_VOLUME - 50 * (4 - pi))
    assert faces_of(shape) == faces_of(evaluate(part(60), plain=True, original=part(20))[1])
