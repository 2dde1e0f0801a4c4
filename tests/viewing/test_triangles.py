"""A format that gives its triangles directly is drawn, and compared, without the kernel."""

import itertools

import numpy as np
import pytest

from partrev import compare
from partrev.parts import formats
from partrev.parts.layout import Layout, Placed
from partrev.parts.triangle_mesh import TriangleMesh
from partrev.repo.part_arguments import open_part
from partrev.reports.palette import CLASSES
from partrev.reports.scene.data import scene_json
from partrev.reports.viewing import picture_of, scenes_of
from tests.viewing.parts import faces_of, feature, where

_QUADS = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])


def above(own, other):
    return own[:, :, 2].max(axis=1) > other[:, :, 2].max()


def box(size):
    """Its twelve triangles share no points, as in an STL file."""
    corners = (np.array(list(itertools.product((0, 1), repeat=3))) * size)[_QUADS[:, [0, 1, 2, 0, 2, 3]].ravel()]
    return TriangleMesh("box", "box", corners, np.arange(36).reshape(-1, 3), above)


@pytest.fixture
def scene_of(tmp_path, monkeypatch):
    def placed(source, _request):
        return Layout([Placed(box(source.reading.model["box"].value("size")), holders=("box",))])

    monkeypatch.setattr(formats.of("a.part.toml"), "placed", placed)

    def scene(old, new):
        sides = []
        for name, size in (("old", old), ("new", new)):
            (tmp_path / f"{name}.part.toml").write_text(feature("box", "box", size=size))
            sides.append(open_part(tmp_path / f"{name}.part.toml"))
        diff = compare(tmp_path / "old.part.toml", tmp_path / "new.part.toml")
        return scenes_of(diff, [tuple(sides)])[0]

    return scene


def test_triangles_are_grouped_into_faces_at_the_creases():
    facets = box([2, 3, 4]).facets
    assert facets.counts.tolist() == [2] * 6
    assert len(facets.points) == 24
    assert np.linalg.det(facets.points[facets.triangles]).sum() / 6 == pytest.approx(24)


def test_a_mark_splits_a_face():
    mesh = box([2, 3, 4])
    marked = TriangleMesh("box", "box", mesh.points, mesh.triangles, above, np.arange(12) == 5)
    assert sorted(marked.facets.counts) == [1, 1, 2, 2, 2, 2, 2]
    (face,) = marked.marked_faces
    assert marked.facets.points[marked.facets.triangles[marked.facets.face_of == face]].tolist() == [
        mesh.corners[5].tolist()
    ]


def test_the_triangles_that_changed_are_coloured(scene_of):
    scene = scene_of([20, 20, 10], [20, 20, 15])
    old, new = ([letter for _, letter, _ in faces_of(scene_json(scene), side)] for side in (0, 1))
    assert (old, sorted(new)) == (["A"] * 6, ["A"] + ["C"] * 5)
    assert not scene.material
    x, y = where(picture_of([scene]).png(), CLASSES["C"].colour).T
    assert (x[y < 400] > 480).sum() > 5000
    assert (x[y < 400] < 480).sum() == 0
