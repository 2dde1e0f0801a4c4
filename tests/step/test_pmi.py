"""Dimensions, tolerances, datums and notes in AP242 files."""

import re
from dataclasses import replace

import pytest
from pytest import approx

import partrev
from partrev.formats.step.compare.callouts import CalloutDiff
from partrev.formats.step.pmi.callouts import callouts_in
from partrev.formats.step.pmi.ties import tied
from partrev.formats.step.record_index import RecordIndex
from partrev.formats.step.records import records_of
from partrev.repo.part_arguments import open_part
from tests.step.making import box, cut, cylinder, shuffled, write
from tests.transcript import run

CALLOUTS = """
#9001 = SHAPE_ASPECT('','',{shape},.T.);
#9002 = GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#9001,{solid},{face});
#9003 = DIMENSIONAL_SIZE(#9001,'diameter');
#9004 = (LENGTH_MEASURE_WITH_UNIT() MEASURE_REPRESENTATION_ITEM() MEASURE_WITH_UNIT(LENGTH_MEASURE({diameter}.),{unit})
  REPRESENTATION_ITEM('nominal value'));
#9005 = SHAPE_DIMENSION_REPRESENTATION('',(#9004),{context});
#9006 = DIMENSIONAL_CHARACTERISTIC_REPRESENTATION(#9003,#9005);
#9007 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.),{unit});
#9008 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({upper}),{unit});
#9009 = TOLERANCE_VALUE(#9007,#9008);
#9010 = PLUS_MINUS_TOLERANCE(#9009,#9003);
"""
ROUND = """
#9011 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.02),{unit});
#9012 = ROUNDNESS_TOLERANCE('','',#9011,#9001);
"""
PROJECTED = """
#9013 = TOLERANCE_ZONE_FORM('cylindrical or circular');
#9014 = TOLERANCE_ZONE('','',{shape},.F.,(#9012),#9013);
#9015 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(VALUE),{unit});
#9016 = PROJECTED_ZONE_DEFINITION(#9014,(),#9001,#9015);
"""


def toleranced(path, upper="0.1", diameter=25, hole=0, x=20, more=""):
    """A plate with two holes, of which one has a toleranced diameter."""
    shape = cut(box((100, 60, 10)), cylinder(diameter, 10, (x, 30, 0)), cylinder(8, 10, (80, 30, 0)))
    records = records_of(write(path, shape, schema="AP242DIS").read_bytes())
    first = {kind: f"#{number}" for number, record in reversed(records.items()) for kind in record.types}
    faces = [number for number, record in records.items() if record.types == ("ADVANCED_FACE",)]
    bores = [n for n in faces if records[records[n].references[-1]].types == ("CYLINDRICAL_SURFACE",)]
    bores.sort(
        key=lambda n: not records[records[n].references[-1]].text.endswith(f",{diameter / 2:g}".ljust(3, ".") + ")")
    )
    names = {"shape": "PRODUCT_DEFINITION_SHAPE", "solid": "ADVANCED_BREP_SHAPE_REPRESENTATION", "unit": "LENGTH_UNIT"}
    values = {word: first[kind] for word, kind in (names | {"context": "GLOBAL_UNIT_ASSIGNED_CONTEXT"}).items()}
    head, end, tail = path.read_text().rpartition("ENDSEC;")
    added = (CALLOUTS + more).format(**values, face=f"#{bores[hole]}", upper=upper, diameter=diameter)
    path.write_text(head + added + end + tail)
    return path


@pytest.fixture
def compared(tmp_path):
    def compared(before=None, **after):
        old, new = toleranced(tmp_path / "old.step", **before or {}), toleranced(tmp_path / "new.step", **after)
        return partrev.compare(old, new).parts[0]

    return compared


def test_a_tolerance_is_told_with_its_feature(compared, tmp_path):
    part = compared(upper="0.015")
    (change,) = part.document
    assert (change.text, change.old, change.new) == (
        "Hole Ø25 mm: diameter, upper tolerance +0.1 → +0.015 mm",
        0.1,
        0.015,
    )
    assert part[change.cause.feature].kind == "hole" and part.compared
    assert run("diff", tmp_path / "old.step", tmp_path / "new.step", "--exit-code", status=1).out.count("+0.015") == 1


def test_a_callout_follows_its_face_but_does_not_leave_it(compared):
    moved = compared(x=24)
    assert moved.changed and moved.compared and not moved.document
    assert [each.text for each in compared(diameter=26).document] == ["Hole Ø26 mm: diameter 25 → 26 mm"]
    (change,) = compared(hole=1).document
    assert "applies to Face at (80, 30, 5) mm, and no longer to Face at (20, 30, 5) mm" in change.text


