"""A sitting at `freecadcmd` with the add-on, which then ends without closing anything."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from partrev.panel.installing import install

# Steps in the example bracket. A pair is a transaction, with its name.
THICKEN = "Thicken", "doc.Pad.Length = 12"
RAISE = "Raise", "doc.Pad001.Length = 36"
WIDEN = "Widen", "doc.Spreadsheet.set('B1', '=7 mm')"
SAVE, UNDO, REDO = "doc.save()", "doc.undo(); doc.recompute()", "doc.redo(); doc.recompute()"
COMMIT = f"os.system({f'env -u PYTHONHOME {shlex.quote(sys.executable)} -m partrev commit -m Meanwhile'!r})"


def sit(freecadcmd, home, file, steps):
    """Do the steps in a document, and give what FreeCAD printed."""
    install(home / "Mod")
    job = json.dumps({"file": str(Path(file).absolute()), "steps": steps})
    environment = os.environ | {"FREECAD_USER_HOME": str(home), "STEPS": job}
    script = Path(__file__).parent / "in_freecad" / "sitting.py"
    said = subprocess.run([freecadcmd, script], env=environment, capture_output=True, text=True)
    assert "all steps are done" in said.stdout, said.stdout + said.stderr
    return said.stdout + said.stderr
