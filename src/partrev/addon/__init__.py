"""The FreeCAD add-on. This folder goes into FreeCAD's `Mod` folder, runs in its Python, and imports nothing of ours."""
