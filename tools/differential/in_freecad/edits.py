"""Random edits of a document, drawn from FreeCAD's own lists of properties.

An edit has the line that makes it in FreeCAD's console (`python`), the expression that reads its value back (`read`),
and its words for `--set` (`setting`), which are None where `--set` has no words for it.
"""

import re

import FreeCAD
import values
from formulas import Formulas

_READ_ONLY, _TRANSIENT, _NOT_SAVED = 24, 25, 22  # status bits that a type gives its property for good
_NO_VALUES = ("PartShape", "PythonObject", "ExpressionEngine", "GeometryList", "ConstraintList", "Matrix", "Sheet")
_DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter", "Angle")
_UNITS = {"Length": "mm", "Angle": "deg"}


def type_of(thing):
    proxy = getattr(thing, "Proxy", None)
    return f"{type(proxy).__module__}.{type(proxy).__name__}" if proxy else thing.TypeId


def key(thing, name):
    return f"{type_of(thing)}.{name}"


def is_writable(thing, name):
    """Whether a script can set it and the file keeps it. Hidden links are FreeCAD's own wiring."""
    kind, status = thing.getTypeIdOfProperty(name), {*thing.getPropertyStatus(name), *thing.getTypeOfProperty(name)}
    if name.startswith("_") or kind.endswith(_NO_VALUES) or ("Link" in kind and "Hidden" in status):
        return False
    return not status & {_READ_ONLY, _TRANSIENT, _NOT_SAVED, "Transient", "Immutable"}


def _edit(thing, field, python, read, words, kind):
    name = f"doc.getObject({thing.Name!r})"
    return {
        "object": thing.Name,
        "field": field,
        "kind": kind,
        "python": python.replace("$", name, 1),
        "read": read.replace("$", name, 1),
        "setting": None if words is None else f"{thing.Name}.{field}={words}",
    }


def _unbinding(thing, field, edit):
    """A typed value takes the place of a formula, as it does in `--set`."""
    for path, _ in thing.ExpressionEngine:
        if path.lstrip(".") in field:
            edit["python"] = f"doc.getObject({thing.Name!r}).setExpression({path!r}, None); {edit['python']}"
    return edit


