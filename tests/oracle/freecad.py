"""Runs one of the scripts in in_freecad/ and gives its answers."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
CORPUS = Path(os.environ.get("PARTREV_CORPUS") or HERE.parents[2] / "shared" / "corpus")


def documents(*folders):
    found = (path for folder in folders for path in sorted((CORPUS / folder).rglob("*")))
    return [path for path in found if path.suffix.lower() == ".fcstd"]


def freecad():
    program = os.environ.get("PARTREV_FREECAD") or shutil.which("freecadcmd")
    if not program:
        raise SystemExit("no FreeCAD: put freecadcmd on PATH or set PARTREV_FREECAD")
    return program


def ask(script, program=None, **job):
    program = program or freecad()
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "answers.jsonl"
        environment = os.environ | {"PARTREV_JOB": json.dumps(job | {"out": out}, default=str)}
        subprocess.run([program, HERE / "in_freecad" / script], env=environment, capture_output=True, check=True)
        return [json.loads(line) for line in out.read_text().splitlines()]
