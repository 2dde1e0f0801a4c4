"""Every example in docs/native.md and examples/."""

import re
import shlex
from math import pi
from pathlib import Path

import pytest

from partrev import Repository, build
from partrev.formats.native.model.kinds import KINDS
from tests.native_parts import frustum, near
from tests.transcript import run

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "native.md").read_text(encoding="utf-8")
CORNER = 16 * (1 - pi / 4)  # the section of the flange's fillet, whose centroid lies OFFSET from the hub
OFFSET = 4 * (10 - 3 * pi) / (12 - 3 * pi)
BOWL = 2 / 3 * 15**3
VOLUMES = {
    "plate.part.toml": 60000 - 250 * pi,
    "lever.part.toml": 6 * (1200 + 50 * pi - 16 * pi) - pi * (frustum(1, 25, 16) - 16),
    "shim.part.toml": 6000 * 25.4 / 8,
    "block.part.toml": 240000 - 80 * 50 * 20 + 4 * 50 * 15 - 300 * pi,
    "cover.part.toml": 9600 + 3 * pi * (16 * 6 - 4 * 4),
    ROOT / "examples" / "flange.part.toml": pi * (3600 * 12 + 784 * 18 - 19.05**2 * 30 - 36 * (4.5**2 + 7.5**2))
    + 2 * pi * (28 + OFFSET) * CORNER,
    ROOT / "examples" / "ashtray.part.toml": pi * (2500 * 20 - BOWL - 300 * 5 - 2 * 16 * 20)
    - pi * (49**2 * 19 - 15**2 * (48 - 15) / 3 - 400 * 5 - 2 * 25 * 19),
}


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks("toml"):
        Path(block.split()[1]).write_text(block)


def test_every_part_has_its_closed_form_volume():
    for path in (*map(str, Path().glob("*.part.toml")), *ROOT.glob("examples/*.part.toml")):
        built = build(path)
        assert (built.errors, built.warnings) == ((), ()), path
        assert built.solids[0].volume == near(VOLUMES[path]), path


def test_every_transcript():
    for step in "".join(blocks("console")).split("$ partrev ")[1:]:
        command, _, shown = step.partition("\n")
        said = run(*shlex.split(command), status=2 if shown.startswith("error") else 0)
        assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), said.out + said.err, re.DOTALL), command


def test_the_python_example():
    (block,) = blocks("python")
    exec(block, {})
    assert build("bracket.step").solids[0].volume == near(25600 + pi * (2 * 128 - 90 - 160))
    assert sorted(change.path for change in Repository().log()[0].changes) == ["bracket.part.toml", "shop.toml"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_and_field_is_in_the_reference(kind):
    assert all(f"`{word}`" in PAGE for word in (kind, *KINDS[kind].record.fields, *KINDS[kind].faces))
