"""Set up everything in this folder, then show the example or run the tests.

python3 run.py demo
python3 run.py test [PYTEST OPTIONS]
python3 run.py lint
"""

import ctypes.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
JOBS = {
    "demo": [["python", "examples/demo.py"]],
    "test": [["pytest", "-n", "auto"]],
    "lint": [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]],
}


def find_uv():
    """uv installs the locked versions, and a suitable Python where there is none."""
    own = ROOT / ".uv"
    search = os.pathsep.join([os.environ.get("PATH", ""), str(own / "bin"), str(own / "Scripts")])
    if not shutil.which("uv", path=search):
        subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--target", own, "uv"], check=True)
    return shutil.which("uv", path=search)


def main(job="", *options):
    if job not in JOBS:
        sys.exit(__doc__)
    if sys.platform == "linux" and not ctypes.util.find_library("GL"):
        print("note: building solids needs libGL, which is missing. On Debian or Ubuntu: apt install libgl1")
    try:
        uv = find_uv()
        # Frozen: take the lock file as it is, whichever mirror this machine installs from.
        subprocess.run(
            [uv, "sync", "--frozen", *(["--no-dev", "--inexact"] if job == "demo" else [])], cwd=ROOT, check=True
        )
        for command in [["python", "-m", "compileall", "-q", "src"], *([*words, *options] for words in JOBS[job])]:
            subprocess.run([uv, "run", "--no-sync", *command], cwd=ROOT, check=True)
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)


if __name__ == "__main__":
    main(*sys.argv[1:])
