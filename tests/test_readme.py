import re
import shlex
import shutil
from pathlib import Path

import partrev
from tests.transcript import run

ROOT = Path(__file__).parent.parent


def test_the_walk_through_works_as_written(tmp_path):
    block = re.search(r"```sh\n(partrev init\n.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    folder = tmp_path / "parts"
    folder.mkdir()
    shutil.copy(ROOT / "examples" / "bracket.FCStd", folder)
    for line in block.splitlines():
        run(*shlex.split(line, comments=True)[1:], cwd=folder)
    assert (
        not partrev.compare(folder / "bracket.FCStd", ROOT / "examples" / "bracket-thicker.FCStd")
        .parts[0]["Pad"]
        .changed
    )
    assert {file.name for file in tmp_path.iterdir()} == {"parts", "change.html", "report.html", "bracket.step"}


def test_every_link_between_the_pages_leads_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                    f"{page.name}: {path}#{anchor}"
                )
