import pytest
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace
from OCP.gp import gp_Pln, gp_Pnt
from OCP.TopAbs import TopAbs_Orientation
from OCP.TopoDS import TopoDS_Wire

from partrev.formats.freecad.builders.merged.numbering import in_saved_order
from partrev.geometry.measures import area
from partrev.geometry.naming import numbered
from partrev.geometry.topology import children


def test_an_edge_within_a_face_does_not_change_its_area():
    """As where another face touches it along a line, and so gives that edge a low number."""
    plain, builder = BRepBuilderAPI_MakeFace(gp_Pln(), 0, 10, 0, 10).Face(), BRep_Builder()
    edge = BRepBuilderAPI_MakeEdge(gp_Pnt(2, 3, 0), gp_Pnt(7, 8, 0)).Edge()
    builder.MakeWire(scratch := TopoDS_Wire())
    builder.Add(scratch, edge.Oriented(TopAbs_Orientation.TopAbs_INTERNAL))

    def face(*wires):
        made = plain.EmptyCopied()
        for wire in wires:
            builder.Add(made, wire)
        return numbered(made, "plate")

    ours, saved = face(*children(plain), scratch), face(scratch, *children(plain))
    assert area(in_saved_order(ours, ours, saved)) == pytest.approx(100)
