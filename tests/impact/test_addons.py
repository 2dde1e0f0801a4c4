"""Assemblies as the add-ons Assembly3, A2plus and Fasteners save them."""

import zipfile

from partrev import Repository
from tests.impact.projects import LINKED, by_path, committed, linked, save_later
from tests.transcript import run


def text(name, value):
    return f'<Property name="{name}" type="App::PropertyString"><String value="{value}"/></Property>'


def script(module, name):
    proxy = f'<Python value="bnVsbA==" encoded="yes" module="{module}" class="{name}"/>'
    return f'<Property name="Proxy" type="App::PropertyPythonObject">{proxy}</Property>'


def link(name, file="", shown="true"):
    target = f'<Property name="LinkedObject" type="App::PropertyXLink"><XLink file="{file}" name="{name}"/></Property>'
    return f'{target}<Property name="Visibility" type="App::PropertyBool"><Bool value="{shown}"/></Property>'


def group(*names):
    links = "".join(f'<Link value="{name}"/>' for name in names)
    return f'<Property name="Group" type="App::PropertyLinkList"><LinkList>{links}</LinkList></Property>'


def save(folder, **objects):
    """As top.FCStd. Each object is its type and its properties."""
    kinds = "".join(f'<Object type="{kind}" name="{name}"/>' for name, (kind, *_) in objects.items())
    data = "".join(
        f'<Object name="{name}"><Properties>{"".join(held)}</Properties></Object>'
        for name, (_, *held) in objects.items()
    )
    document = f'<Document SchemaVersion="4"><Objects>{kinds}</Objects><ObjectData>{data}</ObjectData></Document>'
    with (
        zipfile.ZipFile(folder / "top.FCStd", "w") as top,
        zipfile.ZipFile(LINKED / "first/parts/plate.FCStd") as plate,
    ):
        top.writestr("Document.xml", document)
        top.writestr("copy.brp", plate.read("Body.Shape.brp"))
    return folder


def bill(folder):
    rows = run("bom", "top.FCStd", "--json", cwd=folder).json["items"]
    return [(row["level"], row["label"], row["quantity"]) for row in rows]


def imported(file):
    shape = '<Property name="Shape" type="Part::PropertyPartShape"><Part file="copy.brp"/></Property>'
    return "Part::FeaturePython", script("a2p_importedPart_class", "Proxy_importPart"), text("sourceFile", file), shape


def test_assembly3_holds_its_parts_and_not_its_elements(tmp_path):
    def asm3(name, *held):
        return "Part::FeaturePython", script("freecad.asm3.assembly", name), *held

    save(
        linked(tmp_path),
        Rig=asm3("Assembly", group("Elements", "Parts")),
        Elements=asm3("AsmElementGroup", group("Element")),
        Element=asm3("AsmElement", link("Lower")),
        Locked=("App::FeaturePython", script("freecad.asm3.assembly", "AsmConstraint"), group("Element")),
        Parts=asm3("AsmPartGroup", group("Upper", "Lower", "Axle")),
        Upper=("App::Link", link("Body", "parts/plate.FCStd")),
        Lower=("App::Link", link("Body", "parts/plate.FCStd", shown="false")),
        Axle=("App::Link", link("Pin", "parts/pin.FCStd")),
    )
    assert bill(tmp_path) == [(0, "Rig", 1), (1, "Plate", 2), (1, "Pin", 1)]
    found = run("impact", "master.FCStd", "--set", "thickness=6", "--json", cwd=tmp_path).json
    assert "does not solve Assembly3's constraints (Locked)" in str(found["not_checked"])
    assert (by_path(found)["top.FCStd"]["kind"], by_path(found)["top.FCStd"]["verdict"]) == ("assembly", "changes")


def test_a2plus_copies_count_as_their_files_and_go_stale(tmp_path):
    copies = {
        "A": imported("./parts/plate.FCStd"),
        "B": imported(".\\parts\\plate.FCStd"),
        "Own": imported("converted"),
    }
    committed(save(linked(tmp_path), **copies))
    assert bill(tmp_path) == [(0, "top", 1), (1, "Plate", 2), (1, "Own", 1)]
    assert "top.FCStd" in by_path(run("where-used", "parts/plate.FCStd", "--json", cwd=tmp_path).json, "used_by")
    assert "top.FCStd" not in by_path(run("impact", "master.FCStd", "--set", "pin=6", "--json", cwd=tmp_path).json)
    save_later(tmp_path, "plate.FCStd")
    assert by_path(run("impact", "--json", cwd=tmp_path).json)["top.FCStd"]["verdict"] == "not checked"
    assert "in A2plus" in next(each.text for each in Repository(tmp_path).stale() if each.path == "top.FCStd")


def test_screws_of_one_size_share_a_row(tmp_path):
    def screw(length, offset):
        sizes = text("Diameter", "M3"), text("Length", length), text("Offset", offset)
        return "Part::FeaturePython", script("FastenersCmd", "FSScrewObject"), *sizes

    save(tmp_path, Short=screw(10, 0), Long=screw(20, 0), Short001=screw(10, 2))
    assert bill(tmp_path) == [(0, "top", 1), (1, "Short", 2), (1, "Long", 1)]


def test_a_linked_table_or_sketch_is_no_part(tmp_path):
    save(
        linked(tmp_path),
        Outline=("Sketcher::SketchObject",),
        Layout=("App::Link", link("Outline")),
        Sizes=("App::Link", link("Sheet", "master.FCStd")),
        Axle=("App::Link", link("Pin", "parts/pin.FCStd")),
    )
    assert bill(tmp_path) == [(0, "top", 1), (1, "Pin", 1)]
