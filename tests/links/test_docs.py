"""The examples in docs/links.md, and the fuselage panel."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

from partrev.api.links import list_links
from partrev.formats.native.model.assembly import link_kind
from partrev.model.links.cuts import close
from partrev.model.links.rules import RULES
from partrev.repo.part_arguments import open_part
from tests.links.structures import bar, frame
from tests.transcript import run

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "links.md").read_text(encoding="utf-8")
EXAMPLE = ROOT / "examples" / "fuselage"


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_change_runs_through_the_panel_to_the_report():
    shutil.copytree(EXAMPLE, "panel")
    for step in block("console").split("$ partrev ")[1:]:
        command, _, shown = step.partition("\n")
        said = run(*shlex.split(command), cwd="panel")
        assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), said.out, re.DOTALL), said.out
    assert "bulkhead-frame.part.toml" in Path("report.html").read_text(encoding="utf-8")


def test_the_script_makes_the_bundled_panel():
    runpy.run_path(str(ROOT / "examples" / "make_fuselage.py"))["make"](Path("made"))
    assert {path.name for path in Path("made").iterdir()} == {path.name for path in EXAMPLE.iterdir()}
    for path in EXAMPLE.glob("*.toml"):
        ours, theirs = (open_part(each).reading.model.features for each in (Path("made", path.name), path))
        assert close(
            *([(f.name, {key: f.value(key) for key in f.parameters}) for f in each] for each in (ours, theirs))
        )
    assert {link.state for link in list_links(start="made")} == {"current"}


def test_the_python_example():
    frame(), bar(), Path("panel.asm.toml").write_text(block("toml"))
    exec(block("python"), {})


def test_every_rule_and_field_is_in_the_reference():
    assert all(f"`{word}`" in PAGE for rule in RULES for word in (rule, *link_kind(rule).record.fields))
