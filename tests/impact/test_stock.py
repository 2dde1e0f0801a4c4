"""What becomes of parts that were already made, and the list that counts them."""

from math import pi

import pytest
from pytest import approx

from partrev.base.errors import PartrevError
from partrev.impact.stock import read_stock
from tests.impact.projects import bore, box, committed, instance, write
from tests.transcript import run

PLATE = box([60, 40, 10]) + bore(5, (20, 20, -1))


@pytest.mark.parametrize(
    ("new", "action", "removed", "added"),
    [
        (box([60, 40, 10]) + bore(6, (20, 20, -1)), "rework", 110 * pi, 0),
        (box([60, 40, 10]) + bore(4, (20, 20, -1)), "scrap", 0, 90 * pi),
        (box([60, 40, 10]) + bore(5, (40, 30, -1)), "scrap", 250 * pi, 250 * pi),
        (box([60, 40, 10.005]) + bore(4.995, (20, 20, -1)), "use as is", 0, 0),
        (box([60, 40, 10.0254]) + bore(5, (20, 20, -1)), "scrap", 0, 0.0254 * (2400 - 25 * pi)),
        (box([60, 40, 10.005]) + bore(6, (20, 20, -1)), "rework", 110 * pi, 0),
        # A hair's breadth, but deep.
        (PLATE + box([0.005, 40, 5], (50, 0, 5), "slit", "cut"), "rework", 1, 0),
        # The origin is no part of a part: this one is cut off at the end near the hole.
        (box([55, 40, 10]) + bore(5, (15, 20, -1)), "rework", 2000, 0),
        (box([60, 40, 10], (7, 0, 0)) + bore(5, (27, 20, -1)), "use as is", 0, 0),
    ],
)
def test_use_as_is_rework_or_scrap(tmp_path, new, action, removed, added):
    write(committed(write(tmp_path, plate_part=PLATE)), plate_part=new)
    found = run("impact", "--json", cwd=tmp_path).json["changed"][0]["disposition"]
    volumes = [sum(lump["volume"] for lump in found[word]) for word in ("remove", "add")]
    assert (found["action"], volumes) == (action, approx([removed, added], rel=1e-4))


def test_rework_says_where_and_the_tolerance_is_the_users(tmp_path):
    words = ("impact", "plate.part.toml", "--set", "bore.radius=5.05", "--json")
    found = run(*words, cwd=write(tmp_path, plate_part=PLATE)).json["changed"][0]["disposition"]
    (lump,) = found["remove"]
    assert (lump["features"], lump["depth"]) == (["bore"], approx(0.05))
    assert lump["box"] == [approx([14.95, 14.95, 0]), approx([25.05, 25.05, 10])]
    assert (
        run(*words, "--tolerance", "0.002 in", cwd=tmp_path).json["changed"][0]["disposition"]["action"] == "use as is"
    )


def test_totals_with_a_batch_made_to_an_older_revision(tmp_path):
    committed(write(tmp_path, plate_part=box([60, 40, 10]) + bore(8, (20, 20, -1)), cube_part=box([1, 1, 1])))
    committed(write(tmp_path, plate_part=PLATE))
    (tmp_path / "stock.csv").write_text(
        "Part;Stock;Unit cost;Owner;Made to;Density\nplate;10;2,50;Press shop;;2,7 g/cm3\nPLATE.part.toml;4;;;HEAD~1\n"
        "cube;5;1\nplate;1;1;;Q\nlid;3;1\n"
    )
    words = ("impact", "plate.part.toml", "--set", "bore.radius=6", "--stock", "stock.csv")
    found = run(*words, "--json", cwd=tmp_path).json
    assert found["totals"] == {
        "rework": {"pieces": 10, "value": 25, "unpriced": 0},
        "scrap": {"pieces": 4, "value": 0, "unpriced": 4},
        "unknown": {"pieces": 1, "value": 1, "unpriced": 0},
    }
    assert found["not_checked"] == ["stock.csv: line 6: lid is no file here, so its stock is not counted"]
    (plate,) = found["changed"]
    assert (plate["owner"], plate["mass"][0]) == ("Press shop", approx((24000 - 250 * pi) * 2.7e-6))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        'part,stock,unit cost,owner\nplate,"1,200",1234.5,Fräserei\n',
        "Stores;;;\r\n;;;\r\nPart;Qty;Unit cost (€);Owner\r\n\r\nplate;1.200;1.234,50;Fräserei\r\nTotal;1200\r\n",
        "sep=;\rowner;PART;Unit_Price;In stock\r Fräserei ; plate ;1 234,5 €;1200 pcs\r",
        'Part\tStock\tCost\tOwner\t\nplate\t1,200\t"$1,234.50"\tFräserei\t\n',
        "Teil;Bestand;Preis;Verantwortlich\nplate;1'200;CHF 1'234.50;Fräserei",
        "```csv\npart,stock,cost,owner\nplate,1200,1234.5,Fräserei\n```\n",
    ],
)
def test_a_list_reads_as_spreadsheets_save_it(text, encoding):
    (row,) = read_stock(text.encode(encoding), "stock.csv").rows
    assert (row.part, row.quantity, row.unit_cost, row.owner) == ("plate", 1200, 1234.5, "Fräserei")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no header row"),
        ("plate,3,4\n", "no header row"),
        ("part,stock,unit cost\nplate,3,4,50\n", "line 2 has more cells"),
        ("part,stock\nplate,many\n", "line 2: quantity: many is not a number"),
        ("part,stock\nplate,-3\n", "-3 is not a number of 0 or more"),
        ("part\tstock\nplate\t1,200\n", "decimals or thousands"),
        ("part;cost\na;1 €\nb;$2\n", "$ and €"),
        ('part,stock\n"plate,3\n', "line 2"),
        ("PK\3\4\0\0", "a workbook"),
    ],
)
def test_a_list_that_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(PartrevError) as refusal:
        read_stock(text.encode(), "stock.csv")
    assert cause in refusal.value.message


def test_stock_that_names_no_part_is_not_dropped_in_silence(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, plate_part=PLATE))
    (tmp_path / "stock.csv").write_text("Owner,Part,Stock\nPress shop,plate,１０\nPress shop,,5\nTotal,,15\n", "utf-8")
    found = run("impact", "plate.part.toml", "--stock", "stock.csv", "--json").json
    assert read_stock((tmp_path / "stock.csv").read_bytes(), "stock.csv").rows[0].quantity == 10
    assert found["not_checked"] == ["stock.csv: line 3: no part is named, so that stock is not counted"]
    with pytest.raises(PartrevError, match="no row names a part"):
        read_stock(b"Part,Stock\n,5\n", "stock.csv")


def test_an_assembly_of_aluminium_parts_is_not_weighed_as_steel(tmp_path):
    write(tmp_path, plate_part=PLATE, top_asm=instance("plate", "plate.part.toml"))
    (tmp_path / "stock.csv").write_text("Part,Stock,Density\nplate,1,2.7 g/cm^3\n")
    words = ("impact", "plate.part.toml", "--set", "bore.radius=6", "--stock", "stock.csv", "--json")
    found = run(*words, cwd=tmp_path).json
    (top,) = found["affected"]
    assert top["mass"] == pytest.approx([volume * 2.7e-6 for volume in top["volume"]])


def test_an_owner_that_was_pasted_with_a_no_break_space_is_the_same_owner():
    rows = read_stock("part,owner\na,Press\xa0shop\nb,Press shop\n".encode(), "stock.csv").rows
    assert [row.owner for row in rows] == ["Press shop", "Press shop"]
