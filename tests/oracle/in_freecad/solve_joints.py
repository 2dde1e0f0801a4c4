"""In FreeCAD: makes seeded edits to the parts and the joints of assemblies, and gives where the members then stand.

With a folder to `keep` them in, each edited part is saved there too.
"""

import json
import os
import random
from contextlib import suppress
from pathlib import Path

import FreeCAD
from FreeCAD import Vector

JOB = json.loads(os.environ["PARTREV_JOB"])
CHANCE = random.Random(JOB["seed"])
SIZES = ("Length", "Width", "Height", "Radius", "Radius1", "Radius2")
DIMENSIONS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter")
PLACED = ("App::Link", "App::LinkElement", "App::Part", "Part::Feature")
FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document").SetBool("NoPartialLoading", True)


def members(holder):
    for each in [*getattr(holder, "Group", ()), *getattr(holder, "ElementList", ())]:
        if any(map(each.isDerivedFrom, PLACED)):
            yield each
        if each.TypeId in ("Assembly::AssemblyLink", "App::DocumentObjectGroup") or getattr(each, "ElementCount", 0):
            yield from members(each)


def sizes(thing):
    driven = {path.lstrip(".") for path, _ in thing.ExpressionEngine}
    if thing.isDerivedFrom("Sketcher::SketchObject"):
        for number, rule in enumerate(thing.Constraints):
            path = f"Constraints.{rule.Name}" if rule.Name else f"Constraints[{number}]"
            if rule.Type in DIMENSIONS and rule.Driving and rule.Value and path not in driven:
                yield f"Constraints[{number}]", rule.Value, lambda value, n=number: thing.setDatum(n, value)
    elif thing.isDerivedFrom("Part::Feature") and thing.Shape.Solids and getattr(thing, "Type", "Length") == "Length":
        for key in (key for key in SIZES if key not in driven and getattr(getattr(thing, key, 0), "Value", 0)):
            yield key, getattr(thing, key).Value, lambda value, key=key: setattr(thing, key, value)


def offsets(joint):
    def shift(value):
        joint.Offset2 = FreeCAD.Placement(Vector(*tuple(joint.Offset2.Base)[:2], value), joint.Offset2.Rotation)

    if joint.JointType == "Distance":
        yield "Distance", joint.Distance.Value + 5, lambda value: setattr(joint, "Distance", value)
    elif joint.JointType in ("Fixed", "Revolute") and joint.Reference1 and joint.Reference2:
        yield "Offset2.Base.z", joint.Offset2.Base.z + 5, shift


def edited(assembly):
    """Make one edit. Give the document that it is in, and its setting."""
    used = [assembly, *assembly.OutListRecursive]
    used.sort(key=lambda thing: thing.FullName)
    of_parts = [(thing, *edit) for thing in used for edit in sizes(thing)]
    own = [thing for thing in assembly.Group if hasattr(thing, "Offset2")]
    of_joints = [(thing, *edit) for thing in own for edit in offsets(thing)]
    thing, key, old, make = CHANCE.choice(
        of_parts if of_parts and (CHANCE.random() < 0.9 or not of_joints) else of_joints
    )
    value = round(old * CHANCE.choice([-1, 1]) * CHANCE.uniform(0.02, 0.15) + old, 3)
    make(value)
    return thing.Document, f"{thing.Name}.{key}={value}"


def solved(path, number):
    document = FreeCAD.openDocument(path)
    assembly = document.findObjects("Assembly::AssemblyObject")[-1]
    answer = {"path": path, "file": "", "setting": ""}
    if number:
        part, answer["setting"] = edited(assembly)
        answer["file"] = os.path.relpath(part.FileName, os.path.dirname(path))
        part.recompute()
        if JOB.get("keep"):
            answer["kept"] = str(Path(JOB["keep"], f"{CHANCE.getrandbits(40):x}.FCStd"))
            part.saveCopy(answer["kept"])
    for each in document.getDependentDocuments(True):  # those that it uses come first
        for thing in each.Objects:
            if thing.TypeId.startswith("Assembly::Assembly") or hasattr(thing, "Offset2"):
                thing.touch()
        each.recompute()
    answer["status"] = assembly.solve()
    answer["failed"] = [o.Name for each in FreeCAD.listDocuments().values() for o in each.Objects if not o.isValid()]
    answer["members"] = {each.Name: [*each.Placement.Base, *each.Placement.Rotation.Q] for each in members(assembly)}
    return answer


with open(JOB["out"], "w") as out:
    for path in JOB["paths"]:
        for number in range(JOB["edits"] + 1):
            with suppress(ValueError):  # the sketch does not solve with that value
                print(json.dumps(solved(path, number)), file=out, flush=True)
            for name in list(FreeCAD.listDocuments()):
                FreeCAD.closeDocument(name)
