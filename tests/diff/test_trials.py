"""St-Martin's trials (Maîtrise du changement dans les modèles CAO, 2001), with the names kept, changed and shuffled."""

import pytest

from partrev.model.tree import TreeIndex
from tests.diff.trials import Design, ashtray, classes, demonstration, diff, panel


@pytest.fixture(params=["kept", "changed", "shuffled"])
def compared(request):
    """The diff, and the classes of the edits under their first names."""

    def compare(old, new):
        other = new if request.param == "kept" else new.renamed(shuffle=request.param == "shuffled")
        back = {after: before for before, after in getattr(other, "names", {}).items()}
        part = diff(old, other)
        found = {f.name if f.side == "removed" else back.get(f.name, f.name): f for f in part.features}
        return found, {name: f.class_ for name, f in found.items() if f.class_ != "A" and not f.derived}

    return compare


def edits(feature):
    return [change for change in feature.changes if change.aspect != "label"]


def test_index_counts_primitives_level_by_level():
    design = Design()
    for n, name in enumerate("AGHJ"):
        design.add("sphere", name, radius=n + 1)
    design.add("union", "GH", of=["G", "H"])
    design.add("union", "GHJ", of=["GH", "J"])
    design.add("difference", "root", of=["A", "GHJ"])
    index = TreeIndex(design.model).index
    assert [index[name] for name in "AJGH"] == [(1, 1), (2, 1), (3, 1), (3, 2)]


def test_a_sphere_moved_and_resized_lists_both(compared):
    old = Design()
    old.add("box", "block", size=[40, 40, 20])
    old.add("cylinder", "pin", radius=3, height=30)
    old.add("sphere", "ball", radius=10, at=[20, 20, 20])
    new = old.copy()
    new["ball"] |= {"radius": 12, "at": [28, 20, 20]}
    found, letters = compared(old, new)
    assert letters == {"ball": "D"}
    assert [change.text for change in edits(found["ball"])] == ["radius 10 mm → 12 mm", "moved 8 mm along X"]


def test_two_primitives_swapped(compared):
    old = ashtray()
    new = old.copy()
    new["hollow"]["of"], new["rests"]["of"] = ["bowl", "rest_x"], ["groove", "rest_y"]
    assert compared(old, new)[1] == {"groove": "B", "rest_x": "B"}


def test_a_cut_becomes_a_union(compared):
    old = ashtray()
    new = old.copy()
    new["tray"]["kind"] = "union"
    found, letters = compared(old, new)
    assert letters == {"tray": "C"}
    assert [(change.aspect, change.text) for change in edits(found["tray"])] == [("operation", "cut → union")]


def test_a_shared_radius_is_one_cause(compared):
    old = panel(59)
    new = old.copy()
    new.variables["blend"] = "4 mm"
    new["wall8"]["size"][2] = 1
    found, letters = compared(old, new)
    assert letters == {"variables": "C", "wall8": "C"}
    causes = [(c.cause.feature, c.cause.field) for n in range(8) for c in edits(found[f"fillet{n}"])]
    assert causes == [("variables", "blend")] * 8


def moved_and_redrawn():
    old = panel(102)
    new = old.copy()
    new["opening10"]["at"][0] += 8
    new["opening40"]["profile"][1:3] = [[21, 0], [26, 8]]
    return old, new, {"opening10": "D", "opening40": "C"}


def test_an_opening_moved_and_a_contour_edited(compared):
    old, new, expected = moved_and_redrawn()
    found, letters = compared(old, new)
    assert letters == expected
    assert edits(found["opening40"])[0].text == "profile point 2 moved 1 mm along X, point 3 moved 2 mm along X"


@pytest.mark.parametrize("edit", ["removed", "added last", "added early", "added as a level"])
def test_one_cylinder_more_or_less_moves_nothing(compared, edit):
    old, new, expected = moved_and_redrawn()
    if edit == "removed":
        new.remove(name := "hole33")
    elif edit == "added last":
        name = new.add("cylinder", "drain", radius=7, height=9, at=[900, 700, 0], op="cut")
    else:
        name = new.add("cylinder", "drain", 0, radius=7, height=9, at=[900, 700, 0])
        if edit == "added early":
            new["level0"]["of"].insert(1, name)
        else:
            new["level2"]["of"][0] = new.add(
                "difference", "drained", new.features.index(new["level2"]), of=["level1", name]
            )
            expected["drained"] = "X"
    assert compared(old, new)[1] == {**expected, name: "X"}


@pytest.mark.parametrize(("primitives", "removal"), [(24, True), (16, False), (79, True), (91, False)])
def test_frame_parameter_and_one_more_or_less(compared, primitives, removal):
    old = panel(primitives, levels=4, fillets=2)
    new = old.copy()
    new["wall2"]["turn"] = 15
    new["hole6"]["height"] = 7
    name = "opening7" if removal else new.add("cone", "spigot", radius=4, height=9)
    if removal:
        new.remove(name)
    assert compared(old, new)[1] == {"wall2": "D", "hole6": "C", name: "X"}


def test_the_demonstration_finds_all_seven_and_nothing_else(compared):
    found, letters = compared(*demonstration())
    assert letters == {"variables": "C", "wall20": "C", "new_hole": "X", "hole60": "D", "opening91": "C"}
    assert [change.field for change in found["variables"].changes] == ["blend", "gap"]
    assert [change.text for change in edits(found["hole60"])] == [
        "radius 3.175 mm → 3.2512 mm",
        "moved 0.0254 mm along X",
    ]


@pytest.mark.parametrize(("radius", "changed"), [("1 in", False), (25.4 + 1e-9, False), ("1.0023 in", True)])
def test_tolerance(radius, changed):
    old, new = Design(), Design()
    old.add("sphere", "ball", radius=25.4)
    new.add("sphere", "ball", radius=radius)
    assert diff(old, new).changed is changed


def row_of_holes(count):
    design = Design()
    design.add("box", "plate", size=[500, 50, 5])
    for n in range(count):
        design.add("cylinder", f"hole{n}", radius=2, height=5, at=[10 * n, 9, 0], op="cut")
    return design


def test_only_the_feature_that_moved_in_the_order_is_green(compared):
    old = row_of_holes(20)
    new = old.copy()
    new.features.insert(2, new.features.pop())
    assert compared(old, new)[1] == {"hole19": "B"}


def test_many_moved_holes_pair_by_least_total_distance():
    old = row_of_holes(6)
    new = old.copy()
    for feature in new.features[1:]:
        feature["at"][0] += 6  # nearer to the next hole's old place than to its own
    new = new.renamed()
    assert {f.old_name: f.name for f in diff(old, new).features} == new.names


def test_an_implausible_pair_is_two_features():
    old = row_of_holes(3)
    new = old.copy()
    new.features[-1] = {"name": "shaft", "kind": "cylinder", "radius": 30, "height": 200, "at": [400, 0, 5]}
    assert classes(diff(old, new)) == {"hole2": "X", "shaft": "X"}


def test_a_thousand_siblings_keep_their_own_index():
    index = TreeIndex(row_of_holes(1200).model).index
    assert len(set(index.values())) == 1201
