"""Sketches: their curves, their outlines, and the geometry that they borrow."""
