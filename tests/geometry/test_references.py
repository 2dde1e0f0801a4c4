"""A reference finds the same face or edge after an edit, or fails. It never finds another."""

import pytest

from partrev.geometry.errors import BuildError
from partrev.geometry.measures import centroid, length
from partrev.geometry.ops.booleans import cut, fuse, unify
from partrev.geometry.ops.primitives import box, cylinder
from partrev.geometry.ops.profiles import polygon
from partrev.geometry.references import find, refer
from partrev.model.frame import Frame


def slotted(*slots, size=100):
    """A block with slots across it, each as a name, a start and an end in x."""
    tools = [box(name, end - start, 60, 10).placed(Frame((start, 0, 30))) for name, start, end in slots]
    return cut("", box("b", size, 60, 40), *tools)


def nearest(elements, point):
    [element] = [each for each in elements if centroid(each) == pytest.approx(point, abs=1e-6)]
    return element


def centres(shape, reference):
    return sorted(tuple(round(part, 6) for part in centroid(element)) for element in find(shape, reference))


def test_every_element_finds_itself_and_nothing_else():
    bore = cylinder("bore", 8, 200).placed(Frame.about((0, 1, 0), 90, (-50, 30, 38)))
    shape = cut("", slotted(("s", 20, 30), ("t", 60, 70)), bore, cylinder("pin", 3, 50).placed(Frame((45, 10, 0))))
    for element in (*shape.faces, *shape.edges, *shape.vertices):
        [found] = find(shape, refer(shape, element))
        assert found.IsSame(element)


def test_an_edge_follows_a_resize_that_renumbers_everything():
    old = slotted()
    edge, corner = refer(old, nearest(old.edges, (100, 30, 40))), refer(old, nearest(old.vertices, (100, 0, 40)))
    new = slotted(("s", 20, 30), size=150)
    assert centres(new, edge) == [(150, 30, 40)]
    assert centres(new, corner) == [(150, 0, 40)]


def test_a_split_edge_is_all_of_its_pieces():
    old = slotted()
    edge = refer(old, nearest(old.edges, (50, 0, 40)))
    assert centres(slotted(("s", 20, 30)), edge) == [(10, 0, 40), (65, 0, 40)]


def test_one_piece_stays_that_piece_when_it_becomes_the_smaller():
    old = slotted(("s", 20, 30))
    face, edge = refer(old, nearest(old.faces, (65, 30, 40))), refer(old, nearest(old.edges, (65, 0, 40)))
    new = slotted(("s", 80, 90))
    assert centres(new, face) == [(95, 30, 40)]
    assert centres(new, edge) == [(95, 0, 40)]


def test_a_piece_that_is_split_again_is_its_own_pieces_only():
    old = slotted(("s", 20, 30))
    face = refer(old, nearest(old.faces, (65, 30, 40)))
    assert centres(slotted(("s", 20, 30), ("t", 60, 70)), face) == [(45, 30, 40), (85, 30, 40)]


def test_a_piece_that_is_gone_is_not_replaced_by_its_twin():
    old = slotted(("s", 20, 30))
    for element in (nearest(old.faces, (65, 30, 40)), nearest(old.edges, (65, 0, 40))):
        with pytest.raises(BuildError, match="is gone"):
            find(slotted(("s", 20, 110)), refer(old, element))


def test_a_piece_that_could_be_from_either_side_is_ambiguous():
    old = slotted(("s", 20, 30))
    face = refer(old, nearest(old.faces, (65, 30, 40)))
    with pytest.raises(BuildError, match="ambiguous"):
        find(slotted(("t", 20, 30), ("u", 60, 70)), face)


def test_a_merged_face_still_answers_to_each_name():
    def stepped(height):
        return unify("", fuse("", box("b", 100, 60, 40), box("c", 20, 60, height).placed(Frame((100, 0, 0)))))

    apart, flush = stepped(30), stepped(40)
    assert centres(flush, refer(apart, apart.faces_named("c/top")[0])) == [(60, 30, 40)]
    [edge] = find(flush, refer(apart, nearest(apart.edges, (110, 0, 30))))
    assert length(edge) == pytest.approx(120)
    with pytest.raises(BuildError, match="ambiguous"):  # which of the two heights was meant?
        find(apart, refer(flush, flush.faces_named("c/top")[0]))


def grooved(x):
    """The groove's two rims lie between the same two faces, and end at the same two."""
    return cut("", box("b", 100, 60, 40), cylinder("g", 5, 20).placed(Frame.about((1, 0, 0), -90, (x, 20, 43))))


def test_twins_that_no_name_tells_apart_go_by_their_order():
    old = grooved(30)
    rim = refer(old, nearest(old.edges, (34, 30, 40)))
    assert centres(grooved(70), rim) == [(74, 30, 40)]
    with pytest.raises(BuildError, match="ambiguous"):
        find(grooved(99), rim)


def test_the_only_rim_is_not_taken_for_the_other_one():
    old = grooved(0)
    rim = refer(old, nearest(old.edges, (4, 30, 40)))
    assert centres(grooved(2), rim) == [(6, 30, 40)]
    assert centres(grooved(50), rim) == [(54, 30, 40)]
    with pytest.raises(BuildError, match="is gone"):
        find(grooved(100), rim)


def test_a_wire_is_known_by_its_edges():
    old, new = polygon([(0, 0), (9, 0), (9, 9)], "abc"), polygon([(5, 5), (0, 0), (7, 0), (7, 2)], "cabd")
    assert centres(new, refer(old, old.edges[0])) == [(3.5, 0, 0)]
    assert centres(new, refer(old, nearest(old.vertices, (9, 0, 0)))) == [(7, 0, 0)]
