import codecs
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from partrev import BadFileError
from partrev.model.expressions import recompute
from partrev.model.feature import Feature, Link, Model, Parameter, Variable
from partrev.model.frame import Frame
from partrev.model.turning import axis_and_turn, frame_of
from partrev.parts.formats import read
from tests.native_parts import PLATE


def model_of(text):
    return read(text if isinstance(text, bytes) else text.encode(), "plate.part.toml").model


def refusal(text):
    with pytest.raises(BadFileError) as caught:
        model_of(text)
    assert caught.value.message.startswith("plate.part.toml: ")
    assert "\n" not in caught.value.message
    assert caught.value.hint
    return f"{caught.value.message}\n{caught.value.hint}"


def test_the_plate():
    size = {"size": Parameter([100, 60, 10], "mm")}
    round_ = {"radius": Parameter(5, "mm"), "height": Parameter(10, "mm")}
    assert model_of(PLATE) == Model(
        (
            Feature("plate", "box", op="add", parameters=size, expressions={"size[2]": "t"}),
            Feature(
                "bore", "cylinder", op="cut", frame=Frame((50, 30, 0)), parameters=round_, expressions={"height": "t"}
            ),
        ),
        {"t": Variable(10, "mm")},
        {"format": "native"},
    )


def test_named_features_are_links():
    model = model_of(
        PLATE.replace('op = "cut"\n', "")
        + '[[feature]]\nname = "both"\nkind = "union"\nof = ["plate", "bore"]\n'
        + '[[feature]]\nname = "r"\nkind = "fillet"\nradius = 1\nedges = ["plate.top&bore", "plate.left"]\n'
    )
    assert model["both"].inputs == {"of": (Link("plate", relation="child"), Link("bore", relation="child"))}
    assert model["r"].inputs == {
        "edges[0]": (Link("plate", ("top",)), Link("bore")),
        "edges[1]": (Link("plate", ("left",)),),
    }


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1 in", 25.4),
        ("12,5 mm", 12.5),
        ("1/4 in", 6.35),
        ("10MM", 10),
        (" 7 ", 7),
        ("1 1/2 inches", 38.1),
        ("2cm", 20),
    ],
)
def test_a_bare_quantity_is_a_value_and_no_expression(typed, value):
    bore = model_of(PLATE.replace("radius = 5", f'radius = "{typed}"'))["bore"]
    assert (bore.value("radius"), "radius" in bore.expressions) == (pytest.approx(value), False)


def test_expressions_read_variables_and_other_features_in_any_order():
    text = PLATE.replace('t = "10 mm"', 't = "2 * half"\nhalf = "bore.radius + 1"')
    bore = model_of(text.replace("[50, 30, 0]", '["plate.size[0] / 2", "plate.size.y - t", "plate.at.z"]'))["bore"]
    assert (bore.frame.position, bore.value("height")) == ((50, 48, 0), 12)
    assert bore.expressions["at[0]"] == "plate.size[0] / 2"


def test_a_chain_of_references_may_be_as_long_as_the_part():
    chain = "".join(f'v{n} = "v{n + 1} + 1"\n' for n in range(3000))
    assert model_of(PLATE.replace('t = "10 mm"', f't = "v0"\n{chain}v3000 = 0'))["bore"].value("height") == 3000


