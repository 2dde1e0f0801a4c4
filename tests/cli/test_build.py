import base64
import json
import os
import struct
import subprocess
import sys
import zipfile
from collections import Counter
from math import pi
from xml.etree import ElementTree

import pytest

import partrev
from tests.native_parts import PLATE
from tests.transcript import refused, run

ROUNDED = PLATE + '\n[[feature]]\nname = "round"\nkind = "fillet"\nedges = "plate.top & plate.front"\nradius = 2\n'
VOLUME = 60000 - 250 * pi


@pytest.fixture
def part(tmp_path):
    path = tmp_path / "my plate.part.toml"
    path.write_text(PLATE)
    return path


def cache_files(folder):
    return [path for path in folder.glob("??/*") if path.is_file()]


def test_the_contract(part):
    built = run("build", part, "--json").json
    [solid] = built["solids"]
    assert solid["volume"] == pytest.approx(VOLUME)
    assert solid["area"] == pytest.approx(15200 - 50 * pi + 100 * pi)
    assert solid["centroid"] == pytest.approx([50, 30, 5])
    assert [built[word] for word in ("evaluated", "reused", "stored", "failed")] == [2, 0, [], []]
    assert run("build", part, "--json").json == {**built, "evaluated": 0, "reused": 2}
    assert run("build", part, "--json", "--no-cache").json == built


def test_a_setting_is_for_this_build_alone(part):
    run("build", part)
    assert run("build", part, "--set", "bore.radius=1 cm", "--explain").lines == [
        "body",
        "  volume    56 858.41 mm³",
        "  area      15 200 mm²",
        "  size      100 × 60 × 10 mm",
        "  centroid  (50, 30, 5) mm",
        "evaluated bore: its definition is new",
        "joined bore one by one",
        "1 evaluated, 1 reused",
    ]
    assert part.read_text() == PLATE
    assert partrev.build(part, {"bore.radius": 1}).solids[0].volume == pytest.approx(60000 - 10 * pi)


def test_until(part):
    assert run("build", part, "--until", "plate", "--json").json["solids"][0]["volume"] == pytest.approx(60000)
    assert "Did you mean plate?" in refused("build", part, "--until", "plat")


def test_a_failed_feature_is_named_and_nothing_is_written(part, tmp_path):
    part.write_text(ROUNDED)
    output = tmp_path / "out.step"
    output.write_text("earlier")
    said = run("build", part, "--set", "round.radius=11", "-o", output, "--json", status=1)
    assert (said.json["failed"], said.json["solids"], said.json["output"]) == (["round"], [], None)
    assert said.err.startswith(f"error: {part}: round: a fillet of radius 11 mm does not fit")
    assert "hint: Use a smaller radius" in said.err
    assert output.read_text() == "earlier"


def test_a_cut_that_misses_is_a_warning(part):
    said = run("build", part, "--set", "bore.at=[500, 30, 0]")
    assert f"warning: {part}: bore: it removes nothing" in said.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "bor.radius=4"], "bor"),
        (["--set", "bore.radius"], "bore.radius"),
        (["-o", "out.dwg"], "out.dwg: not a kind of file"),
        (["-o", "nowhere/out.stl"], "folder does not exist"),
        (["--timeout", "0"], "timeout of 0"),
        (["--tolerance", "nan"], "tolerance: 'nan' is not a number"),
        (["--tolerance", "0 in"], "tolerance of 0"),
    ],
)
def test_bad_input(part, arguments, words):
    assert words in refused("build", part.name, *arguments, cwd=part.parent)


def test_a_file_that_is_no_part(tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "cut.step").write_text("ISO-10303-21;\nHEADER;\n")
    assert "not a kind of file that partrev builds" in refused("build", tmp_path / "notes.txt")
    assert "no such file" in refused("build", tmp_path / "gone.FCStd")
    assert "cut.step: its STEP data is damaged" in refused("build", tmp_path / "cut.step")


@pytest.mark.parametrize("name", ["out.step", "out.STP", "out.brep"])
def test_an_exact_export_builds_to_the_same_solid(part, name):
    output = part.with_name(name)
    assert run("build", part, "-o", output).lines[-1] == f"Wrote {output}"
    [solid] = run("build", output, "--json").json["solids"]
    assert (solid["volume"], solid["centroid"]) == (pytest.approx(VOLUME), pytest.approx([50, 30, 5]))
    assert "the part itself" in refused("build", output, "-o", output)


def read_stl(path):
    data = path.read_bytes()
    rows = list(struct.iter_unpack("<12x9f2x", data[84:]))
    assert struct.unpack("<I", data[80:84]) == (len(rows),)
    return [(row[:3], row[3:6], row[6:]) for row in rows]


def read_3mf(path):
    with zipfile.ZipFile(path) as archive:
        target = ElementTree.fromstring(archive.read("_rels/.rels"))[0].get("Target")
        model = ElementTree.fromstring(archive.read(target.lstrip("/")))
    assert model.get("unit") == "millimeter"
    points = [tuple(float(node.get(axis)) for axis in "xyz") for node in model.iterfind(".//{*}vertex")]
    return [tuple(points[int(node.get(f"v{n}"))] for n in "123") for node in model.iterfind(".//{*}triangle")]