class Editor:
    """Draws edits. It prefers the properties that have been tried least, and those that change solids.

    `tried` counts the edits of each `type.property`, and under a bare property's name those that changed no solid.
    """

    def __init__(self, document, rng, types, tried):
        self.rng, self.tried = rng, tried
        self.objects = [thing for thing in document.Objects if type_of(thing) in (*types, "App::VarSet")]
        self.sheets = document.findObjects("Spreadsheet::Sheet")
        self.sketches = document.findObjects("Sketcher::SketchObject")
        self.pairs = [(one, name) for one in self.objects for name in one.PropertiesList if is_writable(one, name)]

    def draw(self):
        ways = (self.property, self.formula, self.cell, self.dimension, self.drawing, self.label, self.visibility)
        while not (edit := self.rng.choices(ways, (68, 10, 8, 6, 3, 3, 2))[0]()):
            pass
        return edit

    def aimed(self, pattern, count):
        """Up to `count` edits of the properties whose `type.property` the pattern matches."""
        self.pairs = [pair for pair in self.pairs if re.search(pattern, key(*pair))]
        return list(filter(None, (self.property() for _ in range(min(count, 2 * len(self.pairs))))))

    def property(self):
        def weight(thing, name):
            return 1 / ((1 + self.tried[key(thing, name)]) ** 3 * (1 + self.tried[name]))

        thing, name = self.rng.choices(self.pairs, [weight(*pair) for pair in self.pairs])[0]
        self.tried[key(thing, name)] += 1
        return self._set(thing, name)

    def _set(self, thing, name):
        old = getattr(thing, name)
        if isinstance(old, FreeCAD.Placement) and self.rng.random() < 0.7:
            axis = self.rng.choice("xyz")
            field, value = f"{name}.Base.{axis}", values.number(getattr(old.Base, axis), self.rng)
            edit = _edit(thing, field, f"$.{field} = {value}", f"$.{field}", value, key(thing, name))
            return _unbinding(thing, (name, field), edit)
        if not (new := values.changed(thing, name, self.rng)):
            return None
        read = f"$.{name}.UUID" if name == "ShapeMaterial" else f"$.{name}"
        return _unbinding(thing, (name,), _edit(thing, name, f"$.{name} = {new[0]}", read, new[1], key(thing, name)))

    def label(self):
        """Of an object that a formula reads, where there is one."""
        everything = self.objects + self.sheets
        texts = " ".join(text for thing in everything for _, text in thing.ExpressionEngine)
        return self._set(self.rng.choice([one for one in everything if one.Label in texts] or everything), "Label")

    def visibility(self):
        return self._set(self.rng.choice([one for one in self.objects if not hasattr(one, "Role")]), "Visibility")

    def formula(self):
        def is_number(value):
            return isinstance(value, FreeCAD.Units.Quantity | float) or type(value) is int

        numbers = [(thing, name) for thing, name in self.pairs if is_number(getattr(thing, name))]
        numbers = [(thing, name) for thing, name in numbers if float(getattr(thing, name))]
        if not numbers:
            return None
        thing, name = self.rng.choice(numbers)
        old = getattr(thing, name)
        unit = _UNITS.get(old.Unit.Type, "") if isinstance(old, FreeCAD.Units.Quantity) else ""
        first, *simpler = [
            _edit(thing, name, f"$.setExpression({name!r}, {text!r})", f"$.{name}", f"={text}", "formula")
            for text in Formulas(thing, self.rng).near(values.number(float(old), self.rng), unit)
        ]
        return first | {"simpler": simpler}

    def cell(self):
        cells = [
            (sheet, cell)
            for sheet in self.sheets
            for cell in sheet.getUsedCells()
            if isinstance(getattr(sheet, cell, None), int | float | FreeCAD.Units.Quantity)
        ]
        if not cells:
            return None
        sheet, cell = self.rng.choice([pair for pair in cells if pair[0].getAlias(pair[1])] * 3 + cells)
        old = getattr(sheet, cell)
        unit = _UNITS.get(old.Unit.Type) if isinstance(old, FreeCAD.Units.Quantity) else ""
        if unit is None:
            return None
        value = values.number(float(old), self.rng)
        if self.rng.random() < 0.5:
            texts = [f"={value} {unit}" if unit else str(value)]
        else:
            texts = [f"={text}" for text in Formulas(sheet, self.rng, cell).near(value, unit)]
        field = sheet.getAlias(cell) or cell
        first, *simpler = [_edit(sheet, field, f"$.set({cell!r}, {t!r})", f"$.{cell}", t, "cell") for t in texts]
        return first | {"simpler": simpler}

    def dimension(self):
        dimensions = [
            (sketch, index, constraint)
            for sketch in self.sketches
            for index, constraint in enumerate(sketch.Constraints)
            if constraint.Type in _DIMENSIONS and constraint.Driving and constraint.IsActive and constraint.Value
        ]
        if not dimensions:
            return None
        sketch, index, constraint = self.rng.choice(dimensions)
        value = round(sketch.getDatum(index).Value * self.rng.uniform(0.9, 1.1), 4)
        quantity = f"{value} {'deg' if constraint.Type == 'Angle' else 'mm'}"
        python, field = f"$.setDatum({index}, App.Units.Quantity({quantity!r}))", f"Constraints[{index}]"
        edit = _edit(sketch, field, python, f"$.getDatum({index})", quantity, "dimension")
        return _unbinding(sketch, (field, f"Constraints.{constraint.Name}"), edit)

    def drawing(self):
        """Draw a circle over a sketch, or make an element a construction line."""
        drawn = [sketch for sketch in self.sketches if sketch.Geometry]
        if not drawn:
            return None
        sketch = self.rng.choice(drawn)
        index = self.rng.randrange(len(sketch.Geometry))
        if self.rng.random() < 0.3:
            python, read = f"$.toggleConstruction({index})", f"$.getConstruction({index})"
            return _edit(sketch, "Geometry", python, read, None, "drawing")
        box = sketch.Geometry[index].toShape().BoundBox
        x, y = (
            round(self.rng.uniform(low - 2, high + 2), 2) for low, high in ((box.XMin, box.XMax), (box.YMin, box.YMax))
        )
        radius = round(self.rng.uniform(0.5, 2), 3)
        python = f"$.addGeometry(Part.Circle(App.Vector({x}, {y}), App.Vector(0, 0, 1), {radius}))"
        read = f"[each.Center for each in $.Geometry if getattr(each, 'Radius', 0) == {radius}]"
        return _edit(sketch, "Geometry", python, read, None, "drawing")
