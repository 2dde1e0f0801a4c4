"""What holds for every format. A new one needs only its two versions of a small file here."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import partrev
from partrev.model.changes import events_between, with_ids
from partrev.model.feature import Model
from partrev.model.fold import fold
from partrev.parts import formats
from partrev.parts.format import Format
from partrev.parts.layout import LayoutRequest
from partrev.parts.opening import open_file
from tests.conftest import ROOT
from tests.formats.mesh.meshes import binary_stl, corners, plate, three_mf
from tests.transcript import refused, run
from tests.viewing.parts import NEW, OLD, assembly, feature


def block(height):
    return feature("block", "box", size=[40, 20, height]).encode()


def exported(height, ending):
    Path("made.part.toml").write_bytes(block(height))
    partrev.build("made.part.toml", output=f"made{ending}")
    data = Path(f"made{ending}").read_bytes()
    for made in ("made.part.toml", f"made{ending}"):
        os.remove(made)
    return data


# By file name: its bytes for a size of 5 or of 7, and the setting that leads from the one to the other, or None.
FILES = {
    "a.FCStd": (lambda size: (OLD if size == 5 else NEW).read_bytes(), "Pad.Length=12"),
    "a.part.toml": (block, "block.size=[40, 20, 7]"),
    "a.asm.toml": (lambda size: assembly(("one", "member.part.toml", (0, 0, size))).encode(), "one.at=[0, 0, 7]"),
    "a.vars.toml": (lambda size: f"[variables]\nwall = {size}\n".encode(), "wall=7"),
    "member.mfg.toml": (lambda size: f'material = "EN AW-{size}075"\n'.encode(), None),
    "a.step": (lambda size: exported(size, ".step"), None),
    "a.brep": (lambda size: exported(size, ".brep"), None),
    "a.csg": (lambda size: f"cube(size = [40, 20, {size}], center = false);\n".encode(), None),
    "a.stl": (lambda size: binary_stl(corners(plate(thickness=size))), None),
    "a.3mf": (lambda size: three_mf(corners(plate(thickness=size))), None),
}
WITHOUT_SHAPE = ("a.vars.toml", "member.mfg.toml")


@pytest.fixture(params=FILES)
def name(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("member.part.toml").write_bytes(block(3))
    return request.param


def save(name, size):
    Path(name).write_bytes(data := FILES[name][0](size))
    return data


def opened(name):
    return open_file(Path(name))


def test_every_registered_format_is_tried_here():
    assert {formats.of(name) for name in FILES} == {each for each in formats.every() if not each.opaque}


def test_a_plug_in_adds_no_public_member_to_the_interface():
    for plugin in formats.every():
        assert formats.named(plugin.name) is plugin and plugin.title != Format.title
        assert {member for member in dir(plugin) if not member.startswith("_")} <= set(dir(Format))


def test_loading_the_plug_ins_loads_nothing_heavy():
    code = "import sys; from partrev.parts import formats; formats.every(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"OCP", "numpy", "scipy", "sqlalchemy"} & set(loaded.stdout.split())


def test_a_model_is_the_fold_of_its_events(name):
    save(name, 5)
    model = opened(name).reading.model
    assert model.features or model.variables
    assert formats.of(name) is formats.of(name.upper())
    assert fold(with_ids(events_between(Model(), model), "seed")) == model


def test_commit_diff_blame_and_restore(name):
    run("init")
    first = save(name, 5)
    run("commit", "-m", "Draw it")
    assert run("diff", "--json").json["answer"] == "no"
    save(name, 7)
    (uncommitted,) = run("diff", "--json").json["parts"]
    run("commit", "-m", "Make it larger")
    (committed,) = run("diff", "HEAD~1", "HEAD", "--json").json["parts"]
    assert committed == uncommitted and committed["answer"] == "yes" and committed["compared"]
    assert partrev.compare(f"{name}@HEAD", name).answer == "no"
    assert "Make it larger" in run("log", name).out and "Make it larger" in run("blame", name).out
    run("verify")
    run("restore", f"{name}@HEAD~1")
    assert Path(name).read_bytes() == first


def test_it_shows_its_shape(name):
    save(name, 5)
    layout = formats.of(name).placed(opened(name), LayoutRequest())
    assert len(layout.placed) == (name not in WITHOUT_SHAPE) and not layout.gaps
    if layout.placed:
        Path(f"new-{name}").write_bytes(FILES[name][0](7))
        run("diff", name, f"new-{name}", "--png", "picture.png")
        assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_setting_is_made_or_refused_by_name(name):
    wanted, setting = Path(f"wanted-{name}"), FILES[name][1]
    wanted.write_bytes(FILES[name][0](7))
    before = save(name, 5)
    if setting:
        run("set", name, setting)
        assert partrev.compare(name, wanted).answer == "no"
    else:
        assert name in refused("set", name, "size=7")
        assert Path(name).read_bytes() == before


def test_a_merge_takes_the_one_side_that_changed(name):
    save(name, 5)
    Path(theirs := f"theirs-{name}").write_bytes(FILES[name][0](7))
    merged = partrev.merge_file(name, name, theirs)
    Path(name).write_bytes(merged.data)
    assert not merged.conflicts and partrev.compare(name, theirs).answer == "no"


def test_a_damaged_file_is_an_error_that_names_it(name):
    save(name, 5)
    Path(f"bad-{name}").write_bytes(b"\0\1 not what its name says [" * 5)
    assert f"bad-{name}" in refused("diff", name, f"bad-{name}")