def read_gltf(path):
    data = path.read_bytes()
    if path.suffix == ".glb":
        magic, version, total, size = struct.unpack("<4sIII", data[:16])
        assert (magic, version, total, size % 4) == (b"glTF", 2, len(data), 0)
        scene, buffer = json.loads(data[20 : 20 + size]), data[28 + size :]
    else:
        scene = json.loads(data)
        buffer = base64.b64decode(scene["buffers"][0]["uri"].partition(",")[2])

    def rows(accessor, layout):
        view = scene["bufferViews"][scene["accessors"][accessor]["bufferView"]]
        return struct.iter_unpack(layout, buffer[view["byteOffset"] :][: view["byteLength"]])

    [primitive] = scene["meshes"][0]["primitives"]
    points = [(x * 1000, -z * 1000, y * 1000) for x, y, z in rows(primitive["attributes"]["POSITION"], "<3f")]
    return [tuple(points[corner] for corner in corners) for corners in rows(primitive["indices"], "<3I")]


@pytest.mark.parametrize(
    ("ending", "read"), [("stl", read_stl), ("3mf", read_3mf), ("gltf", read_gltf), ("glb", read_gltf)]
)
def test_a_mesh_is_closed_and_holds_the_volume(part, ending, read):
    output = part.with_name(f"out.{ending}")
    run("build", part, "-o", output)
    triangles = read(output)
    sides = Counter((corners[n], corners[n - 1]) for corners in triangles for n in range(3))
    assert all(count == sides[end, start] == 1 for (start, end), count in sides.items())
    volume = sum(a[n] * (b[n - 2] * c[n - 1] - b[n - 1] * c[n - 2]) for a, b, c in triangles for n in range(3)) / 6
    assert volume == pytest.approx(VOLUME, abs=100 * pi * 0.01)  # the bore's area, by the tolerance
    assert [max(point[axis] for corners in triangles for point in corners) for axis in range(3)] == pytest.approx(
        [100, 60, 10]
    )


def test_revisions_share_the_repositorys_cache(part):
    folder = part.parent
    run("init", cwd=folder)
    run("commit", "-m", "First", cwd=folder)
    run("build", part.name, cwd=folder)
    part.write_text(PLATE.replace("radius = 5", "radius = 6"))
    run("commit", "-m", "Wider", cwd=folder)
    old, new = (run("build", f"{part.name}@{rev}", "--json", cwd=folder).json for rev in ("HEAD~1", "HEAD"))
    assert (old["evaluated"], old["solids"][0]["volume"]) == (0, pytest.approx(VOLUME))
    assert (new["evaluated"], new["solids"][0]["volume"]) == (1, pytest.approx(60000 - 360 * pi))
    held = run("cache", "--json", cwd=folder).json
    assert held["folder"] == str(folder / ".partrev" / "cache")
    assert held["entries"] == len(cache_files(folder / ".partrev" / "cache")) > 0


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-1] + bytes([data[-1] ^ 1]), lambda data: b""], ids=["bit", "empty"]
)
def test_a_corrupt_cache_heals_and_says_so(part, damage):
    run("init", cwd=part.parent)
    run("build", part)
    for path in cache_files(part.parent / ".partrev" / "cache"):
        path.write_bytes(damage(path.read_bytes()))
    said = run("build", part, "--json")
    assert said.json["solids"][0]["volume"] == pytest.approx(VOLUME)
    assert "corrupt cache entries were dropped" in said.err
    again = run("build", part, "--json")
    assert (again.err, again.json["evaluated"]) == ("", 0)


def test_folders_in_the_place_of_entries_heal_too(part):
    run("init", cwd=part.parent)
    run("build", part)
    for path in cache_files(part.parent / ".partrev" / "cache"):
        path.unlink()
        path.mkdir()
    assert run("cache", "clear", cwd=part.parent).err == ""
    assert "corrupt cache entries were dropped" in run("build", part).err
    again = run("build", part, "--json")
    assert (again.err, again.json["evaluated"]) == ("", 0)


def test_an_unwritable_cache_is_no_failure(part, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(part))  # a file, so no folder can be made in it
    said = run("build", part, "--json")
    assert said.json["solids"][0]["volume"] == pytest.approx(VOLUME)
    assert "cannot be written" in said.err


def test_prune_drops_the_oldest_and_clear_drops_only_entries(part, monkeypatch):
    folder = part.parent
    run("init", cwd=folder)
    run("build", part)
    old, *rest = cache_files(folder / ".partrev" / "cache")
    os.utime(old, (0, 0))
    size = sum(path.stat().st_size for path in rest) + 1
    assert run("cache", "prune", "--size", size / 1e6, "--json", cwd=folder).json["dropped"] == 1
    assert not old.exists()
    old.with_name("mine.txt").write_text("not an entry")
    run("cache", "clear", cwd=folder)
    assert [path.name for path in cache_files(folder / ".partrev" / "cache")] == ["mine.txt"]
    monkeypatch.setenv("PARTREV_CACHE_MB", "0")
    assert run("build", part, "--json").json["evaluated"] == 2
    assert run("cache", "info", "--json", cwd=folder).json["entries"] == 0


def test_an_unchanged_part_needs_no_kernel(part):
    run("build", part)
    script = (
        "import sys, partrev\n"
        "sys.addaudithook(lambda event, _: event == 'subprocess.Popen' and print('a worker'))\n"
        "print(partrev.build(sys.argv[1]).evaluated, 'OCP' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, part], capture_output=True, text=True).stdout == "0 False\n"


def test_progress_shows_only_on_a_terminal(monkeypatch, capsys):
    from partrev.cli import progress

    with progress.progress_line("building") as show:
        assert show is None
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(progress, "_QUIET", 0)
    with progress.progress_line("building") as show:
        show("Pad\x1b")
    _, line, blank, end = capsys.readouterr().err.split("\r")
    assert (line.endswith("s] building Pad\\x1b"), blank, end) == (True, " " * len(line), "")