COMMENTED = "# épaisseur\n" + PLATE
SAVED = {
    "BOM": codecs.BOM_UTF8 + COMMENTED.encode(),
    "CRLF": COMMENTED.replace("\n", "\r\n").encode(),
    "CR": COMMENTED.replace("\n", "\r").encode(),
    "UTF-16": COMMENTED.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": COMMENTED.encode("utf-16-be"),
    "UTF-32": COMMENTED.encode("utf-32"),
    "Windows-1252": COMMENTED.encode("cp1252"),
    "capitals": PLATE.replace('"cut"', '"CUT"').replace('"box"', '"Box"').encode(),
    "defaults spelt out": (PLATE + 'axis = "+Z"\nturn = 0\nsuppressed = false\n').replace("= 5", "= 5.0").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(way):
    assert model_of(SAVED[way]) == model_of(PLATE)


def test_a_guessed_code_page_is_said():
    assert "Windows-1252" in read(SAVED["Windows-1252"], "plate.part.toml").warnings[0]


def feature(**fields):
    return "".join(["[[feature]]\n", *(f"{key} = {value!r}\n" for key, value in {"name": "x", **fields}.items())])


def row(name, of, count):
    return feature(name=name, kind="linear pattern", of=of, count=count, pitch=1)


BAD_VALUES = [
    ("radius = 5", "radius = -5", "bore: radius = -5: must be more than 0"),
    ("100, 60", "100, 0", "plate: size[1] = 0: must be more than 0"),
    ('"10 mm"', '"-1 mm"', 'plate: size[2] = "t": comes to -1 mm, but must be more than 0'),
    ("radius = 5", "radius = nan", "bore: radius = nan: not a finite number"),
    ("[50, 30", "[-inf, 30", "bore: at[0] = -inf: not a finite number"),
    ('"10 mm"', "inf", "[variables]: t = inf: not a finite number"),
    ("radius = 5", "radius = 1e12", "bore: radius = 1e+12: must be at most 1,000,000 mm"),
    ("radius = 5", "radius = 1" + "0" * 400, "must be at most 1,000,000 mm"),
    ("radius = 5", "radius = true", "bore: radius = true: not a number"),
    ("radius = 5", 'radius = "tt / 2"', 'bore: radius = "tt / 2": unknown variable tt\nDid you mean t?'),
    ("radius = 5", 'radius = "plat.size[0]"', "unknown feature plat\nDid you mean plate?"),
    ("radius = 5", 'radius = "plate.size[3]"', "there is no plate.size[3]"),
    ("radius = 5", 'radius = "plate.size"', 'bore: radius = "plate.size": '),
    ("radius = 5", 'radius = "5 mm + 3 deg"', 'bore: radius = "5 mm + 3 deg": '),
    ("radius = 5", 'radius = "3 deg"', 'bore: radius = "3 deg": 3 deg is an angle, where a length is needed'),
    ("radius = 5", 'radius = "t / 0"', "divides by zero"),
    ("radius = 5", 'radius = "1,250 mm"', "Write 1.250 or 1250."),
    ("radius = 5", 'radius = ""', 'bore: radius = "": '),
    ("radius = 5", "radius = \"__import__('os')\"", "bore: radius = "),
    ('"10 mm"', '"bore.height"', 't = "bore.height": a cycle of expressions: t → bore.height → t'),
    ("radius = 5", "raduis = 5", "bore: raduis = 5: no such field\nDid you mean radius?"),
    ("radius = 5\n", "", "bore: radius is missing"),
    ('"cylinder"', '"cilinder"', 'bore: kind = "cilinder": no such kind\nDid you mean cylinder?'),
    ('"cut"', '"subtract"', "The choices are add, cut, intersect."),
    ('"bore"', '"plate"', "plate: two features have this name"),
    ('name = "bore"\n', "", "feature 2: name is missing"),
    ('"bore"', '"a/b"', "cannot name a feature"),
    ("100, 60", "100,5, 60", "A decimal takes a point"),
    ("[variables]", "[variable]", "variable: no such section\nDid you mean variables?"),
    ("radius = 5", "radius = 5 mm", "go in quotes"),
    ("radius = 5", "radius = 12,5", "decimal point"),
    ("radius = 5", "radius = .5", "a digit on both sides"),
    ('"cut"', "“cut”", "straight quotes"),
    ("radius = 5", "<<<<<<< HEAD", "conflict markers"),
    ("[variables]", "```toml\n[variables]", "delete the lines that begin with ```"),
    ('\n[[feature]]\nname = "bore"', '\nname = "bore"', "given twice"),
    ("radius = 5", "radius = " + "[" * 5000, "nested too deeply"),
    ("radius = 5", "a" + ".a" * 50000 + " = 1", "nested too deeply"),
]
BAD_FEATURES = [
    (
        feature(kind="fillet", radius=1, edges="plate.tpo"),
        'x: edges = "plate.tpo": plate has no face called tpo\nDid you mean top?',
    ),
    (feature(kind="hole", diameter=1, depth=1, on="x.top"), "no feature above it is called x"),
    (feature(kind="hole", diameter=4, depth=1, counterbore_diameter=3, counterbore_depth=0.5), "must be less than"),
    (feature(kind="slot", depth=1, distance=[1, 2], **{"from": "plate.left"}), "one distance for each face"),
    (feature(kind="union", of=["plate", "bore"]), "its op is cut, which this union would ignore"),
    (feature(kind="torus", radius=2, tube_radius=3), "tube_radius = 3: must be less than radius"),
    (feature(kind="revolve", profile={"radius": 2}).replace("'radius':", "radius ="), "crosses the axis"),
    (feature(kind="extrude", length=1, profile=[[0, 0], [1, 1], [2, 2]]), "encloses nothing"),
    (feature(kind="box", size=[1, 1, 1], axis=[0, 0, 0]), "has no direction"),
    (row("x", "bore", 10**9), "x: count = 1000000000: must be at most 10,000"),
    (row("x", "bore", 2) + feature(name="y", kind="union", of=["plate", "x"]), "this union would ignore"),
    (row("x", "bore", 2.5), "must be a whole number"),
    (row("x", "bore", 200) + row("y", "x", 200), "y: count = 200: makes 40,000 solids in all"),
    (row("x", "bore", 3) + feature(name="y", kind="chamfer", size=1, edges="x.4"), "x has no copy 4"),
]


@pytest.mark.parametrize(("old", "new", "said"), BAD_VALUES, ids=lambda text: text[:24])
def test_a_bad_value_is_named_with_its_feature_and_a_remedy(old, new, said):
    assert old in PLATE
    assert said in refusal(PLATE.replace(old, new))


@pytest.mark.parametrize(("added", "said"), BAD_FEATURES, ids=[said[:30] for _, said in BAD_FEATURES])
def test_a_bad_feature_is_named(added, said):
    assert said in refusal(PLATE + added)


@pytest.mark.parametrize(
    ("data", "said"),
    [(b"", "empty"), (b"PK\x03\x04\0\0\xff", "not a text file"), (PLATE[:75].encode(), "not valid TOML")],
)
def test_a_file_that_is_no_part(data, said):
    assert said in refusal(data)


@pytest.mark.parametrize(
    ("setting", "old", "new"),
    [
        ("bore.radius=4", "radius = 5", "radius = 4"),
        ("bore.radius = 1/4 in", "radius = 5", "radius = 6.35"),
        ("bore.radius=2,5", "radius = 5", "radius = 2.5"),
        ("bore.height=3", 'height = "t"', "height = 3"),
        ("t=12", '"10 mm"', '"12 mm"'),
        ("variables.t=1 in", '"10 mm"', '"25.4 mm"'),
        ("plate.size[0]=8 * t", "[100", '["8 * t"'),
        ("plate.size=[max(t, 3), 2, 1 in]", '[100, 60, "t"]', '["max(t, 3)", 2, 25.4]'),
        ("bore.at=[1, 2, 3]", "[50, 30, 0]", "[1, 2, 3]"),
        ("bore.at.y=t", "30, 0", '"t", 0'),
        ("plate.at[2]=-1", '"box"', '"box"\nat = [0, 0, -1]'),
        ("bore.axis=-y", "radius = 5", "radius = 5\naxis = [0, -1, 0]"),
        ("bore.op=add", '"cut"', '"add"'),
        ("bore.label=5", "radius = 5", 'radius = 5\nlabel = "5"'),
        ("bore.suppressed=true", "radius = 5", "radius = 5\nsuppressed = true"),
    ],
)
def test_a_setting_gives_the_model_of_the_edited_file(setting, old, new):
    assert recompute(model_of(PLATE), [setting]).model == model_of(PLATE.replace(old, new))


def test_a_setting_leaves_turned_frames_exactly_as_they_were():
    text = (
        PLATE
        + 'axis = ["t / 1 mm", 10, 0]\nturn = 400\n'
        + feature(kind="sphere", radius="bore.turn / 1 deg", axis=[1, 2, 3])
    )
    assert recompute(model_of(text), ["t=20"]).model == model_of(text.replace('"10 mm"', '"20 mm"'))


@given(st.tuples(*[st.integers(-3, 3)] * 3).filter(any), st.integers(-179, 179))
def test_axis_and_turn_come_back_from_a_frame(axis, turn):
    frame = frame_of((0, 0, 0), axis, turn)
    found_axis, found_turn = axis_and_turn(frame)
    assert (*found_axis, found_turn) == pytest.approx((*(part / math.hypot(*axis) for part in axis), turn), abs=1e-9)
    assert frame_of((0, 0, 0), axis).turn((1, 0, 0))[2] == pytest.approx(0, abs=1e-12)  # X stays level
