"""Each shape against the STL that OpenSCAD itself renders: its volume, and its centroid for place and handedness."""

import math
import re
import subprocess

import numpy as np
import pytest

import partrev

ELL = "polygon([[0,0],[9,0],[9,3],[4,4],[3,8],[0,8]])"
WEDGE = "[[0,0,0],[4,0,0],[4,3,0],[0,3,0],[0,3,5],[4,3,5]], [[0,1,2,3],[5,4,3,2],[0,4,5,1],[0,3,4],[5,2,1]]"
REPLAYED = {
    "facets": "cylinder(r=9, h=2); translate([30,0,0]) cylinder(r=1, h=9, $fs=0.5); cylinder(r=3, h=9, $fa=50);",
    "cones": "cylinder(h=5, r1=4, r2=0, $fn=7, center=true); translate([9,0,0]) cylinder(h=3, r1=0, r2=2, $fn=3);",
    "spheres": "sphere(5, $fn=7); translate([20,0,0]) sphere(d=6);",
    "no size": "cube(2); cube([5,5,0]); cylinder(r=-1, h=9); sphere(0); scale([1,0,1]) cube(9); cube(1/0);",
    "polyhedron": f"polyhedron({WEDGE});",
    "placed": "translate([1,2,3]) rotate([10,90,360/7]) mirror([1,2,0]) scale([1,2,3]) rotate(20) cube([1,2,3]);",
    "sheared": "multmatrix([[1,0.5,0,2],[0,1,0,0],[0,0.2,1,0]]) cube(3);",
    "cavity": "difference() { cube(9); translate([1,1,1]) cube(5); } translate([2,2,2]) cube(1);",
    "flush cut": "rotate([0,30,45]) difference() { cube(9); rotate([0,-90,0]) translate([0,0,-9]) cube([4,4,9]); }",
    "intersection": "intersection_for(a=[0,30,60]) rotate(a) cube([9,4,2], center=true);",
    "modifiers": "difference() { %cube(20); cube(5); #cube(2); *cube(4); } %sphere(9);",
    "root": "translate([50,0,0]) !cube(3); sphere(9);",
    "empty operands": "module no() {} cube(1); difference() { no(); cube(5); } intersection() { cube(7); no(); }",
    "children": "module second() children($children-1); second() { cube(9); cube(2); *cube(5); }",
    "holes": "linear_extrude(2, center=true) polygon([[0,0],[9,0],[0,9],[1,1],[4,1],[1,4]], [[0,1,2],[3,4,5]]);",
    "tapered": f"linear_extrude(4, scale=0.5) {ELL}; translate([20,0,0]) linear_extrude(4, scale=0) circle(3);",
    "flattened": f"linear_extrude(1) translate([1,1,7]) rotate([40,0,10]) {ELL};",
    "revolved": f"rotate_extrude($fn=5) translate([2,0]) {ELL};",
    "revolved partly": f"rotate_extrude(angle=100) {ELL}; rotate_extrude(angle=-9) translate([12,0]) circle(2);",
    "revolved behind": f"rotate_extrude(angle=70) translate([-12,0]) {ELL}; rotate_extrude() rotate(90) square(2);",
    "round offset": f"linear_extrude(1) offset(r=2, $fn=10) {ELL};",
    "inward offset": f"linear_extrude(1) offset(r=-1.2) {ELL};",
    "sharp offset": f"linear_extrude(1) offset(delta=1) difference() {{ square(30, center=true); {ELL}; }}",
    "chamfered offset": f"linear_extrude(1) offset(delta=2, chamfer=true) {ELL};",
    "hulls": f"hull() {{ sphere(2); translate([9,3,1]) cube(2); }} translate([0,9,0]) linear_extrude(1) hull() {ELL};",
    "flat sum": f"linear_extrude(1) minkowski() {{ {ELL}; translate([3,0]) scale(0.3) {ELL}; circle(1); }}",
    "sum": f"minkowski() {{ linear_extrude(1) {ELL}; translate([5,0,0]) cylinder(r=1, h=1); }}",
    "resized": "resize([8,0,0], auto=[false,true,false]) translate([1,1,1]) cube([2,3,4]);",
    "projections": "linear_extrude(1) { projection() rotate([30,0,0]) cube(4); projection(cut=true) cylinder(3,3,1); }",
    "mixed": "union() { cube(2); circle(9); }",
}
DRAWN = {
    "text": 'difference() { cube([30,12,2]); translate([1,1,1]) linear_extrude(2) text("R\\"8"); }',
    "twisted": f"translate([3,0,0]) linear_extrude(9, twist=60, slices=4) {ELL};",
    "imported": 'difference() { translate([1,0,0]) import("wedge.stl"); cube(2); }',
}


def rendered(openscad, file):
    stl = file.with_suffix(".stl")
    subprocess.run([openscad, "-o", stl, file], check=True, capture_output=True)
    corners = np.array(re.findall(r"vertex (\S+) (\S+) (\S+)", stl.read_text()), float).reshape(-1, 3, 3)
    volumes = np.linalg.det(corners) / 6
    return volumes.sum(), volumes @ corners.sum(axis=1) / 4 / volumes.sum()


@pytest.mark.parametrize("name", [*REPLAYED, *DRAWN])
def test_a_shape_is_the_one_that_openscad_renders(name, openscad, tmp_path):
    if name == "imported":
        (tmp_path / "wedge.scad").write_text(REPLAYED["polyhedron"])
        rendered(openscad, tmp_path / "wedge.scad")
    file = tmp_path / "part.scad"
    file.write_text((REPLAYED | DRAWN)[name])
    volume, centroid = rendered(openscad, file)
    built = partrev.build(file)
    assert built.errors == ()
    (solid,) = built.solids
    assert solid.volume == pytest.approx(volume, rel=3e-5)
    assert solid.centroid == pytest.approx(centroid, abs=2e-4)
    assert solid.valid
    assert len(built.stored) == (name in DRAWN)


def test_a_csg_builds_without_openscad_and_its_faces_are_whole(tmp_path, monkeypatch):
    from tests.solids import build_bodies

    monkeypatch.setenv("PARTREV_OPENSCAD", "none")
    file = tmp_path / "nut.csg"
    file.write_text(
        "difference() { cube(size=[20,20,4], center=true); cylinder($fn=6, h=9, r1=5, r2=5, center=true); }"
    )
    built, (body,) = build_bodies(file)
    assert built.solids[0].volume == pytest.approx(4 * (400 - 1.5 * math.sqrt(3) * 25))
    assert sorted(names[0].partition("/")[0] for names in body.face_names) == ["cube"] * 6 + ["cylinder"] * 6


def test_all_that_is_not_rebuilt_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PARTREV_OPENSCAD", "none")
    file = tmp_path / "part.csg"
    file.write_text(
        'cube(size=1); linear_extrude(height=1) { text(text="A"); } gyroid(); sphere($fn=1e9, r=1);'
        "polyhedron(points=[[0,0,0],[1,0,0],[0,1,0],[0,0,1]], faces=[[0,1,2],[0,3,1]]);"
        "rotate_extrude() { circle(r=1); }"
    )
    built = partrev.build(file)
    assert built.solids == ()
    assert built.failed == ("text", "gyroid", "sphere", "polyhedron", "rotate_extrude")
