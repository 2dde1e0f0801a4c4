"""A .csg needs no OpenSCAD."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import partrev
from partrev.base.errors import BadFileError
from partrev.formats.openscad import csg
from partrev.formats.openscad.matrices import frame_of
from partrev.model.frame import Frame
from partrev.parts import formats
from tests.transcript import refused, run

PLATE = """difference() {
	cube(size = [40, 20, 3], center = false);
	multmatrix([[0.866025, -0.5, 0, 10], [0.5, 0.866025, 0, 10], [0, 0, 1, -1], [0, 0, 0, 1]]) {
#		cylinder($fn = 4, $fa = 12, $fs = 2, h = 5, r1 = 2, r2 = 2, center = false);
	}
}
"""


@pytest.fixture(autouse=True)
def no_openscad(monkeypatch):
    monkeypatch.setenv("PARTREV_OPENSCAD", "none")


def model_of(text):
    return formats.read(text if isinstance(text, bytes) else text.encode(), "part.csg").model


def changes(tmp_path, old, new):
    (tmp_path / "old.csg").write_text(old)
    (tmp_path / "new.csg").write_text(new)
    (part,) = partrev.compare(tmp_path / "old.csg", tmp_path / "new.csg").parts
    return [(each.class_, each.text) for each in part.features if each.changed and not each.derived]


def test_the_tree_has_a_feature_for_each_shape_and_operation():
    model = model_of(PLATE)
    assert [each.name for each in model.features] == ["cube", "cylinder", "difference", "body"]
    assert [link.feature for link in model["difference"].links()] == ["cube", "cylinder"]
    assert model["cylinder"].frame.position == (10, 10, -1)
    assert model["cylinder"].frame.axis_angle()[1] == pytest.approx(30, abs=1e-10)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_reads_as_windows_saves_it(encoding):
    assert model_of(PLATE.replace("\n", "\r\n").encode(encoding)) == model_of(PLATE)


def test_each_kind_of_edit_has_its_class(tmp_path):
    assert changes(tmp_path, PLATE, PLATE.replace("40,", "40.0001,")) == [
        ("C", "cube: size (40, 20, 3) mm → (40.0001, 20, 3) mm")
    ]
    assert changes(tmp_path, PLATE, PLATE.replace("-1]", "-1.00001]")) == [("D", "cylinder: moved -1e-05 mm along Z")]
    assert [each[0] for each in changes(tmp_path, PLATE, PLATE.replace("difference", "union"))] == ["C"]
    first = PLATE.replace("\tmultmatrix", "\tcylinder(h = 9, r1 = 1, r2 = 1);\n\tmultmatrix")
    assert changes(tmp_path, PLATE, first) == [("X", "cylinder: added cylinder (radius 1 mm, height 9 mm)")]


def test_what_six_digits_cannot_tell_is_no_change(tmp_path):
    def turned(cosine, sine, x=0, y=0):
        return f"multmatrix([[{cosine}, -{sine}, 0, {x}], [{sine}, {cosine}, 0, {y}], [0, 0, 1, 0], [0, 0, 0, 1]]) "

    nested = turned(0.866025, 0.5) * 2 + turned(1, 0, 100) + "cube(size = 3.33333);"
    assert changes(tmp_path, nested, turned(0.5, 0.866025, 50, 86.6025) + "cube(size = 3.333333333);") == []


@given(st.tuples(*[st.floats(-1, 1)] * 3), st.floats(-180, 180) | st.sampled_from([90, 89.9999, 90.001]))
def test_any_turn_comes_back_from_its_six_digits(axis, angle):
    turn = Frame.about(axis, angle) if max(map(abs, axis)) > 1e-3 else Frame.about((0, 1, 0), angle)
    columns = [turn.turn(each) for each in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    found = frame_of([[*(float(f"{column[row]:.6g}") for column in columns), 0] for row in range(3)])
    assert (found * turn.inverse()).axis_angle()[1] < 2e-4


def test_odd_values_are_kept():
    model = model_of('text(text = "5" a", size = inf, font = "x"); gyroid(cell = [1, undef]);')
    assert (model["text"].value("text"), model["text"].value("size")) == ('5" a', "inf")
    assert model["gyroid"].value("cell") == [1, None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLATE[:-30], "cut short"),
        ("", "empty"),
        ("cube();\nwall = 2;", "line 2: not CSG"),
        ("<<<<<<< ours\ncube();", "conflict markers"),
        ("group() {" * (csg.MAX_DEPTH + 1), "nests over 2,000"),
        ("cube(" + "[" * 1000, "lists nest"),
        ("cube(); }", "not CSG"),
    ],
)
def test_a_bad_file_gets_a_clear_line(text, cause):
    with pytest.raises(BadFileError, match=cause):
        model_of(text)


def test_too_many_nodes_are_refused(monkeypatch):
    monkeypatch.setattr(csg, "MAX_NODES", 10)
    with pytest.raises(BadFileError, match="more than 10 nodes"):
        model_of("cube();" * 11)


def test_the_deepest_tree_commits_compares_and_builds(tmp_path):
    text = "union() { cube(size = 1); " * (csg.MAX_DEPTH - 1) + "cube(size = 2);" + "}" * (csg.MAX_DEPTH - 1)
    (tmp_path / "deep.csg").write_text(text)
    run("init", cwd=tmp_path)
    run("commit", "-m", "Deep", cwd=tmp_path)
    (tmp_path / "deep.csg").write_text(text.replace("size = 2", "size = 3"))
    assert "size 2 mm → 3 mm" in run("diff", cwd=tmp_path).out
    assert partrev.build(tmp_path / "deep.csg").solids[0].volume == pytest.approx(27)


def test_edits_to_two_lines_merge_and_are_rebuilt(tmp_path):
    for name, text in {
        "base": PLATE,
        "ours": PLATE.replace("40", "50"),
        "theirs": PLATE.replace("= 2,", "= 3,"),
    }.items():
        (tmp_path / f"{name}.csg").write_text(text)
    said = run("merge-file", "base.csg", "ours.csg", "theirs.csg", "-o", "out.csg", "--json", cwd=tmp_path)
    assert said.json["conflicts"] == []
    assert partrev.build(tmp_path / "out.csg").solids[0].volume == pytest.approx(3 * (50 * 20 - 2 * 3**2))


def test_it_has_no_variables(tmp_path):
    (tmp_path / "plate.csg").write_text(PLATE)
    assert "no variables to set" in refused("build", tmp_path / "plate.csg", "--set", "wall=2")


@pytest.mark.parametrize(("shift", "scale"), [("1e308", "1"), ("1", "1e-320")])
def test_shifts_that_would_overflow_stay_matrices(shift, scale):
    move = f"multmatrix([[{scale}, 0, 0, {shift}], [0, {scale}, 0, 0], [0, 0, {scale}, 0], [0, 0, 0, {scale}]]) "
    model = model_of(2 * move + "cube(1);")
    assert [feature.kind for feature in model.features] == ["box", "transform", "transform", "union"]
    assert {feature.frame for feature in model.features} == {Frame()}
