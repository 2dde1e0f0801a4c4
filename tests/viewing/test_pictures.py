"""Pictures and diagrams, with no browser."""

import math
import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from partrev.geometry.facets import pieces_of
from partrev.reports.diagram import DiagramEdge, DiagramNode, diagram
from partrev.reports.palette import CLASSES
from partrev.reports.pictures import Figure, Paint, Panel, picture, raster
from partrev.reports.pictures.camera import CORNERS
from partrev.web.lanes import rows_of
from tests.repositories import plate
from tests.solids import build_bodies
from tests.viewing.parts import AFTER, BEFORE, HOSTILE, feature, where, written

SVG = "{http://www.w3.org/2000/svg}"


def pieces(folder, text):
    (folder / "a.part.toml").write_bytes(text)
    (body,) = build_bodies(folder / "a.part.toml")[1]
    return body, pieces_of([body])[0]


def test_a_mesh_encloses_the_solids_volume(tmp_path):
    _, (piece,) = pieces(tmp_path, plate(radius=20))
    volume = np.linalg.det(piece.points[piece.facets.triangles]).sum() / 6
    assert volume == pytest.approx(60_000 - math.pi * 4000, rel=2e-3)


def test_the_depth_buffer_agrees_with_a_ray_through_each_pixel(monkeypatch):
    monkeypatch.setattr(raster, "_BATCH", 20)
    corners = np.random.default_rng(1).uniform(-5, 35, (25, 3, 3))
    buffer = raster.DepthBuffer(30, 20, corners[..., 2].min(), np.ptp(corners[..., 2]))
    for first in (0, 10):
        buffer.draw(corners.reshape(-1, 3), np.arange(75).reshape(-1, 3)[first : 25 if first else 10], first)
    found = buffer.triangles()
    for y, x in np.ndindex(20, 30):
        shares = [np.linalg.solve([*each[:, :2].T, [1, 1, 1]], [x + 0.5, y + 0.5, 1]) for each in corners]
        hits = [(share @ corners[n, :, 2], n) for n, share in enumerate(shares) if share.min() >= 0]
        assert found[y, x] == min(hits, default=(0, -1))[1]


def test_a_cubes_faces_take_the_areas_of_their_projections(tmp_path):
    body, cube = pieces(tmp_path, feature("cube", "box", size=[10, 10, 10]).encode())
    colours = {"cube/side:right": "#ff0000", "cube/side:front": "#00ff00", "cube/top": "#0000ff"}
    paints = {at: Paint(colours[name]) for at, (name,) in enumerate(body.face_names) if name in colours}
    png = picture([Panel("", [Figure(cube, paints)])]).png()
    areas = np.array([len(where(png, colour)) for colour in colours.values()])
    assert areas / areas.sum() == pytest.approx(np.abs(CORNERS[0]) / np.abs(CORNERS[0]).sum(), abs=0.01)


def test_the_camera_goes_round_to_a_labelled_face(tmp_path):
    body, cube = pieces(tmp_path, feature("cube", "box", size=[10, 10, 10]).encode())
    drawn = picture([Panel("", [Figure(cube, {body.face_names.index(["cube/bottom"]): Paint("#ff0000", HOSTILE)})])])
    assert len(where(drawn.png(), "#ff0000")) > 10_000
    assert "<img src=x" in "".join(etree.fromstring(drawn.svg()).itertext())
    assert "<img" not in drawn.svg()


def test_a_diff_as_png_and_svg(tmp_path):
    png = written(tmp_path, BEFORE, AFTER, "png").read_bytes()
    assert all(len(where(png, paint.colour)) > 600 for paint in CLASSES.values())
    texts = [text.text or "" for text in etree.parse(written(tmp_path, BEFORE, AFTER, "svg")).iter(f"{SVG}text")]
    assert any(text.startswith("C tall: ") and "30" in text.partition("→")[2] for text in texts)


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=20, unique=True))
def test_a_diagram_joins_boxes_that_do_not_overlap(pairs):
    nodes = [DiagramNode(str(n), f"{n}<&\x01") for n in range(8)]
    svg = etree.fromstring(str(diagram(nodes, [DiagramEdge(str(a), str(b)) for a, b in pairs])))
    boxes = [
        (*map(float, re.findall(r"[\d.]+", box.get("transform"))), float(box.find(f"{SVG}rect").get("width")))
        for box in svg.iter(f"{SVG}g")
    ]
    assert all(abs(a[0] - b[0]) >= min(a[2], b[2]) or abs(a[1] - b[1]) >= 38 for a, b in combinations(boxes, 2))
    for (a, b), path in zip((pair for pair in pairs if pair[0] != pair[1]), svg.findall(f"{SVG}path"), strict=True):
        numbers = list(map(float, re.findall(r"[\d.]+", path.get("d"))))
        left, right = (boxes[a], boxes[b]) if path.get("marker-end") else (boxes[b], boxes[a])
        assert numbers[:2] + numbers[-2:] == pytest.approx([left[0] + left[2], left[1], *right[:2]], abs=1.5)


@given(st.lists(st.lists(st.integers(1, 5), max_size=3, unique=True), min_size=1, max_size=12))
def test_the_history_graphs_lines_lead_to_the_parents(steps):
    history = [(f"r{n}", [f"r{n + step}" for step in each if n + step < len(steps)]) for n, each in enumerate(steps)]
    rows = rows_of(history)
    for n, (_, parents) in enumerate(history):
        reached = set()
        for lane in (to for start, to in rows[n].below if start == rows[n].lane):
            at = n + 1
            while (lane := dict(rows[at].above)[lane]) != rows[at].lane:
                at += 1
            reached.add(f"r{at}")
        assert reached == set(parents)
