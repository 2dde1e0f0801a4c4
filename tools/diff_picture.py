"""Make the picture in docs/viewing.md from the example bracket:  python tools/diff_picture.py"""

import os
from pathlib import Path

from PIL import Image

from partrev.cli import main

ROOT = Path(__file__).resolve().parent.parent
PICTURE = ROOT / "docs" / "diff.png"

os.chdir(ROOT / "examples")
if main(["diff", "bracket.FCStd", "bracket-thicker.FCStd", "--png", str(PICTURE)]):
    raise SystemExit(1)
Image.open(PICTURE).quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(PICTURE, optimize=True)
