from hypothesis import given
from hypothesis import strategies as st

from partrev.diff.compare import compare_models
from partrev.diff.matching import match
from partrev.model.changes import events_between
from partrev.model.fold import fold
from tests.diff.trials import Design, diff

SIZES = st.integers(2, 40)


@st.composite
def designs(draw):
    design, loose = Design(), []
    for n in range(draw(st.integers(1, 14))):
        if len(loose) >= 2 and draw(st.booleans()):
            kind = draw(st.sampled_from(["union", "difference", "intersection"]))
            loose.append(design.add(kind, f"f{n}", of=[loose.pop(), loose.pop()]))
            continue
        sizes = draw(
            st.sampled_from(
                [("sphere", {"radius": 5}), ("box", {"size": [9, 8, 7]}), ("cylinder", {"radius": 3, "height": 20})]
            )
        )
        loose.append(design.add(sizes[0], f"f{n}", at=[100 * n, draw(SIZES), 0], **sizes[1]))
    return design


@st.composite
def edited(draw):
    """A design, the same with up to three primitives edited, and the class that each edit must get."""
    old = draw(designs())
    new, expected = old.copy(), {}
    primitives = [feature for feature in new.features if "at" in feature]
    for feature in draw(st.lists(st.sampled_from(primitives), max_size=3, unique_by=lambda f: f["name"])):
        expected[feature["name"]] = letter = draw(st.sampled_from("CD"))
        if letter == "D":
            feature["at"][2] += draw(SIZES) / 10
        elif "size" in feature:
            feature["size"] = [9, 8, 7 + draw(SIZES) / 10]
        else:
            feature["radius"] += draw(SIZES) / 10
    return old, new, expected


@given(designs())
def test_a_part_equals_itself(design):
    part = diff(design, design)
    assert not part.changed
    assert {feature.class_ for feature in part.features} == {"A"}


@given(designs(), designs(), st.booleans())
def test_the_events_from_a_to_b_fold_to_b(old, new, rename):
    a, b = old.model, (new.renamed(shuffle=True) if rename else new).model
    assert fold(events_between(a, b, match(a, b)), a) == b


@given(designs(), designs())
def test_every_feature_of_either_side_is_listed_once(old, new):
    a, b = old.model, new.model
    features = compare_models(a, b).features
    assert sorted(f.old_name for f in features if f.side != "added") == sorted(a.by_name)
    assert sorted(f.name for f in features if f.side != "removed") == sorted(b.by_name)


@given(edited(), st.sampled_from(["kept", "changed", "shuffled"]))
def test_names_change_no_class(case, names):
    old, new, expected = case
    other = new if names == "kept" else new.renamed(shuffle=names == "shuffled")
    assert {f.old_name: f.class_ for f in diff(old, other).features if f.class_ != "A"} == expected
