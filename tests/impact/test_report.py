"""The report in each of its forms."""

import csv
import json

import openpyxl
import pytest
from lxml import html

from tests.impact.projects import bore, box, instance, write
from tests.transcript import refused, run

OWNER = '=HYPERLINK("x") <script>alert(1)</script> | *a* [b](c)'
FORMS = ("html", "md", "xlsx", "csv", "json")


@pytest.fixture
def reported(tmp_path):
    plate = box([60, 40, 10]) + bore(5, (20, 20, -1))
    write(
        tmp_path,
        **{"=plate_part": plate},
        top_asm=instance("a", "=plate.part.toml"),
        all_asm=instance("t", "top.asm.toml"),
    )
    with open(tmp_path / "stock.csv", "w", newline="") as file:
        csv.writer(file).writerows([("part", "stock", "unit cost", "owner"), ("=plate", 12, "€ 2.50", OWNER)])
    outputs = [word for form in FORMS for word in ("-o", f"report.{form}")]
    said = run("impact", "=plate.part.toml", "--set", "bore.radius=4", "--stock", "stock.csv", *outputs, cwd=tmp_path)
    return said, {form: tmp_path / f"report.{form}" for form in FORMS}


def test_every_form_starts_with_the_verdict_and_keeps_text_as_text(reported):
    said, files = reported
    verdict = "1 part and 2 assemblies change shape. All of it still builds, and nothing new collides."
    assert said.lines[1:3] == [verdict, "Stock: 12 to scrap, worth 30.00 €."]

    page = html.fromstring(files["html"].read_bytes())
    assert page.xpath("//h1/text()") == [verdict]
    assert OWNER in page.xpath("//td/text()") and not page.xpath("//script")
    assert page.xpath("//img") and page.xpath("//svg")
    assert all(address.startswith(("data:", "#")) for address in page.xpath("//@src | //@href"))

    markdown = files["md"].read_text()
    assert markdown.startswith(f"## {verdict}")
    assert r"\<script\>alert(1)\</script\> \| \*a\* \[b\](c)" in markdown
    assert "=plate.part.toml\n└─ top.asm.toml\n   └─ all.asm.toml" in markdown

    book = openpyxl.load_workbook(files["xlsx"])
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert cells[0].value == verdict and "f" not in {cell.data_type for cell in cells}
    assert {OWNER, "=plate.part.toml", 12, 30} <= {cell.value for cell in cells}

    with open(files["csv"], encoding="utf-8-sig", newline="") as file:
        plate = next(csv.DictReader(file))
    assert (plate["File"], plate["Owner"], plate["Value"], plate["Decision"]) == (
        "'=plate.part.toml",
        f"'{OWNER}",
        "30",
        "scrap",
    )
    assert json.loads(files["json"].read_text())["changed"][0]["owner"] == OWNER


def test_bad_requests_are_refused_before_any_work(tmp_path):
    write(tmp_path, cube_part=box([1, 1, 1]))
    (tmp_path / "stock.csv").write_text("part,stock\ncube,1\n")
    for words, cause in (
        (("cube.part.toml", "-o", "report.doc"), "not a kind of report"),
        (("cube.part.toml", "--stock", "stock.csv", "-o", "stock.csv"), "the stock list itself"),
        (("cube.part.toml", "--stock", "none.csv"), "No such file"),
        (("cube.part.toml", "--tolerance", "3 kg"), "tolerance"),
        (("--set", "a=1"), "needs one file"),
        ((), "not in a partrev repository"),
        (("..",), "not under the current folder"),
    ):
        assert cause in refused("impact", *words, cwd=tmp_path)
