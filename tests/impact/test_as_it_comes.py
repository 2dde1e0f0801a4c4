"""A long impact tells its verdicts as it goes, and a second one recalls only what still holds."""

from math import pi

from pytest import approx

from partrev.cli import impact as command
from tests.impact.projects import box, by_path, instance, linked, save_later, write
from tests.transcript import run


def test_verdicts_and_collisions_are_told_before_the_report(tmp_path, monkeypatch):
    top = instance("left", "a.part.toml") + instance("right", "b.part.toml", (12, 0, 0))
    write(tmp_path, a_part=box((10, 10, 10)), b_part=box((10, 10, 10)), top_asm=top)
    asked = ("impact", "a.part.toml", "--set", "block.size[0]=13")
    quick = run(*asked, cwd=tmp_path)
    monkeypatch.setattr(command, "_QUIET", 0)
    slow = run(*asked, cwd=tmp_path)
    assert slow.out == quick.out
    assert sorted(slow.err.splitlines()) == [
        "a.part.toml: changes (scrap)",
        "top.asm.toml: changes",
        "top.asm.toml: left and right now overlap by 100 mm³",
    ]


def test_a_linked_part_is_recalled_only_with_the_same_files_and_settings(tmp_path):
    def gasket(width):
        found = run("impact", "master.FCStd", "--set", f"width={width}", "--json", cwd=tmp_path).json
        return by_path(found)["parts/gasket.FCStd"].get("volume")

    def volumes(width):
        return approx([2 * (each * 30 - pi * 5**2) for each in (40, width)])

    linked(tmp_path)
    assert [gasket(50), gasket(50), gasket(60)] == [volumes(50), volumes(50), volumes(60)]
    save_later(tmp_path, "plate.FCStd")
    assert gasket(50) is None  # it no longer rebuilds to what it saved, so no volume is stated
