import pytest

from partrev.model.expressions import Reference, Resolver, references
from partrev.model.feature import Feature, Model, Variable
from tests.model.expressions.making import model, pad, sheet, sketch


def test_lists_what_a_text_names():
    assert references("Doc#<<My sheet>>.x * .Constraints.a + Sketch.Constraints[3] + sum(A1:B2) + w * 2 mm") == [
        Reference("Doc", "My sheet", "x", by_label=True),
        Reference("", "", "Constraints.a"),
        Reference("", "Sketch", "Constraints[3]"),
        Reference("", "", "A1:B2"),
        Reference("", "", "w"),
    ]


def test_reads_are_by_name_and_key():
    feature = pad(Length="<<Sizes>>.width + Sketch.Constraints.width + Placement.Base.x + Other#Sheet.width")
    sizes = sheet(label="Sizes", B2=("4", "width"), B3="5", C1="=sum(B1:B9)")
    resolver = Resolver(model(sizes, sketch(), feature))
    assert resolver.reads(feature, "Length") == {("Sheet", "B2"), ("Sketch", "Constraints"), ("Pad", "Placement")}
    assert resolver.reads(sizes, "C1") == {("Sheet", "B2"), ("Sheet", "B3")}


def test_a_native_name_is_a_variable():
    bore = Feature("bore", "cylinder", expressions={"height": "t + 1/4 in"})
    resolver = Resolver(Model((bore,), {"t": Variable(10.0, "mm")}, {"format": "native"}))
    assert resolver.reads(bore, "height") == {("", "t")}


def canonical(text, label="Sizes", cell="B2", alias="w", **options):
    feature = pad(Length=text)
    resolver = Resolver(model(sheet(label=label, **{cell: ("4", alias)}), sketch(), feature))
    return resolver.canonical(feature, "Length", **options)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Sheet.w*2", "Sheet.w * 2.0"),
        ("10mm", "10 mm"),
        ("45deg", "45 °"),
        ("Sheet.w", "<<Sizes>>.B2"),
        ("Sizes.w", "Sheet.$B$2"),
        ("Placement.Base.x", ".Placement.Base.x"),
        ("Sketch.Constraints.width", "Sketch.Constraints[1]"),
        ("max(1, 2)", "max(1; 2)"),
        ("href(Sheet.w)", "hiddenref(Sheet.w)"),
        ("create(<<vector>>; 1; 2; 3)", "vector(1; 2; 3)"),
        ("(1 + Sheet.w) + (2 * 3)", "1 + Sheet.w + 2 * 3"),
        ("1 ? 2 : 3 ? 4 : 5", "1 ? 2 : (3 ? 4 : 5)"),
    ],
)
def test_spellings_compare_equal(one, other):
    assert canonical(one) == canonical(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [("1 - (2 - 3)", "1 - 2 - 3"), ("10", "10 mm"), ("<<1>>", "1"), ("Sheet.w", "Sheet.B3"), ("A#B.c", "D#B.c")],
)
def test_meanings_do_not(one, other):
    assert canonical(one) != canonical(other)


def test_outlives_a_new_label_alias_or_row():
    assert canonical("<<Sizes>>.w") == canonical("<<Maße>>.breite", label="Maße", alias="breite")
    assert canonical("Sheet.w", aliases=True) == canonical("Sheet.w", cell="B3", aliases=True)
