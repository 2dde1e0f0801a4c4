from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from partrev.base.errors import PartrevError
from partrev.model import events as e
from partrev.model.changes import events_between, with_ids
from partrev.model.feature import Feature, Link, Model, Parameter, Variable
from partrev.model.fold import fold
from partrev.model.frame import Frame

# Few names and values, so that two models share, swap and reuse them.
names = st.sampled_from("abcde")
scalars = st.sampled_from([None, True, False, 0, 1, 0.0, -0.0, 1.0, 0.1 + 0.2, 10**30, "", "é\udcff"])
values = scalars | st.lists(scalars, min_size=4, max_size=9) | st.dictionaries(names, scalars, max_size=2)
links = st.builds(Link, names, st.sampled_from([(), ("Edge1",)]), st.sampled_from(["", "", "other.FCStd"]))
features = st.builds(
    Feature,
    name=names,
    kind=st.sampled_from(["box", "sketch"]),
    label=st.sampled_from(["", "Plate"]),
    op=st.sampled_from(["", "cut"]),
    frame=st.sampled_from([Frame(), Frame.about((1, 2, 3), 40, (1.0, 2.0, 3.0))]),
    attached=st.booleans(),
    parameters=st.dictionaries(names, st.builds(Parameter, values, st.sampled_from(["", "mm"])), max_size=3),
    expressions=st.dictionaries(names, st.sampled_from(["", "a + 1"]), max_size=2),
    inputs=st.dictionaries(names, st.lists(links, min_size=1, max_size=2).map(tuple), max_size=2),
    suppressed=st.booleans(),
)
models = st.builds(
    Model,
    st.lists(features, max_size=5, unique_by=lambda feature: feature.name).map(tuple),
    st.dictionaries(names, st.builds(Variable, scalars), max_size=3),
    st.dictionaries(names, scalars, max_size=3),
)


def stored(events):
    return e.decode(e.encode(events))


def without_ids(model):
    return replace(model, features=tuple(replace(feature, id="") for feature in model.features))


def boxes(names):
    return Model(tuple(Feature(name, "box") for name in names))


def sketch(items):
    return Model((Feature("Sketch", "sketch", parameters={"Geometry": Parameter(items)}),))


@settings(max_examples=150)
@given(models, models, st.randoms(use_true_random=False))
def test_the_events_from_a_to_b_folded_on_a_give_b_however_features_pair(a, b, random):
    was, now = (random.sample(list(m.by_name), random.randint(0, len(m.features))) for m in (a, b))
    pairs = dict(zip(was, now, strict=False))
    first = stored(with_ids(events_between(Model(), a), "first"))
    second = stored(with_ids(events_between(a, b, pairs), "second"))
    old, new = fold(first), fold(first + second)

    assert repr(without_ids(new)) == repr(b)  # repr sees the order of keys, and 1 against 1.0
    assert repr(fold(second, old)) == repr(new)
    assert repr(without_ids(old)) == repr(a)
    kept = {feature.id for feature in old.features} & {feature.id for feature in new.features}
    assert kept == {old[name].id for name in pairs}
    assert all(old[x].id == new[y].id for x, y in pairs.items())


@given(models)
def test_no_events_lead_from_a_model_to_itself(a):
    assert events_between(a, a) == []


@given(*[st.lists(st.integers(0, 12), min_size=5, max_size=20)] * 2)
def test_splices_turn_any_list_into_any_other(a, b):
    assert fold(stored(events_between(sketch(a), sketch(b))), sketch(a)) == sketch(b)


def test_edits_in_a_long_list_hold_only_the_items_that_changed():
    old = list(range(1000))
    (event,) = events_between(sketch(old), sketch([*old[:10], "new", *old[10:500], "other", *old[501:-1]]))
    assert event.splices == ((10, 10, ("new",)), (500, 501, ("other",)), (999, 1000, ()))


def test_moving_one_feature_is_one_event():
    assert events_between(boxes("abcdef"), boxes("bcdeaf")) == [e.FeatureReordered(feature="a", before="f")]


def test_a_swap_of_names_is_one_event_and_links_follow():
    def cut(base, tool):
        return Model((*boxes([base, tool]).features, Feature("cut", "boolean", inputs={"Base": (Link(base),)})))

    swap = {"a": "b", "b": "a"}
    assert events_between(cut("a", "b"), cut("b", "a"), swap | {"cut": "cut"}) == [e.FeaturesRenamed(names=swap)]


def test_a_name_added_twice_or_under_another_seed_is_another_feature():
    add = e.FeatureAdded(feature=Feature("a", "box"))
    events = [*with_ids([add, add], "one"), *with_ids([add], "two")]
    assert len({event.feature.id for event in events}) == 3
    assert with_ids([add], "one")[0].feature.id == events[0].feature.id


@pytest.mark.parametrize(
    "event",
    [
        e.FeatureRemoved(feature="z"),
        e.FeatureAdded(feature=Feature("a", "box")),
        e.FeatureReordered(feature="a", before="z"),
        e.FeatureReordered(feature="a", before="a"),
        e.FeaturesRenamed(names={"a": "b"}),
        e.FeaturesRenamed(names={"a": "z", "b": "z"}),
        e.ParameterSpliced(feature="a", name="missing", splices=()),
    ],
)
def test_an_event_that_does_not_fit_is_refused(event):
    with pytest.raises(PartrevError, match="does not fit"):
        fold([event], boxes("ab"))


def test_events_are_frozen():
    with pytest.raises(ValidationError):
        e.FeatureRemoved(feature="a").feature = "b"


def test_old_records_are_upcast_step_by_step(monkeypatch):
    monkeypatch.setitem(e.UPCASTERS, ("feature removed", -1), lambda r: {"event": r["event"], "name": r["id"]})
    monkeypatch.setitem(e.UPCASTERS, ("feature removed", 0), lambda r: {"event": r["event"], "feature": r["name"]})
    assert e.decode(b'[{"event": "feature removed", "version": -1, "id": "a"}]') == [e.FeatureRemoved(feature="a")]


@pytest.mark.parametrize("record", [{"event": "feature removed", "version": 2}, {"event": "welded", "version": 1}])
def test_a_newer_event_is_refused(record):
    with pytest.raises(PartrevError, match="newer partrev"):
        e.from_record(record)
