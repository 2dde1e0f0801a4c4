"""Bundle the parts of three.js that the viewer uses, from its npm package:  python tools/bundle_three.py

It needs npm. Run it after changing a version below, or when a script of the viewer uses another name of `THREE`.
"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

THREE, ESBUILD = "three@0.188.0", "esbuild@0.28.2"
FLAGS = "--bundle --minify --global-name=THREE --legal-comments=none --supported:template-literal=false"
TEMPLATES = Path(__file__).resolve().parent.parent / "src" / "partrev" / "reports" / "templates"

scripts = "".join(script.read_text(encoding="utf-8") for script in (TEMPLATES / "viewer").glob("*.js"))
names = ", ".join(sorted(set(re.findall(r"\bTHREE\.(\w+)", scripts))))
npm = shutil.which("npm") or "npm"
with tempfile.TemporaryDirectory() as folder:
    subprocess.run([npm, "install", "--prefix", folder, "--no-audit", "--ignore-scripts", THREE, ESBUILD], check=True)
    licence = Path(folder, "node_modules", "three", "LICENSE").read_text(encoding="utf-8")
    code = subprocess.run(
        [npm, "exec", "--", "esbuild", *FLAGS.split()],
        input=f'export {{ {names} }} from "three";',
        cwd=folder,
        check=True,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ).stdout

# The licence is also in the script, because every page is a copy of it.
(TEMPLATES / "three" / "LICENSE").write_text(licence, encoding="utf-8", newline="\n")
banner = f"/*! {THREE}, by the Three.js Authors, bundled by tools/bundle_three.py\n\n{licence}*/\n"
(TEMPLATES / "three" / "three.min.js").write_text(banner + code, encoding="utf-8", newline="\n")
