"""Write the tables of FreeCAD's densities, hole sizes, limits of numbers and types of properties, by asking FreeCAD.

python tools/freecad_tables.py FREECADCMD_1.1 [densities] [limits] [threads] [types]
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src/partrev"
TABLES = {
    "densities": SOURCE / "formats/freecad/densities.json",
    "limits": SOURCE / "formats/freecad/reactions/limits.json",
    "threads": SOURCE / "formats/freecad/builders/design/threads.json",
    "types": SOURCE / "formats/freecad/write/types.json",
}
ASK = """
import json, math, os, statistics
import FreeCAD, Materials, Part, PartDesign, Sketcher

FAR = 1_000_000


def drilled():
    document = FreeCAD.newDocument()
    body = document.addObject("PartDesign::Body")
    body.newObject("PartDesign::AdditiveBox", "Box").Length = FAR
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    sketch.addGeometry(Part.Circle())
    sketch.Placement.Base.z = -100
    document.recompute()
    hole = body.newObject("PartDesign::Hole", "Hole")
    hole.Profile, hole.Refine, hole.DrillPoint = sketch, False, "Flat"
    return hole


def limit(thing, name, beyond):
    old = getattr(thing, name)
    setattr(thing, name, beyond)
    held = getattr(thing, name)
    setattr(thing, name, old)
    held = getattr(held, "Value", held)
    return None if held == beyond else held


def one_of_each(*workbenches):
    document = FreeCAD.newDocument()
    for type_name in document.supportedTypes():
        if type_name.startswith(workbenches) and "Python" not in type_name:
            try:
                yield type_name, drilled() if type_name == "PartDesign::Hole" else document.addObject(type_name)
            except Exception:
                pass  # an abstract type


def types():
    # By a property's name: its commonest type under "", and then each type of object in which it has another.
    found = {}
    for type_name, made in one_of_each("Part::", "PartDesign::", "Sketcher::", "App::"):
        for name in made.PropertiesList:
            found.setdefault(name, {})[type_name] = made.getTypeIdOfProperty(name)
    for name, kinds in found.items():
        usual = statistics.mode(kinds.values())
        found[name] = {"": usual} | {owner: kind for owner, kind in kinds.items() if kind != usual}
    return dict(sorted(found.items()))


def limits():
    found = {}
    for type_name, made in one_of_each("Part::", "PartDesign::", "Sketcher::", "App::Link"):
        for name in made.PropertiesList:
            kind = made.getTypeIdOfProperty(name)
            if kind.endswith(("Length", "Angle", "Constraint", "Precision")) and 24 not in made.getPropertyStatus(name):
                # Some objects build at each change, and would make a million turns or copies.
                has_top = kind.endswith(("Angle", "QuantityConstraint")) and "Spiral" not in type_name
                ends = [limit(made, name, -FAR), limit(made, name, FAR) if has_top else None]
                if ends != [None, None]:
                    found[f"{type_name}.{name}"] = ends
    return found


def densities():
    library = sorted(Materials.MaterialManager().Materials.items())
    weighed = ((uuid, one.getPhysicalValue("Density")) for uuid, one in library if one.hasPhysicalProperty("Density"))
    return {uuid: round(density.Value * 1e9, 6) for uuid, density in weighed if density and density.Value > 0}


def pitch(hole):
    # No property holds it. A modelled groove is a pitch high less 2 microns, and runs an eighth of one past its hole.
    hole.ThreadDepthType, hole.Depth, hole.ModelThread = "Hole Depth", 0.01, True
    hole.recompute()
    levels = [vertex.Z for vertex in hole.AddSubShape.Solids[-1].Vertexes]
    hole.ModelThread = False
    return round((max(levels) - min(levels) + 0.002 - 0.01) / (1 + 1 / 8), 3)


def heads(hole):
    found = {}
    for head in hole.getEnumerationsOfProperty("HoleCutType")[4:]:
        hole.HoleCutType, hole.HoleCutCustomValues = "None", False
        hole.HoleCutType = head
        if not hole.HoleCutCustomValues:  # FreeCAD switches this on where the standard lacks the size
            found[head] = [round(hole.HoleCutDiameter.Value, 9), round(hole.HoleCutDepth.Value, 9)]
    hole.HoleCutType = "None"
    return dict(sorted(found.items()))


def threads():
    hole, found = drilled(), {}
    for standard in hole.getEnumerationsOfProperty("ThreadType")[1:]:
        hole.ThreadType = standard
        hole.ThreadClass = len(hole.getEnumerationsOfProperty("ThreadClass")) - 1  # one with no allowance
        sizes = hole.getEnumerationsOfProperty("ThreadSize")
        reaches = []
        for size in sizes:
            hole.ThreadSize, hole.Threaded, clearances = size, False, []
            for fit in range(3):
                hole.ThreadFit = fit
                clearances.append(round(hole.Diameter.Value, 9))
            hole.Threaded, hole.Depth, hole.ThreadDepthType = True, 500, "Tapped (DIN76)"
            row = {"core": round(hole.Diameter.Value, 9), "clearances": clearances, "heads": heads(hole)}
            row |= {"runout": round(500 - hole.ThreadDepth.Value, 9), "pitch": pitch(hole)}
            found[f"{standard} {size}"] = {"major": hole.ThreadDiameter.Value, **row}
            reaches.append(2 * max(math.hypot(v.X, v.Y) for v in hole.AddSubShape.Solids[-1].Vertexes))
        # ThreadDiameter stays behind for a standard's first size. Its groove tells it, having the form of the second's.
        first, second = (found[f"{standard} {size}"] for size in sizes[:2])
        first["major"] = round(reaches[0] + (second["major"] - reaches[1]) * first["pitch"] / second["pitch"], 3)
    return found


with open(os.environ["OUT"] + "/tables.json", "w") as out:
    json.dump({name: globals()[name]() for name in os.environ["TABLES"].split()}, out)
"""


def main():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ask.py").write_text(ASK)
        environment = {
            **os.environ,
            "OUT": folder,
            "FREECAD_USER_HOME": folder,
            "TABLES": " ".join(sys.argv[2:] or TABLES),
        }
        subprocess.run([sys.argv[1], f"{folder}/ask.py"], env=environment, check=True, capture_output=True)
        tables = json.loads(Path(folder, "tables.json").read_text())
    for name, table in tables.items():
        rows = (f"{json.dumps(key)}: {json.dumps(row)}" for key, row in table.items())
        TABLES[name].write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
