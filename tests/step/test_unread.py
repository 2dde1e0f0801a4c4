"""What a STEP or IGES file holds besides its shapes never differs in silence, and its noise never shows."""

import re

import pytest
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Reader, STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

import partrev
from partrev.formats.step import iges
from partrev.formats.step.unread import PMI, unread_in
from partrev.geometry.topology import FACE, Elements, gather
from partrev.model.frame import Frame
from tests.step.making import box, cylinder, shuffled, write, write_assembly
from tests.transcript import run

MATERIAL = """
#9001 = PROPERTY_DEFINITION('material property','material name',{PRODUCT_DEFINITION});
#9002 = DESCRIPTIVE_REPRESENTATION_ITEM('VALUE','');
#9003 = REPRESENTATION('material name',(#9002),{context});
#9004 = PROPERTY_DEFINITION_REPRESENTATION(#9001,#9003);
"""
TOLERANCE = """
#9001 = SHAPE_ASPECT('','',{PRODUCT_DEFINITION_SHAPE},.T.);
#9002 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(VALUE),{unit});
#9003 = FLATNESS_TOLERANCE('','',#9002,#9001);
"""
DRAWN = """
#9001 = CARTESIAN_POINT('',(VALUE,-5.,0.));
#9002 = POLYLINE('',({CARTESIAN_POINT},#9001));
#9003 = ANNOTATION_CURVE_OCCURRENCE('',(),#9002);
"""
REVISION = "#9001 = PRODUCT_DEFINITION_FORMATION('VALUE','',{PRODUCT});\n"
POINT = "#9001 = CARTESIAN_POINT('',(VALUE,0.,0.));\n#9002 = GEOMETRIC_SET('',(#9001));\n"
UNKNOWN = "#9001 = HEAT_TREATMENT('a; /* #1 = ''b''',VALUE,#9002);\n#9002 = HEAT_TREATMENT('',0.,#9001);\n"
VALIDATION = MATERIAL.replace("material property", "geometric validation property")


def written(path, records="", value="", size=(9, 8, 7)):
    """A block, with more records. These name the block's own by their types."""
    text = write(path, box(size)).read_text()
    numbers = {kind: number for number, kind in reversed(re.findall(r"(#\d+) = \(? ?(\w+)", text))}
    numbers |= {"context": numbers["GEOMETRIC_REPRESENTATION_CONTEXT"], "unit": numbers["LENGTH_UNIT"]}
    head, end, tail = text.rpartition("ENDSEC;")
    path.write_text(head + records.format(**numbers).replace("VALUE", value) + end + tail)
    return path


def compared(old, new):
    return partrev.compare(old, new).parts[0]


@pytest.mark.parametrize(
    ("records", "old", "new", "topic"),
    [
        (MATERIAL, "Steel", "Brass", "materials"),
        (MATERIAL.replace("material property", "finish"), "raw", "anodised", "properties"),
        (TOLERANCE, "0.1", "0.015", PMI),
        (DRAWN, "0.1", "0.5", PMI),
        (REVISION, "A", "B", "part numbers, descriptions and revisions"),
        (POINT, "1.", "2.", "construction points, axes and planes"),
        (UNKNOWN, "800.", "850.", "records of type HEAT_TREATMENT"),
    ],
)
def test_each_topic_differs_by_its_values_alone(tmp_path, records, old, new, topic):
    before, after = (written(tmp_path / "a.step", records, value).read_bytes() for value in (old, new))
    assert list(unread_in(before)) == [topic]
    assert unread_in(before)[topic]["gist"] != unread_in(after)[topic]["gist"]
    if records != UNKNOWN:  # whose string holds what the shuffle takes for a number
        assert unread_in(shuffled(before)) == unread_in(before)


def test_what_an_exporter_adds_by_itself_is_noise(tmp_path):
    assert unread_in(written(tmp_path / "a.step", VALIDATION, "504").read_bytes()) == {}
    assert unread_in(write(tmp_path / "b.step", box((1, 2, 3)), "INCH", "AP203").read_bytes()) == {}


def test_a_difference_is_in_the_text_the_json_and_the_status(tmp_path):
    old, new = written(tmp_path / "a.step", MATERIAL, "Steel"), written(tmp_path / "b.step", MATERIAL, "Brass")
    said = run("diff", old, new, "--exit-code", status=3).out
    assert "could not tell" in said
    assert 'materials differ ("Steel" → "Brass")' in said
    assert run("diff", old, new, "--json").json["parts"][0]["compared"] is False


