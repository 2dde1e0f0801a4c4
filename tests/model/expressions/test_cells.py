import pytest
from hypothesis import given
from hypothesis import strategies as st

from partrev.model.expressions import fill_cells, read_cell, recompute
from tests.model.expressions.making import model, pad, sheet


@pytest.mark.parametrize(
    ("content", "read"),
    [
        ("80.05", (80.05, "", None)),
        ("-90", (-90, "", None)),
        ("=1 in", (25.4, "mm", None)),
        ("=-5mm", (-5, "mm", None)),
        ("10 mm", (10, "mm", None)),
        ("'12", ("12", "", None)),
        ("3) then", ("3) then", "", None)),
        ("Width", ("Width", "", None)),
        ("=width / 2", (None, "", "width / 2")),
        ("=1 +", (None, "", "1 +")),
        ("", ("", "", None)),
    ],
)
def test_reads_saved_content(content, read):
    assert read_cell(content) == read


def test_a_cell_that_cannot_be_worked_out_keeps_none():
    cells = {"A1": "=Other#Sheet.x", "A2": "=A1 + 1", "A3": "=A4", "A4": "=A3", "A5": "=1/0", "A6": "=sum(A1:ZZ16384)"}
    filled = fill_cells(model(sheet(**cells, B1="=Pad.Length * 2"), pad(Length="Sheet.A5")))
    assert [filled["Sheet"].value(cell) for cell in cells] == [None] * 6
    assert (filled["Sheet"].value("B1"), filled["Pad"]) == (20, pad(Length="Sheet.A5"))


def test_reads_through_other_documents():
    documents = {
        "Middle": model(sheet(A1=("=<<The master>>#<<Sizes>>.bore * 2", "x"))),
        "The master": model(sheet("Spreadsheet", "Sizes", B2=("=4 mm", "bore"))),
    }
    assert fill_cells(model(sheet(A1="=Middle#Sheet.x + 1 mm")), documents.get)["Sheet"].value("A1") == 9


def test_a_chain_of_ten_thousand_cells():
    cells = {f"A{row}": f"=A{row + 1} + 1" for row in range(1, 10_000)}
    assert fill_cells(model(sheet(**cells, A10000="1")))["Sheet"].value("A1") == 10_000


def test_a_long_cycle_is_named_briefly():
    cells = {f"A{row}": f"=A{row % 2_000 + 1}" for row in range(1, 2_001)}
    problems = recompute(model(sheet(**cells))).problems["Sheet"]
    assert len(problems) == 2_000 and problems[0].message.endswith("Sheet.A8 → 1992 more → Sheet.A1")


@pytest.mark.parametrize("doubling", ["{0} + {0}", "list({0}; {0})"])
def test_values_cannot_double_without_end(doubling):
    cells = {f"A{row}": "=" + doubling.format(f"A{row - 1}") for row in range(2, 80)}
    assert fill_cells(model(sheet(A1="'ab", **cells)))["Sheet"].value("A79") is None


PARTS = [*"()[]+-*/^%?:;.# 01", "A1", "B1", "A1:B1", "Pad", "Length", "Placement", "cells", "_self", "mm", "<<A1:|>>"]


@given(st.lists(st.sampled_from([*PARTS, "sum(", "vector(", "str(", "1e308"]), max_size=10))
def test_filling_never_raises(parts):
    assert fill_cells(model(sheet(A1="2", B1="=" + "".join(parts)), pad()))["Sheet"].value("A1") == 2
