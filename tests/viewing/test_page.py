"""`diff --html` in a real browser."""

import html
import io

import numpy as np
import pytest
from PIL import Image

from partrev.reports.palette import CLASSES, MATERIAL
from tests.formats.freecad.documents import rewritten
from tests.step.making import box, cut, cylinder, write
from tests.viewing.browsing import canvas, click_on
from tests.viewing.parts import AFTER, BEFORE, HOSTILE, PLATE, block, feature, where, written

COLOURS = {letter: paint.colour for letter, paint in CLASSES.items()}


@pytest.fixture(scope="module")
def blocks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        return written(folder, BEFORE, AFTER).as_uri()


def area(page, colour, side=0):
    return len(where(canvas(page, side), colour))


def test_each_class_has_its_colour_and_a_label(visit, blocks):
    page = visit(blocks)
    assert all(area(page, colour, 1) > 200 for colour in COLOURS.values())
    assert [letter for letter, colour in COLOURS.items() if area(page, colour) > 50] == ["A", "B", "C", "D"]
    labels = page.locator(".pane").nth(1).locator(".pin").all_text_contents()
    assert sorted(label.partition(":")[0] for label in labels) == ["Blate", "Ctall", "Dslid", "Xfresh"]
    assert all(paint.label in page.inner_text(".legend") for paint in CLASSES.values())


def test_picking_works_both_ways(visit, blocks):
    page = visit(blocks + "#labels=false")
    for letter, name in (("C", "tall"), ("X", "fresh"), ("B", "late")):
        click_on(page, COLOURS[letter], 1)
        assert page.inner_text("li[aria-current] button").split()[1] == name
        assert name in page.inner_text(".picked")
        page.keyboard.press("Escape")

    small = area(page, COLOURS["D"], 1)
    page.get_by_role("button", name="slid").click()
    lit = where(canvas(page, 1), COLOURS["D"])
    size = page.locator("canvas").nth(1).bounding_box()
    assert len(lit) > 4 * small
    assert lit.mean(axis=0) == pytest.approx([size["width"] / 2, size["height"] / 2], abs=40)
    assert area(page, COLOURS["C"], 1) < 50  # the rest fades

    page.wait_for_url("**/*feature=slid*")
    again = visit(page.url)
    assert "slid" in again.inner_text("li[aria-current]")


def test_one_camera_turns_both_sides(visit, blocks):
    page = visit(blocks + "#labels=false")
    before = where(canvas(page, 1), COLOURS["B"]).mean(axis=0)
    page.locator("canvas").first.hover()
    page.mouse.down()
    page.mouse.move(150, 200)
    page.mouse.up()
    old, new = (where(canvas(page, side), COLOURS["B"]).mean(axis=0) for side in (0, 1))
    assert np.hypot(*(new - before)) > 20
    assert old == pytest.approx(new, abs=3)


def test_overlay_material_and_section(visit, blocks):
    page = visit(blocks + "#labels=false")
    page.select_option("[name=mode]", "overlay")
    page.fill("[name=blend]", "0")
    assert area(page, COLOURS["X"]) == 0
    page.fill("[name=blend]", "100")
    assert area(page, COLOURS["X"]) > 200

    page.select_option("[name=section]", "x")
    assert area(page, COLOURS["X"]) == 0 < area(page, COLOURS["B"])
    assert page.inner_text("output") == "X = 100 mm"
    page.check("[name=flip]")
    assert area(page, COLOURS["B"]) == 0 < area(page, COLOURS["X"])

    page.select_option("[name=section]", "")
    page.check("[name=material]")
    assert area(page, MATERIAL["added"].colour) > area(page, MATERIAL["removed"].colour) > 30
    # 20·20·10 + 20·5·8 + π·10²·25 came, and 20·5·8 went
    assert "12\u202f700 mm³ added" in page.inner_text(".legend")
    assert "800 mm³ removed" in page.inner_text(".legend")


