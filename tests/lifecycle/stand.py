"""The stand of docs/changes.md, as that page finds it."""

import shutil
from pathlib import Path

from partrev import Repository
from tests.conftest import ROOT
from tests.impact.versions import make
from tests.lifecycle.product import become
from tests.manual import block_with, blocks
from tests.transcript import run

PAGE = "docs/changes.md"


def release_the_stand(freecadcmd):
    """In the current folder, as A."""
    make(freecadcmd, ROOT / "examples" / "make_stand.py", Path.cwd())
    Path("partrev-policy.toml").write_text(blocks(PAGE, "toml")[0])
    Path("../stock.csv").write_text(block_with(PAGE, "Rework cost,Owner"))
    become("Designer")
    run("init")
    run("commit", "-m", "Draw the stand")
    first = Repository().change_orders().open("First release", "stand.FCStd").id
    run("change", "submit", first)
    for name in ("Checker", "Inspector"):
        Repository().change_orders(name).approve(first)
    run("change", "release", first)


def make_it_thinner():
    shutil.copytree("../thinner", ".", dirs_exist_ok=True)
