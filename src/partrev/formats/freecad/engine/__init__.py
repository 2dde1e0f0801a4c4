"""The FreeCAD that a user has named, as a second engine."""
