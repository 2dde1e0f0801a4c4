"""Takes the picture of the report in docs/changes.md, by doing what that page says: python -m tools.decision_picture

It needs FreeCAD (PARTREV_FREECAD) and Chromium.
"""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.conftest import ROOT
from tests.lifecycle.stand import PAGE, make_it_thinner, release_the_stand
from tests.manual import blocks, play
from tests.oracle.freecad import freecad
from tests.viewing.conftest import FLAGS

with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    os.environ["XDG_CONFIG_HOME"] = scratch
    (stand := Path(scratch, "stand")).mkdir()
    with contextlib.chdir(stand):
        release_the_stand(freecad())
        play("".join(blocks(PAGE, "console")[:2]), make_it_thinner)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
    page = browser.new_page(viewport={"width": 800, "height": 900})
    page.goto(Path(scratch, "ECO-2.html").as_uri())
    page.locator(".decision").screenshot(path=ROOT / "docs" / "decision.png")
