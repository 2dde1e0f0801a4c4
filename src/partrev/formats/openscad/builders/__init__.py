"""Replays an OpenSCAD tree. Its shapes are polyhedra, so Manifold joins them and the kernel takes the result."""
