"""OpenSCAD: a .csg is read directly, and a .scad through the user's own `openscad`."""
