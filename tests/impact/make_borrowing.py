"""Run by freecadcmd in an empty folder: documents that take values through links, and that vary copies.

It writes answers.json: for each edit, the volumes that FreeCAD gives each document's objects.
"""

import json
import os
from pathlib import Path

import FreeCAD

order = []  # of the files, each after those that it uses


def new(path):
    document = FreeCAD.newDocument(Path(path).name)
    Path(path).parent.mkdir(exist_ok=True)
    document.saveAs(os.path.abspath(f"{path}.FCStd"))
    order.append(document.FileName)
    return document


def add(document, kind, name, **values):
    made = document.addObject(kind, name)
    for key, value in values.items():
        if not hasattr(made, key):
            made.addProperty("App::PropertyEnumeration" if isinstance(value, list) else "App::PropertyLength", key)
            made.setPropertyStatus(key, "CopyOnChange")
        if isinstance(value, str) and value.startswith("="):
            made.setExpression(key, value[1:])
        else:
            setattr(made, key, value)
    document.recompute()
    return made


def box(document, name, length, **values):
    return add(document, "Part::Box", name, **values, Length=length)


def link(document, name, shown, **values):
    return add(document, "App::Link", name, LinkedObject=shown, **values)


def sheet(document, **cells):
    made = add(document, "Spreadsheet::Sheet", "Sheet")
    for address, content in cells.items():
        made.set(address, content)
    document.recompute()
    return made


def binder(document, name, source, size=None):
    made = add(document, "PartDesign::SubShapeBinder", name, Support=[(source, ("",))], BindCopyOnChange="Enabled")
    if size:
        made.Size = size
    document.recompute()


master = new("master")
values = add(master, "App::VarSet", "Values", Span=20, Spare=3)
table = sheet(master, A1="4", A2="5", A3="6")
holder = add(master, "App::Part", "Holder")
holder.addObject(add(master, "App::VarSet", "Inner", Span=7))
twin = new("other/master")  # another file of the same name
add(twin, "App::VarSet", "Values", Span=2)

middle = new("middle")
link(middle, "Far", values)
part = new("part")
link(part, "Vars", values)
link(part, "Again", part.Vars)
link(part, "Onward", middle.Far)
link(part, "Cells", table)
link(part, "Member", (holder, ["Inner."]))
link(part, "Twin", twin.Values)
for name, text in {
    "Direct": "Vars.Span",
    "Chained": "Again.Span * 2",
    "Relayed": "Onward.Span * 3",
    "Tabled": "Cells.cells[<<A1:A3>>][1] + Cells.A1",
    "Picked": "Member.Span",
    "Other": "Twin.Span",
}.items():
    box(part, name, f"={text}")
box(new("measured"), "Gauge", "=part#Direct.Shape.BoundBox.XLength")

# Two sources with three sizes. The binders are saved, and then the sources' choices are renamed and reordered.
sources = new("sources")
rows = sheet(sources, A1="'small", A2="'medium", A3="'large", **{f"B{n}": f"=master#Sheet.A{n}" for n in (1, 2, 3)})
by_row = "=Sheet.cells[<<B1:B3>>][Size]"
listed = box(sources, "Listed", by_row, Size=["small", "medium", "large"])
driven = box(sources, "Driven", by_row, Size=["small", "medium", "large"])
driven.setExpression("Size.Enum", "Sheet.cells[<<A1:A3>>]")
copies = {"listed": (listed, "medium"), "renamed": (driven, "medium"), "kept": (driven, "large"), "plain": (listed, "")}
for name, (source, size) in copies.items():
    binder(new(name), "Binder", source, size)

local = new("local")
box(local, "Gauge", 8)
binder(local, "Binder", box(local, "Source", "=Size == 0 ? 1 mm : Gauge.Length", Size=["one", "two"]), "two")
add(new("user"), "PartDesign::SubShapeBinder", "Binder", Support=[(local.Binder, ("",))])

variant = new("variant")
source = box(variant, "Source", "=Span * 2", Span=5)
for name in ("Varied", "Unvaried"):
    link(variant, name, source, LinkCopyOnChange="Enabled")
    box(variant, f"After{name}", f"={name}.Length + {name}.Span")
variant.Varied.Span = 7
variant.recompute()

listed.Size = ["medium", "small", "large"]
listed.Size = 0
rows.set("A2", "'middling")
sources.recompute()
for path in order:
    FreeCAD.openDocument(path).save()


def volumes(file, edit):
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
    documents = {Path(os.path.relpath(path)).as_posix(): FreeCAD.openDocument(path) for path in order}
    edit(documents[file])
    for document in documents.values():
        for each in document.Objects:
            each.touch()
        document.recompute()
    shaped = {
        path: [each for each in one.Objects if each.isDerivedFrom("Part::Feature")] for path, one in documents.items()
    }
    return {path: {each.Name: each.Shape.Volume for each in objects} for path, objects in shaped.items()}


def editing(name, key, value):
    def edit(document):
        edited = document.getObject(name)
        if name == "Sheet":
            edited.set(key, value)
        else:
            setattr(edited, key, value)

    return edit


answers = {"": volumes("master.FCStd", lambda document: None)}
for setting in json.loads(os.environ["SETTINGS"]):
    file, _, field = setting.partition("#")
    answers[setting] = volumes(file, editing(*field.replace("=", ".").split(".")))
Path("answers.json").write_text(json.dumps(answers))
