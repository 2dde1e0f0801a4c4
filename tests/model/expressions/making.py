"""Small FreeCAD-like models."""

from partrev.model.expressions import read_cell
from partrev.model.feature import Feature, Model, Parameter


def sheet(name="Sheet", label="", **cells):
    """Each cell is its content, or (content, alias)."""
    parameters, formulas = {}, {}
    for address, given in cells.items():
        content, alias = given if isinstance(given, tuple) else (given, "")
        value, unit, formula = read_cell(content)
        parameters[address] = Parameter(value, unit, alias)
        if formula:
            formulas[address] = formula
    return Feature(name, "spreadsheet", label=label, parameters=parameters, expressions=formulas)


def pad(name="Pad", label="", inputs=None, **expressions):
    parameters = {
        "Length": Parameter(10.0, "mm"),
        "Reversed": Parameter(False),
        "Type": Parameter("Length"),
        "Occurrences": Parameter(2),
        "Direction": Parameter([0.0, 0.0, 1.0]),
    }
    return Feature(
        name, "extrude", "PartDesign::Pad", label, parameters=parameters, expressions=expressions, inputs=inputs or {}
    )


def sketch(**expressions):
    """A line from the origin: 40 mm along X, 30 mm up, and its length as a reference."""
    constraints = [
        {"kind": "Coincident", "name": "", "value": 0.0, "refs": [[0, 1], [-1, 1]], "driving": True},
        {"kind": "DistanceX", "name": "width", "value": 40.0, "refs": [[0, 0]], "driving": True},
        {"kind": "DistanceY", "name": "", "value": 30.0, "refs": [[0, 0]], "driving": True},
        {"kind": "Distance", "name": "diagonal", "value": 50.0, "refs": [[0, 0]], "driving": False},
    ]
    parameters = {
        "Geometry": Parameter([{"kind": "line", "start": [0.0, 0.0], "end": [40.0, 30.0]}]),
        "Constraints": Parameter(constraints),
        "AttachmentOffset": Parameter({"position": [0.0, 0.0, 0.0], "rotation": [0.0, 0.0, 0.0, 1.0]}),
    }
    return Feature("Sketch", "sketch", attached=True, parameters=parameters, expressions=expressions)


def model(*features):
    return Model(features, properties={"format": "freecad"})
