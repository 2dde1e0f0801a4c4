from math import pi

import pytest

from partrev import Part, PartrevError, Repository, build
from tests.native_parts import Replay, block, frustum, near, sound

SHOP = """
[types.post.parameters]
d = "10 mm"
h = 8
bore = "d / 2"

[[types.post.feature]]
name = "stem"
kind = "boss"
on = "host"
diameter = "d"
height = "h"

[[types.post.feature]]
name = "hole"
kind = "hole"
on = "stem.top"
diameter = "bore"
depth = "stem.height - 1 mm"

[types.pair.parameters]
gap = 30

[[types.pair.feature]]
name = "one"
kind = "post"
on = "host"
at = ["-gap / 2", 0, 0]
d = "gap / 5"

[[types.pair.feature]]
name = "other"
kind = "mirror"
of = "one"
axis = "+X"

[[types.pair.feature]]
name = "foot"
kind = "chamfer"
edges = "other.one_stem.side & host"
size = 1
"""


def post(d, h):
    return pi * (d**2 / 4 * h - d**2 / 16 * (h - 1))


@pytest.fixture
def part(tmp_path):
    (tmp_path / "shop.toml").write_text(SHOP)
    part = block(tmp_path / "block.part.toml")
    part.use("shop.toml")
    return part


def test_a_use_sets_parameters_and_can_be_patterned(part):
    part.add("post", "p", on="block.top", from_=["block.left", "block.front"], distance=[20, 30], d="1/2 in")
    part.linear_pattern("row", of="p", count=3, pitch=30)
    solid = sound(part)
    assert (solid.volume, *solid.centroid[:2]) == near((240000 + 3 * post(12.7, 8), 50, 30))
    assert [(f.name, f.kind, f.type) for f in part.model.features[1:3]] == [
        ("p", "composite", "post"),
        ("p_stem", "boss", ""),
    ]
    part.save()
    assert build(part.path, {"p.h": 5, "p.d": 4}).solids[0].volume == near(240000 + 3 * post(4, 5))
    part.set("p.suppressed", True)
    assert sound(part).volume == near(240000)


def test_types_nest_and_turn_with_their_use(part):
    part.add("pair", "p", on="block.right", at=[0, 30, 20], turn=90, gap=20)
    built = Replay(part)
    assert built.volume == near(240000 + 2 * post(4, 8) + pi * (frustum(1, 9, 4) - 4))
    assert built.solid.box[1] == near((108, 60, 40))
    assert built.solid.centroid[1] == near(30)  # the two stand one above the other


def test_a_pattern_does_not_drop_a_types_chamfer_in_silence(part):
    part.add("pair", "p", on="block.top", at=[50, 10, 0])
    part.linear_pattern("row", of="p", count=2, pitch=30, direction="+Y")
    assert "p_foot is neither added nor cut" in Replay(part).errors["row"]


def test_a_revision_keeps_the_library_as_it_was(part, tmp_path):
    part.add("post", "p", on="block.top", at=[50, 30, 0])
    repository = Repository.init(tmp_path)
    part.commit(repository, "Add a post")
    (tmp_path / "shop.toml").write_text(SHOP.replace("h = 8", "h = 9"))
    repository.commit("Raise every post")
    volumes = [build(f"{part.path}@{revision}").solids[0].volume for revision in ("HEAD~1", "HEAD")]
    assert volumes == near([240000 + post(10, 8), 240000 + post(10, 9)])


def nest(name, inner, times=1):
    return "".join(f'[[types.{name}.feature]]\nname = "m{n}"\nkind = "{inner}"\n' for n in range(times))


