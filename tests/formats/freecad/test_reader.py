import base64
import json
import pickle
import re
import subprocess

import pytest

from partrev.base.errors import BadFileError, ReaderError
from partrev.formats.freecad.brep import Brep
from partrev.formats.freecad.quantities import unit_of
from partrev.model.feature import Link
from partrev.model.units import quantity
from tests.formats.freecad.documents import compared, members, read, rewritten, saved_by, without, zipped


def added_to_the_pad(xml):
    return rb'(<Object name="Pad"[^>]*>.*?<Properties[^>]*>)', rb"\1" + xml


ASK_UNITS = """
import json, FreeCAD
holder = FreeCAD.newDocument().addObject("App::VarSet")
for n, kind in enumerate(holder.supportedProperties()):
    value = getattr(holder.addProperty(kind, f"P{n}"), f"P{n}")
    if isinstance(value, FreeCAD.Units.Quantity):
        print("unit", json.dumps([kind, value.Unit.Signature]))
"""


def test_every_type_of_quantity_has_freecads_unit(freecadcmd, tmp_path):
    (tmp_path / "ask.py").write_text(ASK_UNITS)
    said = subprocess.run([freecadcmd, tmp_path / "ask.py"], capture_output=True, text=True, check=True).stdout
    powers = dict(map(json.loads, re.findall(r"^unit (.*)", said, re.M)))
    assert len(powers) > 50
    assert {kind: list(quantity(1, unit_of(kind)).dimension) for kind in powers} == powers


def test_damage_to_a_saved_shape_is_named():
    data = bytearray(rewritten())
    data[data.index(b"Pad.Shape.brp") + 60] ^= 1
    assert read(bytes(data)).warnings == ("Pad.Shape.brp is damaged, and does not unpack",)


def test_the_bracket_reads_as_its_script_made_it():
    model = read(rewritten()).model
    pad, holes = model["Pad"], model["Pocket"]
    assert (pad.label, pad.kind, pad.op, pad.value("Length")) == ("Base plate", "extrude", "add", 10)
    assert (holes.op, holes.value("Type")) == ("cut", "ThroughAll")
    assert pad.inputs["Profile"] == (Link("Sketch", relation="child"),)
    assert model["Sketch001"].attached
    assert model["Sketch001"].frame.position == (0, 0, 10)
    assert model["Sketch"].value("Geometry")[1] == {
        "kind": "line",
        "construction": False,
        "start": [60, 0],
        "end": [60, 40],
    }
    assert model["Fillet"].expressions == {"Radius": "<<Sizes>>.corner"}
    cell = model["Spreadsheet"].parameters["B1"]
    assert (cell.value, cell.unit, cell.alias) == (6, "mm", "bolt")


@pytest.mark.parametrize(
    "changes",
    [
        [(rb"2\d{3}-\d\d-\d\dT", b"1999-01-01T")],
        [(rb'="0\.0000000000000000"', b'="-0.0000000000000000"')],
        [(rb'value="10\.0000000000000000"', b'value="10.0000000009999999"')],
        [(rb'Q3="1\.0', b'Q3="-1.0')],
        [(rb'shadow="[^"]*"', b'shadow=";other"'), (rb'ElementMap="[^"]*"', b'ElementMap="9"')],
        [(rb"\n", b"\r\n"), (rb"\A", b"\xef\xbb\xbf")],
        [saved_by("0.19R24276"), without("TaperAngle", "SideType", "Type2", "Offset2", "Suppressed", "Refine")],
        [saved_by("0.21R1"), (rb'name="AttachmentSupport"', b'name="Support"'), without("ShapeMaterial")],
        [saved_by("0.16R1"), (rb'name="Profile"', b'name="Sketch"'), without("MapMode", "AttachmentOffset")],
        [
            saved_by("9.0R1"),
            added_to_the_pad(b'<Property name="Soon" type="App::PropertyBool"><Bool value="false"/></Property>'),
        ],
    ],
)
def test_what_freecad_rewrites_is_no_change(changes):
    assert not compared(rewritten(*changes), rewritten()).changed


