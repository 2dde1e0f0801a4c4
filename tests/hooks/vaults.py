"""A small product under a policy, one bad check-in for each rule, and git at arm's length."""

import subprocess
from pathlib import Path

from tests.repositories import plate

EDITS = Path(__file__).parent.parent / "fixtures" / "edits"
ODD_NAME = "-a \"b\" 'c' $(touch pwned) é.part.toml"
ODD_MESSAGE = '--amend "it\'s" `touch pwned`\n\n$(touch pwned) <b>ü</b>'


def box(x=10, y=10, z=10):
    return f'[[feature]]\nname = "block"\nkind = "box"\nsize = [{x}, {y}, {z}]\n'.encode()


PRODUCT = {
    "partrev-policy.toml": b"""
[released]
parts = ["cover.part.toml"]

[protected]
"plate.part.toml" = ["bore"]

[mass]
density = "2.7 g/cm^3"
"plate.part.toml" = "170 g"
""",
    "plate.part.toml": plate(),
    "cover.part.toml": box(),
    "pin.part.toml": box(),
    "stop.part.toml": box(),
    "stop.stl": b"solid stop\nendsolid stop\n",
    "pair.asm.toml": b"""
[[instance]]
name = "left"
part = "pin.part.toml"

[[instance]]
name = "right"
part = "pin.part.toml"
at = [12, 0, 0]
""",
}
GOOD = {"plate.part.toml": plate(length=104)}  # (104 × 60 − 25π) × 10 mm³ weigh 166.4 g
# For each rule: the files, and what the refusal must say.
BAD = {
    "rebuilds": ({"new.part.toml": plate(radius=500)}, "new.part.toml: "),
    "references": ({"pin.part.toml": None}, "pair.asm.toml: "),
    "dependents": ({"stop.part.toml": box(11)}, "stop.stl: it is stale"),
    "interference": ({"pin.part.toml": box(13)}, "pair.asm.toml: "),
    "released": ({"cover.part.toml": box(11)}, "cover.part.toml: it is released, and changes with no change order"),
    "protected": ({"plate.part.toml": plate().replace(b"[50, 30", b"[50.1, 30")}, "plate.part.toml: bore is protected"),
    "mass": ({"plate.part.toml": plate(length=110)}, "plate.part.toml: it weighs 176.08 g"),
}


def write(folder, files):
    """None removes a file."""
    for name, data in files.items():
        file = folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink() if data is None else file.write_bytes(data)
    return folder


def program(*words, cwd, ok=True, **options):
    done = subprocess.run(list(map(str, words)), cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    said = done.stdout.decode(errors="replace")
    assert (done.returncode == 0) == ok, said
    return said


class GitFolder:
    def __init__(self, root):
        self.root = root

    @classmethod
    def made(cls, root, *options):
        root.mkdir()
        program("git", "init", *options, cwd=root)
        return cls(root)

    def __call__(self, *words, **options):
        return program("git", *words, cwd=self.root, **options)

    def commit(self, files, message="Edit", *options, ok=True):
        write(self.root, files)
        self("add", "--all")
        return self("commit", *options, "-m", message, ok=ok)