@pytest.mark.parametrize(
    ("library", "kind", "said"),
    [
        (nest("a", "b") + nest("b", "a"), "a", "a cycle of types: a → b → a"),
        ("".join(nest(f"t{n}", f"t{n + 1}") for n in range(9)) + nest("t9", "post"), "t0", "nest more than 8 deep"),
        ("".join(nest(f"t{n}", f"t{n + 1}", 20) for n in range(6)) + nest("t6", "post"), "t0", "more than 100,000"),
        (nest("a", "sphere") + 'radius = "size"', "a", "unknown parameter size"),
        (nest("a", "sphere") + 'radius = 1\non = "block.top"', "a", "the type has no feature called block"),
        ("", "pair", "it needs a host face"),
        ("", "posst", "Did you mean post?"),
        (nest("box", "sphere"), "post", "shop.toml: type box: partrev has a kind of this name"),
        ("[types.a.parameters]\nat = 1\n" + nest("a", "post"), "a", "every feature has a field called at"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_type_is_refused(tmp_path, library, kind, said):
    (tmp_path / "shop.toml").write_text(SHOP + library)
    part = block(tmp_path / "block.part.toml")
    with pytest.raises(PartrevError) as caught:
        part.use("shop.toml")
        part.add(kind, "it")
    assert said in f"{caught.value} {caught.value.hint}"


def test_libraries_may_name_each_other(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/a.toml").write_text('libraries = "b.toml"\n' + nest("a", "b"))
    (tmp_path / "lib/b.toml").write_text('libraries = ["../lib/a.toml"]\n' + nest("b", "sphere") + "radius = 3")
    part = Part(tmp_path / "ball.part.toml")
    with pytest.raises(PartrevError, match=r"the library a\.toml is missing"):
        part.use("a.toml")
    part.use("lib/a.toml")
    part.add("a", "it", at=[1, 2, 3])
    solid = sound(part)
    assert (solid.volume, *solid.centroid) == near((36 * pi, 1, 2, 3))


def test_a_recorded_sequence_is_a_type_for_other_parts(tmp_path):
    part = block(tmp_path / "first.part.toml")
    part.variable("wall", "2 mm")
    part.variable("unused", 1)
    part.boss("stem", on="block.top", at=[20, 20, 0], diameter=10, height=8)
    part.hole("hole", on="stem.top", diameter="stem.diameter - 2 * wall", depth=5)
    part.hole("pin", on="block.top", at=[30, 20, 0], diameter=2, depth=4)
    part.chamfer("foot", edges="stem.side & block.top", size=1)
    (tmp_path / "shop.toml").write_text("# Ours\n" + SHOP)
    part.save_type("mount", ["stem", "hole", "pin", "foot"], "shop.toml", {"height": "stem.height"})
    assert (tmp_path / "shop.toml").read_text().startswith("# Ours\n" + SHOP)

    other = Part(tmp_path / "second.part.toml")
    other.use("shop.toml")
    other.cylinder("disc", radius=30, height=10)
    other.add("mount", "m", on="disc.bottom", height=6, wall=3)
    assert list(other.model["m"].parameters) == ["height", "wall"]
    assert other.model["m_pin"].frame.position == (10, 0, 0)
    assert sound(other).volume == near(pi * (9000 + 25 * 6 - 4 * 5 - 4 + frustum(1, 36, 25) - 25))


@pytest.mark.parametrize(
    ("features", "parameters", "said"),
    [
        (["stem", "far"], {}, "far: its place does not follow from that of stem"),
        (["stem"], {"h": "stem.hieght"}, "Did you mean height?"),
        (["stme"], {}, "Did you mean stem?"),
        (["tied"], {}, "unknown parameter block.size"),
    ],
)
def test_a_recording_that_would_not_work_writes_nothing(tmp_path, features, parameters, said):
    part = block(tmp_path / "block.part.toml")
    part.boss("stem", on="block.top", at=[20, 20, 0], diameter=10, height=8)
    part.hole("far", on="block.left", at=[0, 20, 20], diameter=2, depth=4)
    part.sphere("tied", radius="block.size[2]")
    with pytest.raises(PartrevError) as caught:
        part.save_type("mount", features, "new.toml", parameters)
    assert said in f"{caught.value} {caught.value.hint}"
    assert not (tmp_path / "new.toml").exists()


def test_a_type_in_the_part_itself_can_be_patterned_inside_a_sub_tree(tmp_path):
    (path := tmp_path / "a.part.toml").write_text(nest("ball", "sphere") + "radius = 3\n")
    part = Part.open(path)
    part.box("block", size=[100, 60, 40])
    part.add("ball", "one", at=[20, 30, 40])
    part.linear_pattern("row", of="one", count=3, pitch=20)
    part.difference("dimpled", of=["block", "row"])
    assert sound(part).volume == near(240000 - 3 * 18 * pi)
    part.save()
    assert Part.open(path).model == part.model
