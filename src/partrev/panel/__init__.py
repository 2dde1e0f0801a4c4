"""The program's side of the FreeCAD add-on: it installs the add-on, and answers what its panel asks."""