def test_a_material_is_the_same_on_an_edited_solid_and_through_another_exporter(tmp_path):
    old = written(tmp_path / "a.step", MATERIAL, "Steel")
    assert not compared(old, written(tmp_path / "b.step", MATERIAL, "Steel", (9, 8, 6))).not_compared
    document, reader, writer = new_document(), STEPCAFControl_Reader(), STEPCAFControl_Writer()
    reader.Perform(str(old), document)
    writer.Perform(document, str(tmp_path / "c.step"))
    assert b"Steel" in (tmp_path / "c.step").read_bytes()
    assert not compared(old, tmp_path / "c.step").changed


def test_a_dropped_material_is_a_note_but_a_dropped_tolerance_is_not(tmp_path):
    bare = written(tmp_path / "bare.step")
    part = compared(written(tmp_path / "a.step", MATERIAL, "Steel"), bare)
    assert not part.changed
    assert "only the old file has materials" in part.notes
    toleranced = written(tmp_path / "b.step", TOLERANCE, "0.1")
    assert compared(toleranced, bare).changed
    assert not compared(toleranced, toleranced).not_compared


def test_a_part_number_of_digits_is_a_name(tmp_path):
    def numbered(name, number, others):
        return write_assembly(tmp_path / name, [(number, cylinder(5, 9), Frame()), *others])

    block = [("100777", box((3, 3, 3)), Frame((20, 0, 0)))]
    part = compared(numbered("a.step", "100234", block), numbered("b.step", "100235", block))
    assert [each.text for each in part.features if each.changed] == ['100235: renamed from "100234"']
    alone = compared(numbered("c.step", "100234", []), numbered("d.step", "100235", []))
    assert "its part is called 100235, and was 100234" in alone.notes


def test_a_part_with_no_shape_is_named_where_it_differs(tmp_path):
    def glued(name, glue):
        return write_assembly(tmp_path / name, [("Pin", cylinder(5, 9), Frame()), (glue, gather([]), Frame())])

    (line,) = compared(glued("a.step", "Epoxy"), glued("b.step", "Loctite")).not_compared
    assert '"Epoxy" → "Loctite"' in line


def new_document():
    return TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))


def test_a_mark_that_goes_to_another_face_is_noted(tmp_path):
    def marked(face):
        document, solid = new_document(), box((9, 4, 2))
        shapes, colours = (
            get(document.Main()) for get in (XCAFDoc_DocumentTool.ShapeTool_s, XCAFDoc_DocumentTool.ColorTool_s)
        )
        label = shapes.AddShape(solid, False)
        for target, grey in ((label, 0), (shapes.AddSubShape(label, Elements(solid, FACE)[face]), 1)):
            colour = Quantity_Color(grey, grey, grey, Quantity_TypeOfColor.Quantity_TOC_sRGB)
            colours.SetColor(target, colour, XCAFDoc_ColorType.XCAFDoc_ColorSurf)
        STEPCAFControl_Writer().Perform(document, str(path := tmp_path / f"{face}.step"))
        return path

    old = marked(0)
    assert "other faces of Body have the colour #000000, #ffffff" in compared(old, marked(1)).notes
    (tmp_path / "again.step").write_bytes(shuffled(old.read_bytes()))
    assert not compared(old, tmp_path / "again.step").notes


def test_a_note_in_an_iges_file_counts_by_its_text_and_not_by_its_number():
    def note(text, number):
        fields = f"212,1,{len(text)},9.,3.,1,1.57,0.,0,0,0.,0.,0.,{len(text)}H{text};"
        return iges.unread_in(f"{fields:64}{number:8}P{1:7}\n".encode())[PMI]

    assert note("tap, M10", 1) == note("tap, M10", 7)
    assert note("tap, M10", 1)["texts"] == ["tap, M10"]
    assert note("tap, M10", 1)["gist"] != note("tap, M12", 1)["gist"]


def test_real_files_are_the_same_under_other_numbers(corpus):
    paths = sorted(corpus.glob("step/singles/arm-*.step"))
    assert paths
    for path in paths:
        assert "materials" in (topics := unread_in(path.read_bytes()))
        assert unread_in(shuffled(path.read_bytes())) == topics