def test_midplane_is_the_old_word_for_symmetric():
    old = rewritten(saved_by("0.20R1"), without("SideType"), (rb'(name="Midplane".*?value=")false', rb"\1true"))
    new = rewritten((rb'(name="SideType".*?value=")0', rb"\g<1>2"))
    assert not compared(old, new).changed
    assert compared(old, rewritten())["Pad"].text == "Base plate: mode symmetric → one side"


def test_an_edit_made_along_with_an_upgrade_is_found():
    old = rewritten(saved_by("0.19R1"), without("TaperAngle"))
    new = rewritten((rb'(name="TaperAngle".*?value=")0', rb"\g<1>3"))
    assert compared(old, new)["Pad"].text == "Base plate: taper angle 0° → 3°"


def test_a_property_of_an_unknown_type_is_still_compared():
    xml = b'<Property name="Tolerances" type="Addon::PropertyFits"><Fits><Fit grade="%s"/></Fits></Property>'
    change = compared(rewritten(added_to_the_pad(xml % b"H7")), rewritten(added_to_the_pad(xml % b"H8")))[
        "Pad"
    ].changes[0]
    assert (change.field, change.new) == ("Tolerances", {"items": [{"Fit": {"grade": "H8"}}]})


def test_every_name_may_differ():
    names = rb"\b(Pad|Pocket|Sketch|Fillet|Body)(\d*)(?=\")"
    renamed = rewritten((rb'(?<=")' + names, rb"Q\2\1"), name="bracket-dimension")
    part = compared(rewritten(), renamed)
    assert {f.old_name: f.class_ for f in part.features if f.class_ != "A"} == {"Sketch": "C"}


def test_latin1_bytes_and_control_characters_in_a_label():
    assert read(rewritten((b"Base plate", b"Pi\xe8ce \xc3\xb8"))).model["Pad"].label == "Pièce ø"
    assert read(rewritten((b"Base plate", b"a\x07b"))).model["Pad"].label == "a\ufffdb"


def test_a_missing_member_is_named():
    content = members("solids")
    del content[next(name for name in content if name.endswith(".bms"))]
    assert read(zipped(content)).warnings == ("Scan: its Mesh is missing from the file",)


def test_nothing_is_unpickled_or_imported(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    state = base64.b64encode(pickle.dumps(Trap()))
    xml = (
        b'<Property name="State" type="App::PropertyPythonObject"><Python value="%s" encoded="yes"/></Property>' % state
    )
    xml += b'<Property name="Proxy" type="App::PropertyPythonObject"><Python module="absent" class="X"/></Property>'
    pad = read(rewritten(added_to_the_pad(xml))).model["Pad"]
    assert (pad.value("Proxy"), pad.value("State")["bytes"]) == ("absent.X", len(pickle.dumps(Trap())))
    assert not (tmp_path / "sprung").exists()


def flipped():
    data = bytearray(rewritten())
    data[400] ^= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: rewritten()[:5000], "truncated"),
        (flipped, "damaged"),
        (lambda: b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (lambda: b"solid cube", "not a zip"),
        (lambda: zipped({"word/document.xml": b"<a/>"}), "no Document.xml"),
        (lambda: zipped({"Document.xml": b"<html/>"}), "not FreeCAD's"),
        (lambda: rewritten((rb"</ObjectData>.*", b"")), "breaks at line"),
        (lambda: rewritten(padding=bytes(40 << 20)), "200 times"),
        (lambda: zipped({"Document.xml": b'<!DOCTYPE a [<!ENTITY x "y">]><Document>&x;</Document>'}), "entities"),
        (lambda: zipped({"Document.xml": b"<Document>" + b"<a>" * 100_000}), "256 levels"),
    ],
)
def test_bad_files_are_refused_by_name(make, cause):
    with pytest.raises(BadFileError, match=f"^part.FCStd: .*{cause}"):
        read(make())


