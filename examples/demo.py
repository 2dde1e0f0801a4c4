"""Commit a FreeCAD part twice, in a scratch folder, and have partrev explain the change."""

import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def partrev(folder, *arguments):
    print(f"\n$ partrev {shlex.join(arguments)}", flush=True)
    subprocess.run([sys.executable, "-m", "partrev", *arguments], cwd=folder, check=True)


with tempfile.TemporaryDirectory() as scratch:
    part = Path(scratch, "bracket.FCStd")
    partrev(scratch, "init")
    shutil.copyfile(HERE / "bracket.FCStd", part)
    partrev(scratch, "commit", "-m", "Add the bracket")
    print("\n(The part is saved again from FreeCAD, with a thicker plate.)")
    shutil.copyfile(HERE / "bracket-thicker.FCStd", part)
    partrev(scratch, "commit", "-m", "Stiffen the bracket")
    partrev(scratch, "diff", "HEAD~1", "HEAD")
    partrev(scratch, "build", "bracket.FCStd@HEAD~1")
