"""STEP files in a repository, and those that are not what they seem."""

import gzip
import io
import re
import struct
import zipfile

import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.gp import gp_Pnt

import partrev
from partrev.formats.step import reader
from partrev.geometry.topology import gather
from partrev.geometry.worker import process
from partrev.parts import formats
from tests.repositories import Folder
from tests.step.making import cut, cylinder, plate, shuffled, write
from tests.transcript import refused, run


@pytest.fixture
def step(tmp_path):
    return lambda shape, name="made.step": write(tmp_path / name, shape).read_bytes()


def test_history(tmp_path, step):
    folder = Folder(tmp_path / "work")
    folder.commit({"plate.STP": step(plate())}, "First")
    assert folder.commit({"plate.STP": shuffled(step(plate()))}, "Export again").events == 0
    assert not folder.repository.diff("HEAD~1", "HEAD").changed
    folder.commit({"plate.STP": step(plate(diameter=5.2))}, "Open the hole")
    last = step(cut(plate(diameter=5.2), cylinder(3, 50, (5, 5, -1))))
    folder.commit({"plate.STP": last}, "Drill another")
    assert "Hole Ø5 → Ø5.2 mm" in run("show", "HEAD~1", cwd=folder.root).out
    assert folder.repository.read("plate.STP", "HEAD") == last
    first, now = (folder.repository.model("plate.STP", revision) for revision in ("HEAD~3", "HEAD"))
    assert (now["Hole2"].id, now["Hole2"].value("diameter")) == (first["Hole1"].id, 5.2)
    assert {match.value for match in folder.repository.find("hole", "diameter").matches} == {3, 5, 5.2, 8}
    folder.commit({"plate.STP": step(cut(plate(diameter=5.2, thickness=12), cylinder(3, 50, (5, 5, -1))))}, "Thicken")
    blame = run("blame", "plate.STP", cwd=folder.root).out
    assert re.search(r"diameter 5.2 mm .* Open the hole", blame)
    assert re.search(r"shape 6 faces .* Thicken", blame)
    assert folder.repository.verify().ok


def test_files_committed_as_blobs_by_the_first_release_become_parts(tmp_path, step, monkeypatch):
    folder, good = Folder(tmp_path / "work"), step(plate())
    with monkeypatch.context() as released:
        released.setattr(formats, "READER_VERSION", 1)
        released.setattr(formats, "_FORMATS", {".fcstd": "freecad", ".part.toml": "native"})
        for data in (good, shuffled(good), good[:900], step(plate(x=21))):
            assert folder.commit({"a.step": data}).events == 0
    assert folder.repository.status().clean
    assert folder.repository.verify().ok
    assert not folder.repository.diff("HEAD~3", "HEAD~2").changed
    assert "cut short" in folder.repository.diff("HEAD~2", "HEAD~1").parts[0].not_compared[0]
    assert "moved 1 mm along X" in run("diff", "HEAD~3", "HEAD", cwd=folder.root).out
    assert folder.repository.read("a.step", "HEAD~1") == good[:900]
    assert folder.repository.verify().ok


def test_a_version_that_the_kernel_ran_out_of_time_on_is_read_again(tmp_path, step, monkeypatch):
    folder = Folder(tmp_path / "work")
    folder.commit({"a.step": step(plate())})
    assert folder.repository.events()["a.step"]
    with monkeypatch.context() as busy:
        busy.setattr(reader, "patience", lambda text: 1e-6)
        folder.commit({"a.step": step(plate(diameter=5.37))}, "Ream")
        assert folder.repository.events() == {"a.step": []}
    folder.commit({"a.step": step(plate(diameter=5.37, depth=5))}, "Deepen")
    assert "Hole Ø5 → Ø5.37 mm" in run("show", "HEAD~1", cwd=folder.root).out
    assert re.search(r"diameter 5.37 mm .* Ream", run("blame", "a.step", cwd=folder.root).out)
    assert len(folder.repository.find("hole", "diameter").not_searched) == 1