def test_callouts_come_and_go(compared):
    assert [each.text for each in compared(more=ROUND).document] == ["Hole Ø25 mm: roundness tolerance 0.02 mm added"]
    assert compared({"more": ROUND}).document[0].text.endswith("removed")


def test_what_is_not_read_of_a_callout_is_not_passed_over(compared):
    old, new = (ROUND + PROJECTED.replace("VALUE", length) for length in ("5.", "6."))
    assert compared({"more": old}, more=new).answer == "unknown"


@pytest.mark.parametrize(("upper", "action"), [("0.015", "unknown"), ("0.2", "use as is")])
def test_a_tighter_tolerance_reaches_the_stock_and_the_plan(tmp_path, monkeypatch, upper, action):
    monkeypatch.chdir(tmp_path)
    toleranced(tmp_path / "plate.step")
    partrev.Repository.init().commit("First", author="Ada")
    toleranced(tmp_path / "plate.step", upper)
    (part,) = run("impact", "--json").json["changed"]
    assert part["disposition"]["action"] == action
    if action == "unknown":
        assert "+0.1 → +0.015" in part["disposition"]["reason"] and "+0.015" in part["changes"][0]
        assert "ream" in str(part["advice"]).lower() or "bor" in str(part["advice"]).lower()


def samples(corpus):
    found = sorted((corpus.parent / "samples" / "pmi").glob("*.stp"))
    if not found:
        pytest.skip("no samples beside the corpus")
    return found


def edits_to(records):
    """Each number that a dimension or a tolerance states, and each datum's letter: the record, and its new text."""
    heads = ("_TOLERANCE", "TOLERANCE_VALUE", "SHAPE_DIMENSION_REPRESENTATION", "_DEFINED_UNIT")
    stating = (record for record in records.values() if any(kind.endswith(heads) for kind in record.types))
    for number in sorted({each for record in stating for each in record.references}):
        if found := re.search(r"_MEASURE\(([-+.\dE]+)\)", records[number].text):
            old = float(found[1])
            yield number, records[number].text.replace(found[0], f"_MEASURE({old + 0.125:.15f})"), old, old + 0.125
    for number, record in records.items():
        if record.types == ("DATUM",):
            yield number, record.text[: record.text.rindex(",")] + ",'Z')", record.strings[-1], "Z"


def test_each_value_in_real_files_is_told_with_its_old_and_new(corpus):
    for path in samples(corpus):
        model, records, count = open_part(path).reading.model, records_of(path.read_bytes()), 0
        # The lines of drawn annotations are most of a file, and play no part here.
        texts = {n: f"#{n}={each.text};" for n, each in records.items() if not each.text.startswith("COORDINATES_LIST")}
        for number, text, old, new in edits_to(records):
            callouts, _ = callouts_in(
                RecordIndex(records_of("".join((texts | {number: f"#{number}={text};"}).values()).encode()))
            )
            edited = replace(model, properties={**model.properties, "pmi": tied(callouts, model)})
            changes = list(CalloutDiff(model, edited).changes())
            wanted = [(old, new)] if new == "Z" else [approx((old * size, new * size)) for size in (1, 25.4)]
            assert any((each.old, each.new) in wanted for each in changes), (path.name, number, changes)
            assert new == "Z" or len(changes) == 1, (path.name, number, changes)
            count += 1
        assert count > 15


def test_real_files_are_the_same_under_other_numbers(corpus, tmp_path):
    for path in samples(corpus):
        (tmp_path / "again.stp").write_bytes(shuffled(path.read_bytes()))
        assert not partrev.compare(path, tmp_path / "again.stp").changed


def test_what_is_only_drawn_is_named(corpus, tmp_path):
    path = samples(corpus)[0]
    records = records_of(path.read_bytes())
    number = next(n for n, each in records.items() if each.types == ("DRAUGHTING_CALLOUT",) and each.name == "Text.1")
    while records[number].types != ("COORDINATES_LIST",):
        number = next(
            n for n in records[number].references[::-1] if re.search("TESSELLATED|COORDINATES", records[n].text[:80])
        )
    (tmp_path / "drawn.stp").write_bytes(
        re.sub(rb"(#%d=[^;]*?\(\()" % number, rb"\g<1>0.5,0.5,0.5),(", path.read_bytes(), count=1)
    )
    part = partrev.compare(path, tmp_path / "drawn.stp").parts[0]
    assert part.answer == "unknown" and 'the drawn lines of "Text.1" (only drawn) differ' in part.not_compared[-1]
