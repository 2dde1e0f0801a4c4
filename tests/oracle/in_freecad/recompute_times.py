"""Runs inside FreeCAD: how long it takes to recompute each file, whole or after an edit. Opening is not counted."""

import json
import os
import resource
import time

import FreeCAD


def edit(document, setting):
    path, value = setting.split("=")
    name, field = path.split(".", 1)
    thing = document.getObject(name)
    if field.startswith("Constraints["):
        index = int(field[12:-1])
        unit = "deg" if thing.Constraints[index].Type == "Angle" else "mm"
        thing.setDatum(index, FreeCAD.Units.Quantity(f"{value} {unit}"))
    elif thing.TypeId == "Spreadsheet::Sheet":
        thing.set(thing.getCellFromAlias(field) or field, value)
    else:
        try:
            setattr(thing, field, float(value))
        except ValueError:
            setattr(thing, field, value)


def cost(path, settings):
    document = FreeCAD.openDocument(path)
    start, cpu = time.perf_counter(), time.process_time()
    for setting in settings:
        edit(document, setting)
    for thing in () if settings else document.Objects:
        thing.touch()
    document.recompute()
    spent = {"seconds": time.perf_counter() - start, "cpu": time.process_time() - cpu}
    FreeCAD.closeDocument(document.Name)
    return spent


def main(cases, out):
    with open(out, "w", buffering=1) as answers:
        for path, settings in cases:
            spent = cost(path, settings)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(json.dumps(spent | {"megabytes": peak}), file=answers)


main(**json.loads(os.environ["PARTREV_JOB"]))
