import codecs
import os
from math import pi

import pytest

from tests.transcript import refused, run

PLATE = """\
# A plate, with its épaisseur as a variable.

[variables]
t   = "10 mm"   # stock

# The blank
[[feature]]
name = "plate"
kind = 'box'
size = [
    100,  # long
    60.0,
    "t",
]

  # For the shaft
  [[feature]]
  name = "bore"
  kind = "cylinder"
  op = "cut"
  at = [ 50, 30, 0 ]
  radius = 5  # H7
  height = "t"

# The end
"""


@pytest.fixture
def plate(tmp_path):
    (path := tmp_path / "plate.part.toml").write_bytes(PLATE.encode())
    return path


def test_it_changes_the_values_and_nothing_else(plate):
    said = run("set", plate, "bore.radius=4", "t=1/4 in", "plate.size[0]=120", "bore.at.x=plate.size[0] / 2")
    assert said.lines == [
        't: "10 mm" → "1/4 in"',
        'plate.size: [100, 60.0, "t"] → [120, 60.0, "t"]',
        'bore.at: [50, 30, 0] → ["plate.size[0] / 2", 30, 0]',
        "bore.radius: 5 → 4",
    ]
    expected = PLATE.replace("= 5 ", "= 4 ").replace("10 mm", "1/4 in").replace("100,", "120,")
    assert plate.read_bytes() == expected.replace("[ 50", '[ "plate.size[0] / 2"').encode()
    assert run("build", plate, "--json").json["solids"][0]["volume"] == pytest.approx(6.35 * (7200 - 16 * pi))


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (b"", "cp1252", "\r"),
    ],
)
def test_it_keeps_the_mark_the_encoding_and_the_line_ends(plate, mark, encoding, end):
    def saved(text):
        return mark + text.replace("\n", end).encode(encoding)

    plate.write_bytes(saved(PLATE))
    run("set", plate, "bore.radius=4", "plate.label=Tôle", "bore.op=")
    edited = PLATE.replace("= 5 ", "= 4 ").replace('  op = "cut"\n', "").replace(",\n]\n", ',\n]\nlabel = "Tôle"\n')
    assert plate.read_bytes() == saved(edited)


@pytest.mark.parametrize(
    "text",
    [
        'feature = [  # all\n  { name = "a", kind = "sphere", radius = 5 },  # one\n]\n',
        '[[feature]]\nname = "a"\nkind = "sphere"\nradius = 5\nlabel = """\n[[feature]]\n"""',
        'variables.x = 1\n[["feature"]]\nname = "a"\nkind = "sphere"\nradius = 5\n',
        '[[feature]]\r\nname = "a"\nkind = "sphere"\r\nradius = 5\n[variables]\nx = 1',
    ],
)
def test_unusual_layouts_are_kept_too(plate, text):
    plate.write_bytes(text.encode())
    run("set", plate, "a.radius=6")
    assert plate.read_bytes() == text.replace("= 5", "= 6").encode()


def test_it_adds_a_variable_where_there_were_none(plate):
    plate.write_text(text := '[[feature]]\nname = "a"\nkind = "sphere"\nradius = 5\n')
    run("set", plate, "variables.r=2", "a.radius=r")
    assert plate.read_text() == "[variables]\nr = 2\n\n" + text.replace("5", '"r"')


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("bore.radius=-1", "bore: radius = -1: must be more than 0"),
        ("bore.radius=", "radius is missing"),
        ("t=bore.height", "a cycle of expressions"),
        ("bor.radius=1", "Did you mean bore?"),
        ("bore.raduis=1", "Did you mean radius?"),
        ("tt=1", "Did you mean t?"),
        ("plate.size[3]=1", "Positions count from 0"),
        ("bore.name=x", "Set bore.label instead"),
        ("bore.radius", "NAME.FIELD=VALUE"),
        ("bore=4", "names a feature, but no field"),
    ],
)
def test_a_bad_setting_writes_nothing(plate, setting, said):
    message = refused("set", plate, "plate.size[0]=90", setting)
    assert said in message
    assert "plate.part.toml" in message
    assert plate.read_bytes() == PLATE.encode()
    assert said in refused("build", plate, "--set", setting)


def test_it_mends_a_file_that_does_not_read(plate):
    plate.write_bytes(PLATE.replace("radius = 5", "raduis = 5").encode())
    run("set", plate, "bore.raduis=", "bore.radius=5")
    run("build", plate)


def test_it_writes_through_a_link_and_keeps_permissions(plate, tmp_path):
    plate.chmod(0o640)
    (link := tmp_path / "link.part.toml").symlink_to(plate)
    run("set", link, "bore.radius=4")
    assert (link.is_symlink(), plate.stat().st_mode & 0o777, b"= 4" in plate.read_bytes()) == (True, 0o640, True)
    plate.chmod(0o440)
    assert "read-only" in refused("set", plate, "bore.radius=3")


def test_a_full_disk_leaves_the_file_whole(plate, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in refused("set", plate, "bore.radius=4")
    assert (plate.read_bytes(), list(plate.parent.iterdir())) == (PLATE.encode(), [plate])


def test_only_a_part_on_disk_can_be_set(plate):
    assert "no values that `set` can change" in refused("set", "notes.txt", "Pad.Length=12")
    assert "partrev recover" in refused("set", "x.step", "Pad.Length=12")
    assert "a revision never changes" in refused("set", f"{plate}@HEAD", "t=1")
    assert "no such file" in refused("set", "missing.part.toml", "t=1")
