"""Values that are read through links, and copies that links and binders vary. FreeCAD gives the volumes."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from pytest import approx

import partrev
from partrev.base.errors import PartrevError
from tests.transcript import run

FOLLOWED = [
    "master.FCStd#Values.Span=30 mm",
    "master.FCStd#Inner.Span=9 mm",
    "master.FCStd#Sheet.A1=11",
    "master.FCStd#Sheet.A2=12",
    "master.FCStd#Sheet.A3=13",
    "local.FCStd#Gauge.Length=9 mm",
]
BUILT = [
    "variant.FCStd#Varied.Span=11 mm",
    "variant.FCStd#Source.Span=6 mm",
    "plain.FCStd#Binder.Size=large",
    "listed.FCStd#Binder.Size=large",
]


@pytest.fixture(scope="module")
def project(tmp_path_factory, freecadcmd):
    folder = tmp_path_factory.mktemp("borrowing")
    environment = os.environ | {"SETTINGS": json.dumps(FOLLOWED + BUILT)}
    script = Path(__file__).with_name("make_borrowing.py")
    subprocess.run([freecadcmd, script], cwd=folder, env=environment, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def answers(project):
    return json.loads((project / "answers.json").read_text())


def impact(project, edit, **options):
    file, _, setting = edit.partition("#")
    return partrev.Project(project).impact(str(project / file), settings=[setting], **options)


@pytest.mark.parametrize("edit", FOLLOWED)
def test_every_file_whose_volume_changes_is_named(project, answers, edit):
    changed = {path for path, volumes in answers[edit].items() if volumes != approx(answers[""][path])}
    found = impact(project, edit, rebuild=False)
    assert changed and changed <= {part.path for part in found.parts if part.features}


@pytest.mark.parametrize("edit", FOLLOWED[:4])
def test_verdicts_and_volumes_are_freecads(project, answers, edit):
    rebuilt = [part for part in impact(project, edit).affected if part.path not in ("middle.FCStd", "measured.FCStd")]
    for part in rebuilt:
        before, after = (sum(answers[key][part.path].values()) for key in ("", edit))
        assert part.verdict == ("same" if after == approx(before) else "changes"), part.path
        assert part.verdict == "same" or part.volume == approx((before, after)), part.path
    assert rebuilt


@pytest.mark.parametrize("edit", BUILT)
def test_a_varied_copy_is_built_with_its_own_values(project, answers, edit):
    file, _, setting = edit.partition("#")
    built = partrev.build(project / file, [setting])
    assert not built.errors
    assert {solid.name: solid.volume for solid in built.solids}.items() >= {
        name: approx(volume) for name, volume in answers[edit][file].items() if name.startswith(("After", "Binder"))
    }.items()


def test_a_copy_that_only_freecad_can_make_is_not_passed_over(project):
    with pytest.raises(PartrevError, match="only FreeCAD makes"):
        partrev.build(project / "variant.FCStd", ["Unvaried.Span=9"])
    assert "Binder" in [error.feature for error in partrev.build(project / "local.FCStd", ["Gauge.Length=9"]).errors]


def test_a_binder_that_is_set_varies_its_copy_in_freecad_too(project, answers, freecadcmd):
    file = shutil.copy(project / "plain.FCStd", project / "set.FCStd")
    run("set", file, "Binder.Size=large", cwd=project)
    script = project / "measure.py"
    script.write_text(
        "import FreeCAD\n"
        f"binder = FreeCAD.openDocument({str(file)!r}).Binder\n"
        "binder.touch(); binder.Document.recompute()\n"
        "open('volume', 'w').write(repr(binder.Shape.Volume))\n"
    )
    subprocess.run([freecadcmd, script], cwd=project, check=True, capture_output=True)
    file.unlink()
    assert float((project / "volume").read_text()) == approx(answers[BUILT[2]]["plain.FCStd"]["Binder"])


def test_a_measure_of_another_files_shape_is_not_passed_as_checked(project):
    warnings = partrev.build(project / "measured.FCStd").warnings
    assert [(note.feature, note.code) for note in warnings] == [("Gauge", "unchecked")]
    verdicts = {part.path: part.verdict for part in impact(project, FOLLOWED[0]).affected}
    assert verdicts["measured.FCStd"] != "same"


def test_a_value_that_nothing_reads_changes_no_solid(project):
    found = impact(project, "master.FCStd#Values.Spare=4 mm", rebuild=False)
    assert not [name for part in found.affected for name in part.features if name in ("Direct", "Chained", "Relayed")]
