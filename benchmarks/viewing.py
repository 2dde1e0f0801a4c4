"""How long `diff --html` takes with an empty cache, and how large its page is.

python -m benchmarks.viewing [--parts N] [--instances N]
python -m benchmarks.viewing --install    both commands from a built wheel and from a git URL; needs uv and git
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx

from benchmarks.measuring import load_kernel, partrev, report
from partrev.geometry.brep import read_step
from partrev.model.frame import Frame
from tests.oracle.freecad import CORPUS
from tests.step.making import write_assembly
from tests.viewing.parts import NEW, OLD, assembly, scenes_in

ROOT = Path(__file__).parent.parent


def corpus_parts(folder, count):
    edits = [
        next(filter(Path.exists, (part / f"{case}.FCStd" for case in ("size", "dimension", "move", "add"))), None)
        for part in sorted((CORPUS / "edits").iterdir())
    ]
    edits = [edit for edit in edits if edit]
    rows = []
    load_kernel()
    for edit in (edits[n * len(edits) // count] for n in range(min(count, len(edits)))):
        asked = ("diff", edit.with_name("base.FCStd"), edit, "--html", page := folder / "a.html")
        cost, kept = partrev(*asked, cold=True), partrev(*asked, cold=True, kept=True)
        against = cost.cpu / partrev("build", edit, cold=True).cpu
        rows.append((cost.seconds, kept.seconds, cost.megabytes, page.stat().st_size / 1e6, against))
    print(f"{len(rows)} corpus parts, each with one edit      median   worst")
    for title, column in zip(
        ("seconds", "seconds, kernel kept", "peak MB", "page MB", "CPU against one `build`"),
        zip(*rows, strict=True),
        strict=True,
    ):
        print(f"  {title:36}{statistics.median(column):8.2f}{max(column):8.2f}")


def instances(folder, most):
    shutil.copy(ROOT / "examples" / "flange.part.toml", folder)
    for count in (1, most):
        for name, lift in (("old", 0), ("new", 5)):
            places = ((130 * (n % 25), 130 * (n // 25), lift * (n == 0)) for n in range(count))
            text = assembly(*((f"i{n}", "flange.part.toml", at) for n, at in enumerate(places)))
            (folder / f"{name}.asm.toml").write_text(text)
        cost = partrev("diff", "old.asm.toml", "new.asm.toml", "--html", "a.html", cwd=folder, cold=True)
        page = (folder / "a.html").read_text(encoding="utf-8")
        (scene,) = scenes_in(page)
        pieces = sum(len(side["pieces"]) for side in scene["sides"])
        size = f"{len(page.encode()) / 1e6:.2f} MB, {len(scene['meshes'])} mesh for {pieces} solids"
        report(f"diff --html of {count:,} instances", cost, size)
        cost = partrev("diff", "old.asm.toml", "new.asm.toml", "--png", "a.png", cwd=folder, cold=True)
        report("  --png", cost)
    partrev("build", "flange.part.toml", "-o", "flange.step", cwd=folder)
    flange = read_step((folder / "flange.step").read_bytes())
    for name, lift in (("old", 0), ("new", 5)):
        uses = [("Flange", flange, Frame((130 * (n % 25), 130 * (n // 25), lift * (n == 0)))) for n in range(most)]
        write_assembly(folder / f"{name}.step", uses)
    report("  --png, from STEP", partrev("diff", "old.step", "new.step", "--png", "a.png", cwd=folder, cold=True))


def installed(folder):
    def run(*command, cwd=folder):
        subprocess.run(list(map(str, command)), cwd=cwd, check=True, stdout=subprocess.DEVNULL)

    run("git", "clone", "-q", ROOT, "clone")
    run("uv", "build", "-q", "--wheel", "-o", folder, "clone")
    for name, source in (("wheel", next(folder.glob("*.whl"))), ("git", f"git+{ROOT.as_uri()}")):
        work, program = folder / f"{name}-work", folder / name / "bin" / "partrev"
        run("uv", "venv", "-q", "--python", sys.executable, name)
        run("uv", "pip", "install", "-q", "--python", name, source)
        run(program, "init", work)
        for part in (OLD, NEW):
            shutil.copy(part, work / "a.FCStd")
            run(program, "commit", "-m", part.stem, cwd=work)
        run(program, "diff", "HEAD~1", "HEAD", "--html", "a.html", "--png", "a.png", "--svg", "a.svg", cwd=work)
        page = (work / "a.html").read_text(encoding="utf-8")
        assert "Three.js Authors" in page and len(scenes_in(page)) == 1
        with subprocess.Popen([program, "serve", "--port", "0"], cwd=work, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"http://\S+", server.stdout.readline())[0]
                for route in ("", "app.js", "revision", "replay?path=a.FCStd", "thumbnail.png?path=a.FCStd"):
                    httpx.get(address + route, timeout=120, trust_env=False).raise_for_status()
            finally:
                server.terminate()
        print(f"from {name}: diff --html, --png, --svg and serve work")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--parts", type=int, default=15)
    parser.add_argument("--instances", type=int, default=500)
    parser.add_argument("--install", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.install:
            installed(Path(scratch))
        else:
            instances(Path(scratch), options.instances)
            if options.parts:
                corpus_parts(Path(scratch), options.parts)
