"""Rebuilds a FreeCAD model to solids, without FreeCAD."""
