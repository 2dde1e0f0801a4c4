"""What a STEP or IGES file holds besides its shapes never differs in silence, and its noise never shows."""

import re
from pathlib import Path

import pytest
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Reader, STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorType, XCAFDoc_DocumentTool

import partrev
from partrev.formats.step import iges
from partrev.formats.step.besides import besides_in
from partrev.formats.step.unread import PMI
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


def unread_in(data):
    return besides_in(data).unread


def compared(old, new):
    return partrev.compare(old, new).parts[0]


@pytest.mark.parametrize(
    ("records", "old", "new", "topic"),
    [
        (MATERIAL.replace("material property", "finish"), "raw", "anodised", "properties"),
        (DRAWN, "0.1", "0.5", PMI),
        (REVISION.replace("'VALUE',''", "'','VALUE'"), "A", "B", "approvals, designators and remarks"),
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
    finish = MATERIAL.replace("material property", "finish")
    old, new = written(tmp_path / "a.step", finish, "raw"), written(tmp_path / "b.step", finish, "anodised")
    said = run("diff", old, new, "--exit-code", status=3).out
    assert "could not tell" in said
    assert 'properties differ ("raw" → "anodised")' in said
    assert run("diff", old, new, "--json").json["parts"][0]["compared"] is False


DESIGNATION = "#9001 = MATERIAL_DESIGNATION('VALUE',({PRODUCT_DEFINITION}));\n"
MADE_FROM = """
#9001 = PRODUCT('VALUE','VALUE','',({PRODUCT_CONTEXT}));
#9002 = PRODUCT_DEFINITION_FORMATION('1','LAST_VERSION',#9001);
#9003 = PRODUCT_DEFINITION('design','',#9002,{PRODUCT_DEFINITION_CONTEXT});
#9004 = MAKE_FROM_USAGE_OPTION('','make from','',{PRODUCT_DEFINITION},#9003,1,'',#9005);
#9005 = MEASURE_WITH_UNIT(COUNT_MEASURE(1.),{unit});
"""
DENSITY = """
#9001 = PROPERTY_DEFINITION('material property','density',{PRODUCT_DEFINITION});
#9002 = MEASURE_REPRESENTATION_ITEM('density',POSITIVE_RATIO_MEASURE(VALUE),#9005);
#9003 = REPRESENTATION('density',(#9002),{context});
#9004 = PROPERTY_DEFINITION_REPRESENTATION(#9001,#9003);
#9005 = DERIVED_UNIT((#9006,#9007));
#9006 = DERIVED_UNIT_ELEMENT(#9008,1.);
#9007 = DERIVED_UNIT_ELEMENT({unit},-3.);
#9008 = ( MASS_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.GRAM.) );
"""


@pytest.mark.parametrize(
    ("records", "old", "new", "change"),
    [
        *((each, "Steel", "Brass", ("material", "Steel", "Brass")) for each in (MATERIAL, DESIGNATION, MADE_FROM)),
        (DENSITY, "7.85", "2.7", ("density", 7850, 2700)),
        (REVISION, "A", "B", ("revision", "A", "B")),
    ],
)
def test_an_attribute_is_told_with_its_old_and_new_value(tmp_path, records, old, new, change):
    part = compared(written(tmp_path / "a.step", records, old), written(tmp_path / "b.step", records, new))
    assert [(each.field, each.old, each.new) for each in part.document] == [change]
    assert part.answer == "yes" and not part.not_compared


def test_each_part_of_an_assembly_has_its_own_number_and_material(tmp_path, monkeypatch):
    def assembly(number, *materials):
        uses = [("Pin", cylinder(5, 9), Frame()), ("Block", box((3, 3, 3)), Frame((20, 0, 0)))]
        text = write_assembly(tmp_path / "a.step", uses).read_text().replace("PRODUCT('Pin'", f"PRODUCT('{number}'")
        owners = re.findall(r"(#\d+) = PRODUCT_DEFINITION\(", text)[1:]
        records = (f"#900{n} = MATERIAL_DESIGNATION('{materials[n]}',({owners[n]}));\n" for n in (0, 1))
        (tmp_path / "a.step").write_text("".join(records).join(re.split(r"(?=ENDSEC;\s*END-ISO)", text)))

    monkeypatch.chdir(tmp_path)
    assembly("P-1", "Steel", "Brass")
    run("init")
    run("commit", "-m", "First")
    assembly("P-2", "Brass", "Steel")
    assert sorted(line[5:] for line in run("diff").lines[1:]) == [
        'Block: material "Brass" → "Steel"',
        'Pin: material "Steel" → "Brass"',
        'Pin: part number "P-1" → "P-2"',
    ]
    Path("stock.csv").write_text("Part,Stock\na,3\n")
    (part,) = (
        each for each in run("impact", "--json", "--stock", "stock.csv").json["changed"] if each["path"] == "a.step"
    )
    assert part["disposition"]["action"] == "scrap"
    items = run("bom", "a.step", "--flat", "--json").json["items"]
    assert {item["description"]: item["material"] for item in items} == {"Pin": "Brass", "Block": "Steel"}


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
    assert 'only the old file gives a material: "Steel"' in part.notes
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
    assert [(each.field, each.old, each.new) for each in alone.document] == [("part number", "100234", "100235")]
    assert not part.document and not compared(numbered("e.step", "Pin", []), numbered("f.step", "Peg", [])).changed


def test_a_part_with_no_shape_is_named_where_it_differs(tmp_path):
    def glued(name, glue):
        return write_assembly(tmp_path / name, [("Pin", cylinder(5, 9), Frame()), (glue, gather([]), Frame())])

    (line,) = compared(glued("a.step", "Epoxy"), glued("b.step", "Loctite")).not_compared
    assert '"Epoxy" → "Loctite"' in line


def new_document():
    return TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))


def test_a_mark_that_goes_to_another_face_is_a_change(tmp_path):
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
    assert [each.text for each in compared(old, marked(1)).document] == [
        "Body, +X face at (9, 2, 1) mm: colour #000000 → #ffffff",
        "Body, -X face at (0, 2, 1) mm: colour #ffffff → #000000",
    ]
    (tmp_path / "again.step").write_bytes(shuffled(old.read_bytes()))
    assert not compared(old, tmp_path / "again.step").changed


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
        found = besides_in(path.read_bytes())
        assert [(each["material"], each["density"]) for each in found.products] == [("Steel", 7850)]
        assert besides_in(shuffled(path.read_bytes())) == found
