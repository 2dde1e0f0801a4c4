"""The manager's page, in Chromium and on paper."""

import io
import shutil

import pytest
from PIL import Image
from pypdf import PdfReader

from partrev import Project
from partrev.reports.impact.pictures import pictures_of
from tests.conftest import ROOT
from tests.impact.projects import bore, box, committed, instance, write
from tests.transcript import refused, run

SHOPS = [f"Shop {n}" for n in range(10)]


def rail(hole_at=500):
    return box((1000, 40, 10)) + bore(3, (hole_at, 20, -1))


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A hole has moved in a long rail, which forty frames hold, and a plate is thinner."""
    (folder := tmp_path / "crane").mkdir()
    monkeypatch.chdir(folder)
    frames = {f"a_frame_with_quite_a_long_name_{n}_asm": instance("rail", "rail.part.toml") for n in range(40)}
    committed(write(folder, rail_part=rail(), plate_part=box((40, 20, 5)), **frames))
    run("release", "set", "rail.part.toml", "--number", "100-7", "--description", "<b>Guide rail</b>")
    committed(
        write(folder, rail_part=rail(503), plate_part=box((40, 20, 4))), "Move the hole\n\nFor the motor.", "Ada <a@x>"
    )
    rows = ["100-7,1200,1500,,Store", "plate,5,10,12,Mill", "plate,6,10,,Lathe", "plat,3,1,,Typo"]
    rows += [f"plate,1,10,2,{shop}" for shop in SHOPS]
    (tmp_path / "stock.csv").write_text("\n".join(["Part,Stock,Unit cost (EUR),Rework cost,Owner", *rows]))
    run("impact", "HEAD~1", "HEAD", "--stock", "../stock.csv", "-o", "../page.html")
    return (tmp_path / "page.html").as_uri()


def test_the_first_printed_page_is_the_decision(project, visit):
    page = visit(project)
    assert page.title() == "crane: Move the hole"
    first = " ".join(PdfReader(io.BytesIO(page.pdf(format="A4"))).pages[0].extract_text().split())
    total = 1200 * 1500 + 5 * 12 + 10 * 2
    wanted = ("Ada", "1,200 × <b>Guide rail</b> (100-7)", f"at least {total:,.2f} €", "6 to rework with no rework cost")
    for words in (*wanted, "plat (line 5)", "costs more than the part", "Mill", "Lathe", *SHOPS, "What is not known"):
        assert words in first
    costs = page.locator(".decision ~ table td[data-column=Cost]").all_inner_texts()
    assert sum(float(cost.strip(" €").replace(",", "")) for cost in costs if cost) == total
    assert (
        page.locator(".tree span").count() == 41
        and " more" not in page.locator("td[data-column=Files]").last.inner_text()
    )


def test_no_figure_is_cut_on_a_phone(project, visit):
    page = visit(project, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    edges = page.eval_on_selector_all(
        "td.figure, img, .tree span", "all => all.map(e => e.getBoundingClientRect().right)"
    )
    assert len(edges) > 50 and max(edges) <= 360


def test_a_small_change_gets_a_close_up_and_plain_words(project):
    pictures = pictures_of(Project().impact("HEAD~1", "HEAD"))
    assert pictures["rail.part.toml"].marks == ["A hole or round cut of Ø6 mm moves 3 mm."]
    long, plain = (
        Image.open(io.BytesIO(pictures[f"{name}.part.toml"].png)).convert("RGB") for name in ("rail", "plate")
    )
    assert long.height == 2 * plain.height
    close = long.crop((0, plain.height, long.width, long.height)).getcolors(1 << 24)
    assert sum(count for count, (red, _, blue) in close if red > blue + 60) > 2000  # its two marks have 760


def test_a_what_if_tells_a_slip_and_a_present_value(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples" / "bracket.FCStd", tmp_path)
    write(tmp_path, rail_part=rail())
    for setting in ("Pad.Length=thick", "Spreadsheet.B1=thick"):
        assert "thick" in refused("impact", "bracket.FCStd", "--set", setting)
    for path, setting in (("bracket.FCStd", "Pad.Length=1 cm"), ("rail.part.toml", "bore.radius=3")):
        assert "has that value already" in run("impact", path, "--set", setting).out
    assert "has that value" not in run("impact", "bracket.FCStd", "--set", "Pad.Length=11").out
