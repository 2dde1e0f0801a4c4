"""A quick sample of real files. benchmarks/freecad_replay.py takes them all."""

import json

import pytest

import partrev


def volumes(build):
    assert (build.failed, dict(build.stored)) == ((), {})
    return {solid.name: solid.volume for solid in build.solids}


def expected(solids):
    return pytest.approx({name: solid["volume"] for name, solid in solids.items()}, rel=1e-5)


@pytest.mark.parametrize("position", range(2, 122, 12))
def test_parts_match_freecad(corpus, position):
    name, truth = sorted(json.loads((corpus / "parts" / "truth.json").read_text()).items())[position]
    assert volumes(partrev.build(corpus / "parts" / name, cache=False)) == expected(truth["solids"])


@pytest.mark.parametrize("position", range(1, 44, 10))
def test_edits_match_freecad(corpus, position):
    listing = sorted(corpus.glob("edits/*/cases.json"))[position]
    edits = [edit for edit in json.loads(listing.read_text())["edits"] if "set" in edit]
    assert edits
    for edit in edits:
        assert volumes(partrev.build(listing.with_name("base.FCStd"), edit["set"])) == expected(edit["solids"])


def test_a_body_that_only_hidden_references_read_is_still_a_solid(corpus):
    assert list(volumes(partrev.build(corpus / "parts/toolbox/HexSocketRecess.FCStd", cache=False))) == ["Body001"]


def test_a_script_object_is_stored_under_its_own_class(corpus):
    build = partrev.build(corpus / "odd/extruder/extruder-gear.FCStd", cache=False)
    assert build.ok
    assert any("InvoluteGear" in why for why in build.stored.values())


def test_a_varied_binder_follows_its_master_and_says_that_the_saved_shape_differs(corpus):
    """The turbine's master holds other sizes than this nut was saved with: FreeCAD now makes it 495 mm³, not 1687."""
    build = partrev.build(corpus / "assemblies/turbine/Fasteners/Fastener_HexNut_HubHoles.FCStd", cache=False)
    assert [round(solid.volume) for solid in build.solids] == [495]
    assert [(error.feature, error.code) for error in build.errors] == [("Binder", "differs")]
