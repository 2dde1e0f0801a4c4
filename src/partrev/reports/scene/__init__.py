"""Versions of a part in 3D, with each face tied to its feature: as a still picture, or for the viewer in a page."""
