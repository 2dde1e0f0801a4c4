"""Solids of known shape, made with the kernel alone."""

import math
import random

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon, BRepBuilderAPI_Transform
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Vec
from OCP.STEPControl import STEPControl_StepModelType, STEPControl_Writer

from partrev.geometry.faces.reading import graph_of
from partrev.geometry.topology import EDGE, Elements, kernel_list, point_along, transform_of
from partrev.model.frame import Frame
from partrev.recognition.results import Recognition


def box(size=(100, 60, 30), at=(0, 0, 0)):
    return BRepPrimAPI_MakeBox(gp_Pnt(*at), *size).Shape()


def rod(diameter, height, at=(0, 0, 0), axis=(0, 0, 1)):
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*at), gp_Dir(*axis)), diameter / 2, height).Shape()


def face_within(points):
    outline = BRepBuilderAPI_MakePolygon()
    for point in points:
        outline.Add(gp_Pnt(*point))
    outline.Close()
    return BRepBuilderAPI_MakeFace(outline.Wire()).Face()


def prism(points, along):
    return BRepPrimAPI_MakePrism(face_within(points), gp_Vec(*along)).Shape()


def polygon(sides, radius, at, turn=0.0):
    angles = (turn + math.tau * corner / sides for corner in range(sides))
    return [(at[0] + radius * math.cos(angle), at[1] + radius * math.sin(angle), at[2]) for angle in angles]


def lathe(points, at=(0, 0)):
    """Of (radius, height) corners, about an upright axis."""
    section = face_within([(at[0] + radius, at[1], height) for radius, height in points])
    return BRepPrimAPI_MakeRevol(section, gp_Ax1(gp_Pnt(*at, 0), gp_Dir(0, 0, 1))).Shape()


def _boolean(operation, base, tools):
    operation.SetArguments(kernel_list([base]))
    operation.SetTools(kernel_list(tools))
    operation.Build()
    return operation.Shape()


def cut(base, *tools):
    return _boolean(BRepAlgoAPI_Cut(), base, tools)


def fuse(base, *tools):
    return _boolean(BRepAlgoAPI_Fuse(), base, tools)


def _blended(maker, solid, size, where):
    for edge in Elements(solid, EDGE):
        if where(*point_along(edge)):
            maker.Add(size, edge)
    return maker.Shape()


def fillet(solid, radius, where=lambda x, y, z: True):
    """Of the edges whose middles pass."""
    return _blended(BRepFilletAPI_MakeFillet(solid), solid, radius, where)


def chamfer(solid, size, where):
    return _blended(BRepFilletAPI_MakeChamfer(solid), solid, size, where)


def rounded_box(size, at, radius):
    return fillet(box(size, at), radius, lambda x, y, z: abs(z - at[2] - size[2] / 2) < 1e-6)


def motion(seed):
    """A random rigid one; none for 0."""
    dice = random.Random(seed)
    axis, shift = ([dice.gauss(0, 100) for _ in range(3)] for _ in range(2))
    return Frame.about(axis, dice.uniform(0, 360), tuple(shift)) if seed else Frame()


def moved(solid, frame):
    return BRepBuilderAPI_Transform(solid, transform_of(frame), True).Shape()


def recognised(solid, seed=0):
    return Recognition.of(graph_of(moved(solid, motion(seed))))


def write_step(solid, path):
    writer = STEPControl_Writer()
    writer.Transfer(solid, STEPControl_StepModelType.STEPControl_AsIs)
    writer.Write(str(path))
    return path
