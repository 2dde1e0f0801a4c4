"""FreeCAD documents (.FCStd), read without FreeCAD."""
