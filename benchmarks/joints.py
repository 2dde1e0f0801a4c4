"""The solving of joints: a stair of bars that FreeCAD makes, whose first bar gets thicker so that all the others move.

python -m benchmarks.joints [--members 1000]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measuring import partrev, report, timed
from partrev.geometry.joints.joint import Connector, Joint
from partrev.geometry.joints.solver import solve
from partrev.model.frame import Frame
from tests.oracle.freecad import ask

THICKER = "Pad.Length=6"


def solver_alone(count):
    def joint(number):
        top = Connector(str(number), Frame((40, 0, 5 if number else 6)))
        return Joint(str(number), "revolute" if number % 5 == 4 else "fixed", top, Connector(str(number + 1), Frame()))

    joints = [joint(number) for number in range(count - 1)]
    places = {str(number): Frame((40 * number, 0, 5 * number)) for number in range(count)}
    seconds, _ = timed(lambda: solve(joints, places, {"0"}))
    print(f"the solver alone, {count:,} members, with SciPy's import: {seconds:.2f} s")


def stair(folder, count):
    (path,) = ask("mechanisms.py", folder=folder, kinds=["chain"], seed=1, members=count)
    return Path(path).parent


def main(count, scratch):
    solver_alone(count)
    folder = stair(scratch / "long", count)
    words = ("build", "Product.FCStd", "--set", f"Frame.FCStd#{THICKER}")
    report(f"build of {count:,} members, nothing cached", partrev(*words, cwd=folder, cold=True))
    folder = stair(scratch / "short", 15)
    (folder / "partrev-policy.toml").touch()
    partrev("init", cwd=folder)
    partrev("commit", "-m", "First", cwd=folder)
    partrev("set", "Frame.FCStd", THICKER, cwd=folder)
    report("the gate on one part of 15, nothing cached", partrev("check", cwd=folder, cold=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=1000)
    with tempfile.TemporaryDirectory() as made:
        main(parser.parse_args().members, Path(made))
