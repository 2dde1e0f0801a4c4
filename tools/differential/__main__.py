"""Holds partrev's diff, build, set and merge to what FreeCAD does with random edits.

python -m tools.differential run FOLDER --seed 1 --edits 5000 [--jobs 2] [--real FOLDER]... [--only PATTERN]
python -m tools.differential again CASE...

`run` prints each miss and then the figures. FOLDER gets a line of JSON for each edit, and a folder for each miss with
its document and edits, shrunk if it is a wrong answer. `again` runs such folders once more. A wrong answer exits 1.
"""

import argparse
import json
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from tests.oracle.freecad import freecad
from tools.differential.cases import CHECKS, Case
from tools.differential.oracle import NoAnswer, Oracle
from tools.differential.run import Run


@contextmanager
def workplace() -> Iterator[tuple[Oracle, Path]]:
    with tempfile.TemporaryDirectory() as name, closing(Oracle(freecad(), Path(name, "home"))) as oracle:
        os.environ["XDG_CACHE_HOME"] = str(Path(name, "cache"))
        yield oracle, Path(name)


def work(given: argparse.Namespace, job: int) -> tuple[list[dict[str, Any]], set[str], list[str]]:
    """One process's share: a row for each edit, the properties on offer, and the documents that were of no use."""
    real = sorted(path for folder in given.real for path in folder.rglob("*") if path.suffix.lower() == ".fcstd")
    rows = []
    with workplace() as (oracle, folder), (given.folder / f"edits-{job}.jsonl").open("w", buffering=1) as log:
        run = Run(oracle, folder, f"{given.seed}/{job}", real, only=given.only)
        for number, result in enumerate(islice(run.results(), len(range(job, given.edits, given.jobs)))):
            for check, case in result.cases.items():
                word, why = result.verdicts[check]
                name = f"{word}-{check}-{job}-{number}"
                case = run.shrunk(case) if word == "wrong" and given.shrink else case
                case.keep(given.folder / name, source=result.source, why=why)
                edits = " with ".join(edit["setting"] or edit["python"] for edit in case.edits)
                print(f"{name} [{result.edit['kind']}] {edits}: {why.replace(str(folder), '')}", flush=True)
            row = {"source": result.source, "word": result.word, "verdicts": result.verdicts}
            row |= {"changes a solid": result.changes_a_solid, "breaks": result.breaks}
            row |= {key: result.edit[key] for key in ("kind", "python", "setting")}
            log.write(json.dumps(row) + "\n")
            rows.append(row)
    return rows, run.offered, run.unusable


def _tally(words: list[str]) -> str:
    counts = ", ".join(f"{count} {word} ({count / len(words):.1%})" for word, count in Counter(words).most_common())
    return f"{len(words)}: {counts}"


def start(given: argparse.Namespace) -> bool:
    given.folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(given.jobs) as pool:
        shares = list(pool.map(partial(work, given), range(given.jobs)))
    rows = [row for share in shares for row in share[0]]
    offered = {key for share in shares for key in share[1]}
    for why in (why for share in shares for why in share[2]):
        print("not used:", why)
    print("edits", _tally([row["word"] for row in rows]))
    print(
        "  that change a solid", _tally([row["word"] for row in rows if row["changes a solid"] and not row["breaks"]])
    )
    print("  that break the part in FreeCAD", _tally([row["word"] for row in rows if row["breaks"]]))
    print("  for which --set has no words", _tally([row["word"] for row in rows if not row["setting"]]))
    doubted = [row for row in rows if row["word"] == "right" and any(why for _, why in row["verdicts"].values())]
    print(f"  right, but given with a doubt: {len(doubted)}")
    for check in CHECKS:
        print(check, _tally([row["verdicts"][check].word for row in rows if check in row["verdicts"]]))
    edited = offered & {row["kind"] for row in rows}
    types = {key.rpartition(".")[0] for key in edited}
    print(f"properties edited: {len(edited)} of the {len(offered)} on offer, in {len(types)} types")
    return any(row["word"] == "wrong" for row in rows)


def again(given: argparse.Namespace) -> bool:
    words = []
    with workplace() as (oracle, folder):
        for kept in given.cases:
            case = Case.load(kept)
            try:
                word, why = case.run(oracle, given.files or folder) or ("right", "the check does not apply")
            except NoAnswer as error:
                word, why = "no answer", str(error)
            edits = " with ".join(edit["setting"] or edit["python"] for edit in case.edits)
            print(f"{kept.name} [{case.edits[-1]['kind']}] {edits}: {word}: {why}".removesuffix(": "), flush=True)
            words.append(word)
    return "wrong" in words


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(required=True)
    run = commands.add_parser("run")
    run.set_defaults(command=start)
    run.add_argument("folder", type=Path)
    run.add_argument("--seed", default="1")
    run.add_argument("--edits", type=int, default=500)
    run.add_argument("--jobs", type=int, default=1, help="processes; the edits depend on their number")
    run.add_argument("--real", type=Path, action="append", default=[], help="a folder of real documents")
    run.add_argument("--only", default="", help="edit only the `Type.Property` names that this pattern is found in")
    run.add_argument("--no-shrink", dest="shrink", action="store_false")
    rerun = commands.add_parser("again")
    rerun.set_defaults(command=again)
    rerun.add_argument("cases", type=Path, nargs="+")
    rerun.add_argument("--files", type=lambda text: Path(text).absolute(), help="a folder for the files that it writes")
    given = parser.parse_args()
    sys.exit(given.command(given))


if __name__ == "__main__":
    main()
