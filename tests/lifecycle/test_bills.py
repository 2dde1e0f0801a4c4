"""Part properties, and the bills that show them."""

import csv
import html
import itertools
import re
from math import pi
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from partrev.formats.step.records import records_typed
from partrev.parts.properties import Properties
from tests.lifecycle.product import FRAME, MACHINE, PIN, PLATE, POLICY, commit, plate, released
from tests.step.test_assemblies import machine
from tests.transcript import refused, run

HOSTILE = ("=1+1", "<img src=x onerror=alert(1)>", "@SUM(A1);-2", "<r>x</r>")


def rows(*arguments):
    run("bom", *arguments, "-o", "../bill.csv")
    with open("../bill.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def column(name, *arguments):
    return [row[name] for row in rows(*arguments)]


def test_a_flat_bill_has_what_purchasing_needs(folder):
    commit(folder, {POLICY: b'[mass]\n"plate.part.toml" = { density = 2700 }\n'})
    options = ("--number", "100-1", "--description", "Plate", "--material", "6061", "--make-or-buy", "Buy")
    run("release", "set", PLATE, *options, "--supplier", "Mill", "--unit-cost", "12,50 EUR")
    released(PLATE)
    pin, part = rows(MACHINE, "--flat")
    names = (
        "Part number",
        "Description",
        "Revision",
        "Quantity",
        "Material",
        "File",
        "Supplier",
        "Total cost",
        "Currency",
    )
    assert [part[name] for name in names] == ["100-1", "Plate", "A", "4", "6061", PLATE, "Mill", "50", "€"]
    assert float(part["Mass"]) == approx(40 * 20 * 5 * 2700e-9)
    assert (pin["Description"], pin["Quantity"], pin["Mass"], pin["State"]) == ("pin", "2", "", "in work")
    said = run("bom", MACHINE, "-o", "../bill.html").out
    assert "0.043 kg, without 1 part" in said and "50.00 €, without 1 part" in said
    assert float(column("Mass", MACHINE, "--density", "1000")[0]) == approx(4 * 4000 * 2700e-9 + 2 * 40 * 1000e-9)


def test_a_bought_assembly_is_one_row(folder):
    run("release", "set", FRAME, "--make-or-buy", "buy")
    assert [(row["File"], row["Quantity"]) for row in rows(MACHINE, "--flat")] == [(FRAME, "2")]
    assert column("Level", FRAME) == ["0", "1", "1"]


def test_a_bill_is_of_a_release_or_a_date(folder):
    run("release", "set", PLATE, "--description", "Thick plate")
    released(MACHINE)
    commit(folder, {PLATE: plate(4)})
    assert column("State", MACHINE, "--flat") == ["released", "changed since A"]
    run("release", "set", PLATE, "--description", "Thin plate")
    released(PLATE, "--effective", "2999-03-01")
    for at, letter in (
        ((f"{MACHINE}@A",), "A"),
        ((MACHINE, "--at", "2999-02-28"), "A"),
        ((MACHINE, "--at", "2999-03-01"), "B"),
    ):
        row = rows(*at, "--flat")[1]
        assert (row["Revision"], row["Description"]) == (letter, "Thick plate" if letter == "A" else "Thin plate")
    assert "no release of it was in force" in refused("bom", MACHINE, "--at", "2000-01-01")
    assert column("Difference", f"{MACHINE}@A", f"{MACHINE}@B") == [
        "revision A → B; description Thick plate → Thin plate"
    ]


def test_a_step_assembly_lists_its_occurrences(folder):
    path = machine(folder.root / "machine.step")
    path.write_bytes(path.read_bytes().replace(b"PRODUCT('Pin','Pin',''", b"PRODUCT('ISO 8734','Pin','Dowel'"))
    found = {row["Description"]: row for row in rows("machine.step", "--flat", "--density", "1000")}
    assert {name: row["Quantity"] for name, row in found.items()} == {"Bar": "1", "Gehäuse": "1", "Dowel": "4"}
    assert (found["Dowel"]["Part number"], found["Gehäuse"]["Part number"]) == ("ISO 8734", "Gehäuse")
    assert float(found["Dowel"]["Mass"]) == approx(pi * 2.5**2 * 20 * 1e-6, rel=1e-5)
    assert sorted(column("Level", "machine.step")) == ["0", "1", "1", "1", "2", "2"]
    run("bom", "machine.step", "--flat", "-o", "../bill.html")
    assert Path("../bill.html").read_text("utf-8").count("<img") == 3


def test_a_product_is_one_row_whatever_its_uses_are_called_and_wherever_it_lies(folder):
    data, count = machine(folder.root / "machine.step").read_text("utf-8"), itertools.count()
    data = re.sub(r"(USAGE_OCCURRENCE\('\d+',\s*)'[^']*'", lambda found: f"{found[1]}'use {next(count)}'", data)
    records = records_typed(data.encode(), ["PRODUCT", "PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION"])
    number = next(number for number, record in records.items() if record.name == "Bar")
    for _ in range(2):  # to its formation, and on to its definition
        number = next(other for other, record in records.items() if record.references[0] == number)
    elsewhere = f"#9001=DOCUMENT_FILE('bar.step','','',$,'',$);#9002=APPLIED_DOCUMENT_REFERENCE(#9001,'',(#{number}));"
    head, end, tail = data.rpartition("ENDSEC;")
    Path("machine.step").write_text(head + elsewhere + end + tail, "utf-8")
    found = {row["Description"]: row for row in rows("machine.step", "--flat", "--density", "1000")}
    assert {name: row["Quantity"] for name, row in found.items()} == {"bar": "1", "Gehäuse": "1", "Pin": "4"}
    assert found["bar"]["Notes"] == "the file is missing" and float(found["Pin"]["Mass"]) > 0


def test_a_files_own_number_is_used_until_one_is_typed(folder):
    run("build", PLATE, "-o", "bought.step")
    data = Path("bought.step").read_bytes()
    (product,) = records_typed(data, ["PRODUCT"]).values()
    numbered = data.replace(f"PRODUCT('{product.strings[0]}'".encode(), rb"PRODUCT('\X2\00D8\X0\-6204'")
    commit(folder, {"bought.step": numbered, "twin.step": numbered})
    assert run("release", "issue", "bought.step", "--json").json["events"][-1]["number"] == "Ø-6204"
    assert "bought.step has that number" in run("release", "issue", "twin.step").err
    run("release", "set", "bought.step", "--number", "200-1")
    assert column("Part number", "bought.step") == ["200-1"]


def test_properties_are_found_by_their_usual_names():
    fields = {"Id": "???", "Part_Number": 4711, "PartSupplier": " Mill  Ltd", "Price": 2.5, "MakeOrBuy": "maybe"}
    assert Properties.among(fields) == Properties("4711", supplier="Mill Ltd", unit_cost="2.5")


@pytest.mark.parametrize(
    ("typed", "cost"), [("1.250,5", 1250.5), ("$0.125", 0.125), ("7", 7), ("1,234.5678", 1234.5678)]
)
def test_a_cost_reads_back_as_it_was_meant(folder, typed, cost):
    run("release", "set", PIN, "--unit-cost", typed)
    assert float(*column("Unit cost", PIN)) == cost


@pytest.mark.parametrize("typed", ["1,250", "cheap", "-3"])
def test_a_cost_that_is_in_doubt_is_refused(folder, typed):
    assert typed in refused("release", "set", PIN, "--unit-cost", typed)


def test_text_stays_text_in_every_form(folder):
    options = zip(("--number", "--description", "--supplier", "--material"), HOSTILE, strict=True)
    run("release", "set", PLATE, *(f"{flag}={text}" for flag, text in options))
    run("bom", FRAME, "--flat", "-o", "../bill.xlsx", "-o", "../bill.html")
    sheet = openpyxl.load_workbook("../bill.xlsx")["Bill"]
    assert {cell.value.strip() for cell in sheet[3] if cell.data_type == "s"} >= set(HOSTILE)
    assert len(sheet._images) == 2
    page = Path("../bill.html").read_text("utf-8")
    assert all(html.escape(text) in page for text in HOSTILE) and "<img src=x" not in page
    row = rows(FRAME, "--flat")[1]
    assert (row["Part number"], row["Supplier"]) == ("'=1+1", "'@SUM(A1);'-2")
