"""Times each step of one change order for a whole product: python -m benchmarks.orders [--items 500]

The product has assemblies of twenty native parts, each part of another size. The first order releases all of it, and
the second one releases it again after every part has changed. Both go through a shared folder.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measuring import partrev, report
from tests.impact.projects import bore, box, instance
from tests.team.people import founded

IN_ONE_ASSEMBLY = 20


def product(items, thickness):
    assemblies = -(-(items - 1) // (IN_ONE_ASSEMBLY + 1))
    parts = [f"part{n}.part.toml" for n in range(items - 1 - assemblies)]
    files = {path: box((20 + n / 100, 20, thickness)) + bore(3, (10, 10, -1)) for n, path in enumerate(parts)}
    for at in range(assemblies):
        held = parts[at::assemblies]
        files[f"unit{at}.asm.toml"] = "".join(instance(f"p{n}", path, (0, 30 * n, 0)) for n, path in enumerate(held))
    files["top.asm.toml"] = "".join(instance(f"u{n}", f"unit{n}.asm.toml", (0, 0, 30 * n)) for n in range(assemblies))
    return {path: text.encode() for path, text in files.items()}


def main(items, folder):
    person = founded(folder, str(folder / "hub"), product(items, 5))
    for number, letter in (("ECO-1", "A"), ("ECO-2", "B")):
        for step in (
            ("open", "-m", "All", "top.asm.toml"),
            ("submit", number),
            ("approve", number),
            ("release", number),
        ):
            report(f"{number}: change {step[0]}, {items} items", partrev("change", *step, cwd=person.root))
        assert [state.letter for state in person.repository.release_states().values()] == [letter] * items
        person.commit(product(items, 4))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=500)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().items, Path(scratch))