def test_a_whole_file_that_we_cannot_read_is_our_fault(monkeypatch):
    monkeypatch.setattr("partrev.formats.freecad.reader.upgrade", None)
    with pytest.raises(ReaderError, match="partrev could not read it"):
        read(rewritten())


def added(name, xml):
    """To every object."""
    return rb"</Properties>", b'<Property name="%s" group="Mine">%s</Property></Properties>' % (name, xml)


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ((rb'<Float value="30\.0+"', b'<Float value="thirty"'), r"\w+: its Length"),
        ((rb' Px="[^"]*"', b' Px="0.0\xff"'), r"\w+: its \w+"),
        ((rb'(<Geometry [^>]*) id="\d+"', rb'\1 id="0.5"'), r"Sketch: its \w*Geo\w*"),
        ((rb"<ConstraintList(.*?)</ConstraintList>", rb"<StringList\1</StringList>"), "Sketch: its Constraints"),
        (added(b"Count", '<Integer value="²"/>'.encode()), "Count"),
        (added(b"Counts", b'<IntegerList><I v=""/></IntegerList>'), "Counts"),
        (added(b"Points", b'<VectorList file="short"/>'), "Points"),
        (added(b'Flags" status="0.5', b"<Bool/>"), "Flags"),
    ],
)
def test_a_malformed_property_is_named_and_blocks_no_commit(change, what):
    with pytest.raises(BadFileError, match=f"^part.FCStd: .*{what} is damaged") as refusal:
        read(rewritten(change, short=b"\2\0\0\0abc"))
    assert isinstance(refusal.value, ReaderError)


@pytest.mark.parametrize("name", ["AttacherType", "Placement", "Proxy", "Type"])
def test_a_property_may_have_any_type_under_a_name_that_we_know(name):
    change = added(name.encode(), b'<Map><Item key="rotation" value="left"/></Map>')
    assert read(rewritten(change)).model["Pad"].value(name) == {"rotation": "left"}


def test_an_angle_too_large_for_degrees_stays_a_finite_number():
    sketch = read(rewritten((rb"<Constrain [^>]*>", b'<Constrain Type="9" Value="1e308"/>'))).model["Sketch"]
    assert {constraint["value"] for constraint in sketch.value("Constraints")} == {1e308}


def test_edges_that_only_changed_their_numbers_are_no_change():
    """Listing a shell's faces in another order numbers the edges anew."""
    shape = members()["Pad.Shape.brp"]
    shell = re.search(rb"Sh\s+[01]{7}\n([^*]+)\*", shape)
    other = shape.replace(shell[1], b" ".join(reversed(re.findall(rb"[-+]\d+ \d+", shell[1]))) + b" ")
    before, after = Brep(shape).corners(), Brep(other).corners()
    numbers = {name: next(n for n in after if n[:4] == name[:4] and after[n] == before[name]) for name in before}
    picks = (rb'((?:<Sub value|sub)=")(\w+\d)"', lambda found: found[1] + numbers[found[2].decode()].encode() + b'"')
    assert not compared(rewritten(), rewritten(picks, **{"Pad.Shape.brp": other})).changed
    assert compared(rewritten(), rewritten(picks))["Fillet"].class_ == "C"


def test_elements_are_numbered_as_the_kernel_numbers_them():
    from partrev.geometry.brep import read_brep
    from partrev.geometry.naming import numbered
    from partrev.geometry.topology import point_of

    data = members()["Pocket.Shape.brp"]
    shape, corners = numbered(read_brep(data), "Pocket"), Brep(data).corners()
    for word, pieces in (("Edge", shape.edges), ("Face", shape.faces)):
        assert sum(name.startswith(word) for name in corners) == len(pieces)
        for n, piece in enumerate(pieces, 1):
            theirs = {tuple(round(x, 3) for x in point_of(vertex)) for vertex in shape.part(piece).vertices}
            ours = {tuple(round(x / 1e5, 3) for x in memoryview(point).cast("q")) for point in corners[f"{word}{n}"]}
            assert ours == theirs
