"""Write the reader's table of FreeCAD's defaults, enumerations and materials, by asking FreeCAD.

    python tools/freecad_defaults.py FREECADCMD_1.1 NEWER_FREECADCMD

What a newer FreeCAD adds is filed apart. Raise READER_VERSION when the table changes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from partrev.formats.freecad import defaults
from partrev.formats.freecad.archive import Archive
from partrev.formats.freecad.reader import saved_objects
from partrev.model.feature import SERIAL

TABLE = Path(defaults.__file__).with_name("defaults.json")
ASK = """
import importlib, json, os
import FreeCAD, Materials
for module in ("Part", "PartDesign", "Sketcher", "Spreadsheet", "Mesh", "Points", "Surface", "TechDraw", "AssemblyApp"):
    importlib.import_module(module)
document, choices = FreeCAD.newDocument(), {}
units = {}
for type_name in document.supportedTypes():
    try:
        made = document.addObject(type_name)
    except Exception:
        continue  # an abstract type
    for name in made.PropertiesList:
        if made.getTypeIdOfProperty(name).startswith("App::PropertyQuantity"):
            units[f"{type_name}.{name}"] = {"Length": "mm", "Angle": "deg"}.get(getattr(made, name).Unit.Type, "")
        if made.getTypeIdOfProperty(name) == "App::PropertyEnumeration":
            choices[f"{type_name}.{name}"] = made.getEnumerationsOfProperty(name) or []
hole = document.addObject("PartDesign::Hole")
for thread in hole.getEnumerationsOfProperty("ThreadType"):
    hole.ThreadType = "ISOMetricProfile"  # a standard that has no fits of its own keeps these, as in an opened file
    hole.ThreadType = thread
    for name in ("ThreadSize", "ThreadClass", "ThreadFit", "HoleCutType"):
        choices[f"PartDesign::Hole.{thread}.{name}"] = hole.getEnumerationsOfProperty(name)
document.removeObject(hole.Name)
document.saveAs(os.environ["OUT"] + "/all.FCStd")
library = Materials.MaterialManager().Materials.values()
with open(os.environ["OUT"] + "/choices.json", "w") as out:
    json.dump([choices, units, {m.UUID: m.Name for m in sorted(library, key=lambda m: not m.PhysicalModels)}], out)
"""


def ask(freecadcmd):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ask.py").write_text(ASK)
        environment = {**os.environ, "OUT": folder, "FREECAD_USER_HOME": folder}
        subprocess.run([freecadcmd, f"{folder}/ask.py"], env=environment, check=True, capture_output=True)
        return json.loads(Path(folder, "choices.json").read_text()), Path(folder, "all.FCStd").read_bytes()


def main():
    choices, types, later, materials = {}, {}, {}, {}
    for program in sys.argv[1:]:
        (found, units, names), data = ask(program)
        for uuid, name in names.items():
            materials.setdefault(uuid, f"{name} ({uuid[:8]})" if name in materials.values() else name)
        for key, words in found.items():
            # Script objects take attachment as an extension, so its modes are filed under no type.
            key = "MapMode" if key.endswith(".MapMode") else key
            choices[key] = choices.get(key, []) + words[len(choices.get(key, [])) :]
        defaults._table().update(choices=choices, materials=materials)
        archive = Archive(data, "all.FCStd")
        for saved in saved_objects(archive.document(), archive):
            known = (types if program == sys.argv[1] else later).setdefault(saved.type, {})
            for name, parameter in saved.parameters.items():
                local = isinstance(parameter.value, str) and "/" in parameter.value  # a path on this computer
                if name not in ("Label", "Placement", "Proxy", SERIAL, *types.get(saved.type, ())) and not local:
                    known[name] = [parameter.value, parameter.unit or units.get(f"{saved.type}.{name}", "")]
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(rows[k])}" for k in sorted(rows) if rows[k])
        + "\n}"
        for title, rows in (("types", types), ("later", later), ("choices", choices), ("materials", materials))
    )
    TABLE.write_text("{" + ",\n".join(sections) + "}\n")


if __name__ == "__main__":
    main()
