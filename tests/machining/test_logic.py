"""The thesis's small cases of precedence, tolerance and process: T13 to T20 of the method."""

from itertools import permutations

import pytest

from partrev.geometry.faces.surfaces import Surface
from partrev.machining.drawing import relative
from partrev.machining.network import Network
from partrev.machining.nodes import eligible
from partrev.machining.precedence import ToleranceLink, loops, order_of
from partrev.machining.records import Node, Operation, Place, Setup, Way, phases_of
from partrev.machining.routing import recommend
from partrev.machining.shop import Shop

UP, DOWN = (0.0, 0.0, 1.0), (0.0, 0.0, -1.0)


def ordered(links, raw=(), areas=None, extents=None):
    return order_of(links, raw, lambda item: (areas or {}).get(item, 1), lambda item: (extents or {}).get(item, 1))


def dimension(a, b):
    return ToleranceLink(a, b, f"{a}-{b}")


def node(name, *places):
    ways = tuple(Way(Place(machine, side), "milling", name, cost) for machine, side, cost in places)
    return Node(name, (), ("milling",), ways)


def route_of(*setups):
    return [Setup(place, tuple(Operation("milling", "", (each,)) for each in nodes)) for place, nodes in setups]


def test_t13_a_raw_datum_orients_its_chain():
    six_and_seven = 67
    links = [ToleranceLink(4, 8, "datum", True, 0.1), dimension(1, 3), dimension(5, 8), dimension(six_and_seven, 8)]
    order = ordered(links, raw=[4], areas={3: 2})
    assert set(order.before) == {(4, 8), (8, 5), (8, six_and_seven), (3, 1)}
    assert any("no raw face roots the chain of 3" in line for line in order.trace)


def test_with_no_raw_face_the_root_has_the_most_relations_before_the_most_area():
    order = ordered([dimension(1, 2), dimension(2, 3), dimension(2, 4)], areas={1: 1000})
    assert set(order.before) == {(2, 1), (2, 3), (2, 4)}


def test_t14_a_feature_joins_the_chains_of_two_axes():
    b1, four_and_six = 1, 46
    along_z, along_x = [dimension(2, b1), dimension(four_and_six, 2)], [dimension(7, four_and_six), dimension(8, 7)]
    order = ordered([*along_x, *along_z], raw=[b1], areas={8: 1000})
    assert set(order.before) == {(b1, 2), (2, four_and_six), (four_and_six, 7), (7, 8)}


def test_t15_siblings_keep_all_six_orders():
    order = ordered([dimension(0, sibling) for sibling in (1, 2, 3)])
    network = Network([node(name, ("mill", UP, 1)) for name in "RABC"], order.before, [], Shop.of())
    place = Place("mill", UP)
    paths = [each for each in permutations(range(4)) if not list(network.faults(route_of((place, each))))]
    assert paths == [(0, *rest) for rest in permutations((1, 2, 3))]


def test_t16_a_tolerance_is_as_hard_as_it_is_small_for_its_face():
    assert (relative(0.2, 100), relative(0.2, 10)) == pytest.approx((0.002, 0.02))


@pytest.mark.parametrize(("band", "phases"), [(0.03, [10, 10]), (0.06, [10, 20])])
def test_t17_a_band_narrower_than_a_change_of_machine_forces_one_phase(band, phases):
    nodes = [node("A", ("mill", UP, 1)), node("B", ("mill", DOWN, 10), ("lathe", DOWN, 1))]
    network = Network(nodes, {}, [ToleranceLink(0, 1, "AB", band=band)], Shop.of({"dispersion": {"phase": 0.05}}))
    assert phases_of(recommend(network.pruned())) == phases
    assert len(network.pruned().nodes[1].ways) == len(set(phases))
    parted = route_of((Place("mill", UP), [0]), (Place("lathe", DOWN), [1]))
    assert [fault.kind for fault in network.faults(parted)] == ["dispersion"] * (band < 0.05)


def test_dispersions_add_by_their_squares():
    nodes = [node(name, ("mill", UP, 1), ("mill", DOWN, 1)) for name in "ABC"]
    up, down = Place("mill", UP), Place("mill", DOWN)
    route = route_of((up, [0]), (down, [1]), (up, [2]))
    for band, held in ((0.035, False), (0.036, True)):  # 0.025 √2 is 0.0354
        assert held == (not list(Network(nodes, {}, [ToleranceLink(0, 2, "AC", band=band)], Shop.of()).faults(route)))


def test_t18_of_mutual_datums_the_harder_tolerance_wins():
    links = [ToleranceLink(2, 1, "t21", True, 0.05), ToleranceLink(1, 2, "t12", True, 0.02)]
    order = ordered(links, extents={1: 50, 2: 100})
    assert (list(order.before), order.cycles) == ([(1, 2)], [])
    assert list(ordered(links, extents={1: 500, 2: 100}).before) == [(2, 1)]


def test_t19_three_dimensions_round_three_faces_are_a_loop():
    chain = [dimension(1, 2), dimension(2, 3)]
    assert loops(chain) == []
    assert [len(ring) for ring in loops([*chain, dimension(3, 1)])] == [3]


def test_a_cycle_of_datums_is_reported_and_cut_at_its_loosest():
    order = ordered(
        [ToleranceLink(1, 2, "a", True, 0.1), ToleranceLink(2, 3, "b", True, 0.3), ToleranceLink(3, 1, "c", True, 0.2)]
    )
    assert [[link.name for link in cycle] for cycle in order.cycles] == [["c", "a", "b"]]
    assert set(order.before) == {(3, 1), (1, 2)}


def test_t20_a_plane_with_an_internal_cone():
    faces = [Surface("plane"), Surface("cone", hollow=True)]
    but_cones = {"surfaces": ["plane", "cylinder", "sphere", "torus", "other"]}
    of_the_thesis = Shop.of({"process": {"milling": but_cones, "grinding": but_cones}})
    assert {each.name for each in eligible(of_the_thesis, faces)} == {"turning", "boring", "drilling", "EDM"}
    assert "milling" in {each.name for each in eligible(Shop.of(), faces)}
    assert [each.name for each in eligible(Shop.of(), faces, roughness=0.2)] == ["grinding"]
    assert "EDM" not in {each.name for each in eligible(Shop.of(), faces, material="Nylon 6")}
