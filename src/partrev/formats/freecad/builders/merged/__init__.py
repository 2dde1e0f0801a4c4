"""Rebuilding a FreeCAD model whose features, and so whose face and edge numbers, come from several files."""
