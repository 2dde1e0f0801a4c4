"""How soon `impact` answers among many parts, before any rebuild: python -m benchmarks.impact_scale [--parts N]

The parts are native files. Each reads one of 500 shared variables; 20 make an assembly, and one assembly holds those.
Each figure is of a whole command in a new process, the best of three, beside `status` on the same repository.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks import measuring
from benchmarks.measuring import partrev

VARIABLES, PER_ASSEMBLY = 500, 20
PART = 'shared = ["../sizes.vars.toml"]\n[[feature]]\nname = "plate"\nkind = "box"\nsize = [{0}, 20, "t{1}"]\n'
INSTANCE = '[[instance]]\nname = "i{0}"\npart = "{1}"\nat = [0, {2}, {3}]\n'


def make(root, count):
    (root / "sizes.vars.toml").write_text("[variables]\n" + "".join(f"t{n} = 2\n" for n in range(VARIABLES)))
    groups = range(count // PER_ASSEMBLY)
    for group in groups:
        (folder := root / f"g{group}").mkdir()
        numbers = range(group * PER_ASSEMBLY, (group + 1) * PER_ASSEMBLY)
        for n in numbers:
            (folder / f"p{n}.part.toml").write_text(PART.format(10 + n / 1000, n % VARIABLES))
        members = (INSTANCE.format(n, f"p{n}.part.toml", 30 * (n % PER_ASSEMBLY), 0) for n in numbers)
        (folder / "group.asm.toml").write_text("".join(members))
    (root / "top.asm.toml").write_text("".join(INSTANCE.format(g, f"g{g}/group.asm.toml", 0, 9 * g) for g in groups))


def report(root, title, *words, expected=None, times=3):
    cost = min(partrev(*words, cwd=root) for _ in range(times))
    found = None if expected is None else len(cost.json["affected"])
    assert found == expected, (title, found, expected)
    measuring.report(title, cost, "" if found is None else f"{found:,} affected")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=10_000, help="a multiple of 500")
    parser.add_argument("--keep", type=Path, help="make the repository in this folder, or use the one that is there")
    parser.add_argument("--rebuild", action="store_true", help="time verdicts and interference too")
    options = parser.parse_args()
    count, groups, readers = options.parts, options.parts // PER_ASSEMBLY, options.parts // VARIABLES
    with tempfile.TemporaryDirectory() as scratch:
        root = options.keep or Path(scratch)
        if not (root / ".partrev").exists():
            root.mkdir(exist_ok=True)
            make(root, count)
            partrev("init", cwd=root)
            report(root, f"commit {count:,} parts", "commit", "-m", "all", times=1)
        part, quick = "g0/p7.part.toml", ("--no-rebuild", "--json")
        report(root, "the first impact, which indexes them", "impact", part, "--json", expected=2, times=1)
        report(root, "status", "status")
        report(root, "impact of a part", "impact", part, "--json", expected=2)
        report(
            root,
            "impact of the variables, which all read",
            "impact",
            "sizes.vars.toml",
            "--json",
            expected=count + groups + 1,
        )
        report(root, "what if, in a part", "impact", part, "--set", "plate.size[1]=21", *quick, expected=2)
        report(
            root,
            "what if, in a variable",
            "impact",
            "sizes.vars.toml",
            "--set",
            "t7=3",
            *quick,
            expected=2 * readers + 1,
        )
        saved = (root / part).read_text()
        (root / part).write_text(saved.replace(" 20,", " 21,"))
        report(root, "impact of the working copy", "impact", *quick, expected=2)
        if options.rebuild:
            report(root, "the same, with the first build of all", "impact", "--json", expected=2, times=1)
            (root / part).write_text(saved.replace(" 20,", " 31,"))
            report(root, "another edit, rebuilt and found to collide", "impact", "--json", expected=2, times=1)
        (root / part).write_text(saved)


if __name__ == "__main__":
    main()
