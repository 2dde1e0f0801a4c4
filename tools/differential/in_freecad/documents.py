"""Generated documents, and the cutting down of any document."""

from pathlib import Path

import design
import FreeCAD
import rare
from states import failures, outputs, recompute

FIXTURES = Path(design.__file__).parent
GROUPS = ("extrusions", "sketches", "sweeps", "holes", "primitives", "dressups", "patterns", "binders")
GROUPS += ("attachments", "operations", "operations", "copies", "copies", "rare")
_SIZES = ("App::PropertyLength", "App::PropertyDistance", "App::PropertyQuantityConstraint")


def generated(rng):
    """One part out of the tests' documents, with a spreadsheet and a variable set that drive some of its sizes."""
    group = rng.choice(GROUPS)
    if group == "rare":
        document = FreeCAD.newDocument("rare")
        rare.make()
    else:
        document = FreeCAD.openDocument(str(FIXTURES / f"{group}.FCStd"))
    part = rng.choice([thing for thing in outputs(document) if thing.Shape.Solids])
    source = f"{group}/{part.Name}"
    kept = {part, *part.OutListRecursive}
    for holder in filter(None, [thing.getParentGeoFeatureGroup() for thing in kept]):
        kept |= {holder, *holder.OutListRecursive}
    for name in [thing.Name for thing in document.Objects if thing not in kept]:
        if document.getObject(name):
            document.removeObject(name)
    _add_variables(document, rng)
    recompute(document)
    assert not failures(document), (source, failures(document))
    return document, source


def _add_variables(document, rng):
    sizes = [
        (thing, name)
        for thing in document.Objects
        for name in thing.PropertiesList
        if thing.getTypeIdOfProperty(name) in _SIZES
        and getattr(thing, name).Value > 0
        and not {"ReadOnly", "Hidden", "Output"} & set(thing.getPropertyStatus(name) + thing.getTypeOfProperty(name))
    ]
    sheet = document.addObject("Spreadsheet::Sheet", "Sheet")
    sheet.Label = "Table"
    for cell in ("A1", "A2", "A3", "B1", "B2", "B3"):
        sheet.set(cell, str(round(rng.uniform(1, 9), rng.choice((0, 1, 3)))))
    sheet.setAlias("A1", "ratio")
    sheet.set("C1", "=ratio * B2 * 1 mm")
    sheet.setAlias("C1", "span")
    variables = document.addObject("App::VarSet", "VarSet")
    variables.Label = "Main sizes"
    variables.addProperty("App::PropertyAngle", "Slope").Slope = rng.randint(5, 80)
    variables.addProperty("App::PropertyInteger", "Count").Count = rng.randint(2, 6)
    variables.addProperty("App::PropertyLength", "Size").Size = 5
    document.recompute()
    for number, (thing, name) in enumerate(rng.sample(sizes, min(len(sizes), rng.randint(0, 2)))):
        value = getattr(thing, name).Value
        if number:
            variables.Size = value
            thing.setExpression(name, rng.choice(("VarSet.Size", "<<Main sizes>>.Size")))
        else:
            reference = rng.choice(("Sheet.span", "<<Table>>.span", "Sheet.C1"))
            thing.setExpression(name, f"{reference} * {value / sheet.span.Value!r}")


def spare(document, needed):
    """The names of the objects that those named do not depend on. Each comes before the objects that it uses."""
    kept, queue = set(), [document.getObject(name) for name in needed]
    for thing in queue:
        if thing and thing not in kept:
            kept.add(thing)
            members = getattr(thing, "Group", []) if thing.Name not in needed else []
            queue += [used for used in thing.OutList if used not in members]
            queue.append(thing.getParentGeoFeatureGroup())
    others = [thing for thing in document.Objects if thing not in kept]
    return [thing.Name for thing in sorted(others, key=lambda thing: -len(thing.OutListRecursive))]


def remove(document, names):
    for name in names:
        if thing := document.getObject(name):
            holder = thing.getParentGeoFeatureGroup()
            if holder and holder.TypeId == "PartDesign::Body" and thing in holder.Group:
                holder.removeObject(thing)  # which moves the tip back
            document.removeObject(name)
