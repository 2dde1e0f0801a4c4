from dataclasses import replace
from math import pi

import pytest

from partrev.base.cache import Cache
from partrev.geometry.brep import write_brep
from partrev.geometry.ops import primitives
from partrev.model.feature import Link
from tests.geometry.blocks import body, box, cylinder, evaluate, feature

BLOCK = box("block", "add", (0, 10), (0, 10), (0, 10))
BORE = cylinder("bore", "cut", 5, 5, 1.0)
SAVED = {"gear": write_brep(primitives.box("", 10, 10, 5).topo)}


def failures(outcome):
    return {note.feature: note.text for note in outcome.notes if note.fails}


def test_labels_ids_and_expressions_are_in_no_key(tmp_path):
    evaluate(body(BLOCK, BORE), Cache(tmp_path))
    outcome, _ = evaluate(
        body(BLOCK, replace(BORE, label="Bore", id="7", expressions={"radius": "2/2"})), Cache(tmp_path)
    )
    assert (outcome.evaluated, outcome.reused) == ({}, ["block", "bore"])


def test_a_shape_answers_only_for_the_very_same_numbers(tmp_path):
    evaluate(body(BLOCK, BORE), Cache(tmp_path))
    for radius, evaluated in ((1.0, []), (1 - 1e-16, ["bore"])):
        outcome, _ = evaluate(body(BLOCK, cylinder("bore", "cut", 5, 5, radius)), Cache(tmp_path))
        assert list(outcome.evaluated) == evaluated


def test_every_failure_is_named_and_other_bodies_still_build():
    broken = body(BLOCK, cylinder("a", "cut", 5, 5, -1), BORE, cylinder("b", "cut", 5, 5, 0, (0, 1)))
    outcome, _ = evaluate([*broken, box("other", "add", (0, 1), (0, 2), (0, 3))])
    assert failures(outcome) == {"a": "radius is -1 mm", "b": "radius is 0 mm"}
    assert outcome.unbuilt == ["b"]
    assert [(solid.name, solid.volume) for solid in outcome.solids] == [("other", pytest.approx(6))]


def test_a_cut_needs_a_solid_before_it():
    outcome, _ = evaluate(body(replace(BLOCK, op="cut"), replace(BLOCK, name="next")))
    assert failures(outcome) == {"block": "there is no solid before it to cut"}


def test_a_fillet_whose_edge_an_edit_removes_fails_by_name():
    def part(x):
        return body(
            BLOCK,
            box("step", "cut", x, (0, 10), (8, 10)),
            feature("f", "fillet", between=["block/top", "block/right"], radius=1),
        )

    outcome, _ = evaluate(part((8, 10)), original=part((2, 4)))
    assert failures(outcome) == {"f": "the edge between block/right and block/top is gone"}


def test_a_saved_shape_is_listed_and_is_part_of_the_key(tmp_path):
    part = body(feature("gear", "script"), BORE)
    for shapes, height in ((SAVED, 5), ({"gear": write_brep(primitives.box("", 10, 10, 7).topo)}, 7), (SAVED, 5)):
        outcome, _ = evaluate(part, Cache(tmp_path), shapes=shapes)
        assert list(outcome.stored) == ["gear"]
        assert outcome.solids[0].volume == pytest.approx(height * (100 - pi))
    assert "no saved shape" in failures(evaluate(part, Cache(tmp_path))[0])["gear"]


def test_a_saved_shape_fails_only_where_an_edit_reaches_it(tmp_path):
    saved = body(BLOCK, feature("gear", "script"), BORE)
    after = body(BLOCK, feature("gear", "script"), cylinder("bore", "cut", 5, 5, 2))
    assert not failures(evaluate(after, Cache(tmp_path), original=saved, shapes=SAVED)[0])
    before = body(box("block", "add", (0, 9), (0, 9), (0, 9)), feature("gear", "script"), BORE)
    outcome, _ = evaluate(before, Cache(tmp_path), original=saved, shapes=SAVED)
    assert "stale" in failures(outcome)["gear"]
    assert not outcome.solids


@pytest.mark.parametrize("second", [BORE, replace(BLOCK, name="bore")], ids=["read by a builder", "only joined"])
def test_a_cycle_fails_by_name(second):
    first, *rest = body(BLOCK, second, replace(BLOCK, name="last"))
    outcome, _ = evaluate([replace(first, inputs={"base": (Link("bore", relation="previous"),)}), *rest])
    assert set(failures(outcome).values()) == {"it depends on itself"}


def test_a_missing_input_fails_the_feature_that_names_it():
    outcome, _ = evaluate(body(BLOCK, replace(BLOCK, name="a"), replace(BLOCK, name="b"))[1:])
    assert failures(outcome) == {"a": "it refers to block, which does not exist"}