def test_a_cut_face_hides_the_edges_behind_it(visit, tmp_path):
    part = feature("bar", "box", size=[100, 60, 60])
    part += feature("dent", "box", op="cut", at=[0, 20, 20], size=[10, 20, 20])
    page = visit(written(tmp_path, part, part).as_uri() + "#labels=false")
    page.select_option("[name=section]", "x")
    page.select_option("[name=from]", "0 0")
    pixels = np.array(Image.open(io.BytesIO(canvas(page))).convert("RGB"), int)
    rows, columns = np.nonzero(pixels.min(axis=2) < 240)
    inside = pixels[rows.min() + 5 : rows.max() - 5, columns.min() + 5 : columns.max() - 5]
    assert inside.size > 10_000 and np.ptp(inside, axis=2).max() <= 2  # the hatching is grey, and edges are bluish


def test_a_tiny_change_under_a_large_part_is_found_on_a_phone(visit, tmp_path):
    def part(radius):
        pin = feature("dowel", "cylinder", op="cut", at=[470, 20, 0], radius=radius, height=4)
        return feature("bed", "box", size=[500, 300, 40]) + pin

    page = visit(written(tmp_path, part(1), part(1.02)).as_uri(), width=390)
    canvas(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert "radius 1 mm → 1.02 mm" in page.locator(".pin").first.text_content()
    page.locator(".pin").first.click()
    assert area(page, COLOURS["C"]) > 300


def test_a_label_stays_text(visit, tmp_path):
    named = (b"Base plate", html.escape(HOSTILE).encode())
    longer = (rb'(<Object name="Pad".*?name="Length".*?value=")10\.0+', rb"\g<1>12")
    page = visit(written(tmp_path, rewritten(named), rewritten(named, longer), ending=".FCStd").as_uri())
    page.locator(".pin").first.click()
    for selector in (".pin", "li[aria-current]", ".picked"):
        assert HOSTILE in page.locator(selector).first.text_content()
    assert page.locator("img[onerror]").count() == 0
    assert page.locator("script").count() == 2


def test_without_scripts_there_is_a_still_picture(visit, blocks):
    page = visit(blocks, java_script_enabled=False)
    assert len(where(page.locator(".still img").screenshot(), COLOURS["C"])) > 200
    assert "tall" in page.inner_text(".tree")
    assert not page.locator(".controls").is_visible()


def test_the_svg_looks_like_the_png(visit, tmp_path):
    png, svg = (written(tmp_path, BEFORE, AFTER, kind) for kind in ("png", "svg"))
    drawn = visit(svg.as_uri()).locator("svg").screenshot()
    ours, theirs = (
        np.array(Image.open(io.BytesIO(each)).convert("RGB"), int)[50:380] for each in (png.read_bytes(), drawn)
    )
    assert (abs(ours - theirs).max(axis=2) > 40).mean() < 0.03
    assert all(len(where(drawn, COLOURS[letter])) > 300 for letter in "BCDX")


def test_on_a_phone_the_edits_are_in_sight_and_both_panes_label_the_same_ones(visit, tmp_path):
    def steps(heights):
        return PLATE + "".join(block(f"b{n}", 22 * n, height) for n, height in enumerate(heights))

    page = visit(written(tmp_path, steps([5] * 9), steps([6, 5, 5, 5, 7, 5, 5, 5, 8])).as_uri(), width=390)
    canvas(page)
    assert [text.split()[1] for text in page.locator(".tree li:visible button").all_inner_texts()] == ["b0", "b4", "b8"]
    for pane in page.locator(".pane").all():
        assert sorted(label[1:3] for label in pane.locator(".pin").all_text_contents()) == ["b0", "b4"]


def test_a_recognised_feature_is_labelled_as_added_before_its_sizes(visit, tmp_path):
    plate = box((40, 30, 5))
    old, new = (write(tmp_path / "a.step", s).read_bytes() for s in (plate, cut(plate, cylinder(4, 9, (9, 9, -1)))))
    page = visit(written(tmp_path, old, new, ending=".step").as_uri())
    canvas(page)
    assert page.locator(".pin").all_text_contents() == ["XHole1: added through hole Ø4 mm (depth 5 mm)"]
    assert page.inner_text("[data-edit] button").split() == ["X", "Hole1"]
    assert page.is_enabled("[name=next]")

    page = visit(written(tmp_path, old, old.replace(b"Open CASCADE Model", b"Another"), ending=".step").as_uri())
    canvas(page)
    assert page.is_disabled("[name=next]")
