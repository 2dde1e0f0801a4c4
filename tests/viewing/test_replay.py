"""Each step of a replay is the part so far."""

import numpy as np
from pytest import approx

from partrev.parts import formats
from partrev.parts.opening import open_file
from partrev.reports.viewing.scenes import part_scene
from tests.impact.projects import LINKED
from tests.repositories import zipped


def document(**objects):
    """Each object is its type and its properties: a number is a length, a tuple a place, and a name a link."""

    def written(name, value):
        if isinstance(value, tuple):
            place = 'Px="{}" Py="{}" Pz="{}" Q0="0" Q1="0" Q2="0" Q3="1"'.format(*value)
            kind, content = "Placement", f"<PropertyPlacement {place}/>"
        elif isinstance(value, list):
            links = "".join(f'<Link value="{each}"/>' for each in value)
            kind, content = "LinkList", f'<LinkList count="{len(value)}">{links}</LinkList>'
        elif isinstance(value, str):
            kind, content = "Link", f'<Link value="{value}"/>'
        else:
            kind, content = "Length", f'<Float value="{value}"/>'
        return f'<Property name="{name}" type="App::Property{kind}">{content}</Property>'

    listed = "".join(f'<Object type="{kind}" name="{name}"/>' for name, (kind, _) in objects.items())
    data = "".join(
        f'<Object name="{name}"><Properties>{"".join(map(written, fields, fields.values()))}</Properties></Object>'
        for name, (_, fields) in objects.items()
    )
    text = (
        f'<Document SchemaVersion="4" ProgramVersion="1.1R1"><Objects>{listed}</Objects><ObjectData>{data}</ObjectData>'
    )
    return zipped({"Document.xml": f"{text}</Document>".encode()})


def cube(size, at=(0, 0, 0), kind="Part::Box", **more):
    return kind, {"Length": size, "Width": size, "Height": size, "Placement": at, **more}


def solids(scene):
    """The least x, the volume and the number of marked faces of each solid."""
    found = []
    for placed in scene.sides[0].placed:
        corners = np.concatenate([piece.points[piece.facets.triangles] for piece in placed.pieces])
        volume = np.linalg.det(corners).sum() / 6
        found.append((round(corners[..., 0].min(), 3), round(volume, 2), len(placed.differences or ())))
    return sorted(found)


def replayed(file):
    source = open_file(file)
    steps = formats.of(source.path).steps(source.reading.model)
    return {step.name: solids(part_scene(source, step.name)) for step in steps}


def test_earlier_bodies_stay_in_their_places(tmp_path):
    (file := tmp_path / "two.FCStd").write_bytes(
        document(
            Left=("PartDesign::Body", {"Group": ["Block", "Notch"], "Tip": "Notch", "Placement": (-50, 0, 0)}),
            Block=cube(10, kind="PartDesign::AdditiveBox"),
            Notch=cube(5, (7, 7, 7), "PartDesign::SubtractiveBox", BaseFeature="Block"),
            Right=("PartDesign::Body", {"Group": ["Small", "Later"], "Tip": "Small", "Placement": (70, 0, 0)}),
            Small=cube(2, kind="PartDesign::AdditiveBox"),
            Later=cube(4, kind="PartDesign::AdditiveBox", BaseFeature="Small"),
        )
    )
    assert replayed(file) == {
        "Block": [(-50, 1000, 6)],
        "Notch": [(-50, 973, 3)],
        "Small": [(-50, 973, 0), (70, 8, 6)],
    }


def test_operands_stand_where_they_end_up_until_they_are_taken(tmp_path):
    (file := tmp_path / "cut.FCStd").write_bytes(
        document(
            Tool=cube(5, (7, 7, 7)),
            Stock=cube(10),
            Cut=("Part::Cut", {"Base": "Stock", "Tool": "Tool", "Placement": (100, 0, 0)}),
            Apart=cube(2),
        )
    )
    assert replayed(file) == {
        "Tool": [(107, 125, 6)],
        "Stock": [(100, 1000, 6), (107, 125, 0)],
        "Cut": [(100, 973, 3)],
        "Apart": [(0, 8, 6), (100, 973, 0)],
    }


def test_an_openscad_difference_is_cut_operand_by_operand(tmp_path):
    def moved(x, y, z, size):
        return f"multmatrix([[1,0,0,{x}],[0,1,0,{y}],[0,0,1,{z}],[0,0,0,1]]) {{ cube(size = {[size] * 3}); }}"

    (file := tmp_path / "cut.csg").write_text(
        f"difference() {{ {moved(0, 0, 0, 10)} {moved(7, 7, 7, 5)} {moved(-3, -3, -3, 5)} }} {moved(20, 0, 0, 2)}"
    )
    steps = [(sum(each[1] for each in step), sum(each[2] for each in step)) for step in replayed(file).values()]
    assert steps == [(1000, 6), (973, 3), (965, 3), (965, 0), (973, 6), (973, 0)]


def test_a_real_part_of_two_bodies(corpus):
    file = corpus / "histories" / "case-standoffs" / "05.FCStd"
    steps, whole = list(replayed(file).values()), solids(part_scene(open_file(file)))
    assert [len(step) for step in steps] == [1, 1, 1, 2, 2, 2]
    assert all(any(marked for *_, marked in step) for step in steps)
    assert [solid[:2] for solid in steps[-1]] == [approx(solid[:2]) for solid in whole]
    assert all(steps[2][0][:2] in [solid[:2] for solid in step] for step in steps[3:])


def test_a_freecad_assembly_comes_link_by_link():
    """The plate, the pin in its hole, and three more pins."""
    steps = replayed(LINKED / "first" / "stack.FCStd").values()
    assert [(len(step), sum(bool(marked) for *_, marked in step)) for step in steps] == [(1, 1), (2, 1), (5, 3)]