def test_the_same_bytes_need_the_kernel_once(step, monkeypatch):
    data = step(plate())
    model = formats.read(data, "a.step").model
    monkeypatch.setattr(process, "take", lambda: pytest.fail("it asked for a worker"))
    assert formats.read(data, "elsewhere/b.stp").model == model


MESH_ONLY = """ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF'));ENDSEC;DATA;
#1=COORDINATES_LIST('',3,((0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));
#2=TRIANGULATED_FACE('',#1,3,((0.,0.,1.)),$,(),((1,2,3)));ENDSEC;END-ISO-10303-21;"""
BAD = {
    "cut short": lambda step: step(plate())[:9000],
    "data is damaged": lambda step: step(plate())[:9000] + step(plate())[12000:],
    "several STEP files": lambda step: 2 * step(plate()),
    "damaged or cut short": lambda step: gzip.compress(step(plate()))[:900],
    "no solid and no face, only curves": lambda step: step(BRepBuilderAPI_MakeEdge(gp_Pnt(), gp_Pnt(1, 2, 3)).Edge()),
    "an STL mesh named as STEP": lambda _: b"solid a\nfacet normal 0 0 1\nendfacet\nendsolid\n",
    "STL mesh": lambda _: bytes(80) + struct.pack("<I", 2) + bytes(100),
    "only a mesh": lambda _: MESH_ONLY.encode(),
    "a web page": lambda _: b"<!DOCTYPE html><html>",
    "Git LFS pointer": lambda _: b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
    "is empty": lambda _: b"",
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_file_gets_a_clear_line_and_loses_nothing(tmp_path, step, words):
    folder, data = Folder(tmp_path / "work"), BAD[words](step)
    folder.write({"bad.step": data, "good.step": step(plate())})
    assert re.match(f"error: bad.step: .*{words}", refused("diff", "good.step", "bad.step", cwd=folder.root))
    assert words in folder.commit({}).warnings[0]
    assert folder.repository.read("bad.step", "HEAD") == data


def test_a_record_that_is_missing_is_named(tmp_path, step):
    data = step(plate())
    (tmp_path / "holed.step").write_bytes(re.sub(rb"#\d+ = CYLINDRICAL_SURFACE.*\n", b"", data, count=1))
    part = partrev.compare(tmp_path / "made.step", tmp_path / "holed.step").parts[0]
    assert part.changed
    assert "damaged records" in part.not_compared[0]


def test_a_mesh_of_flat_faces_is_said_to_be_one(tmp_path):
    def facet(*corners):
        outline = BRepBuilderAPI_MakePolygon(*(gp_Pnt(x, y, (x * x + y * y * y) / 99) for x, y in corners), True)
        return BRepBuilderAPI_MakeFace(outline.Wire()).Face()

    facets = [
        facet((x, y), *pair)
        for x in range(8)
        for y in range(8)
        for pair in (((x + 1, y), (x + 1, y + 1)), ((x + 1, y + 1), (x, y + 1)))
    ]
    path = write(tmp_path / "scan.step", gather(facets))
    assert "a mesh of 128 flat facets" in run("diff", path, path, "--exit-code").out


def test_a_file_that_a_step_names_is_not_opened(step):
    data = step(plate()).replace(
        b"DATA;", b"DATA;\n#9001 = DOCUMENT_FILE('bolt.stp','',$,#9002,'',$);\n#9002 = DOCUMENT_TYPE('');"
    )
    reading = formats.read(data, "a.step")
    assert reading.warnings == ("the parts that it takes from bolt.stp are not read",)
    assert [link.file for feature in reading.model.features for link in feature.links() if link.file] == ["bolt.stp"]


def packed(method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        archive.writestr("é.step", "ISO-10303-21;\nEND-ISO-10303-21;")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (packed().replace("é".encode(), b"\x9e\x9e"), "compressed data is damaged"),
        (packed()[:40] + packed()[41:], "compressed data is damaged"),  # its member would begin before the file does
        (packed(zipfile.ZIP_BZIP2), "unusual method"),
    ],
    ids=["name", "offset", "bzip2"],
)
def test_a_zip_that_cannot_be_unpacked_safely_is_named(data, cause):
    with pytest.raises(partrev.BadFileError, match=cause):
        formats.read(data, "part.stpz")
