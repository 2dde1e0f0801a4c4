"""A case is one check of one or two edits of a document. It can be shrunk, kept in a folder and run again."""

import json
import shutil
import traceback
from bisect import bisect_left
from dataclasses import dataclass, replace
from pathlib import Path

from tools.differential.checks import Base, Edit, Trial, Verdict, check_build, check_diff, check_merge, check_set
from tools.differential.oracle import NoAnswer, Oracle

CHECKS = {"diff": check_diff, "build": check_build, "set": check_set, "merge": check_merge}


def judge(check: str, *trials: Trial) -> Verdict | None:
    """Run a check. None means that it does not apply, and a traceback counts as a wrong answer."""
    try:
        return CHECKS[check](*trials)
    except NoAnswer:
        raise
    except Exception:
        return Verdict("wrong", " | ".join(line.strip() for line in traceback.format_exc().splitlines()[-4:]))


@dataclass(frozen=True)
class Case:
    check: str
    base: Path
    edits: list[Edit]

    @classmethod
    def load(cls, folder: Path) -> "Case":
        kept = json.loads((folder / "case.json").read_text())
        return cls(kept["check"], folder.absolute() / "base.FCStd", kept["edits"])

    def keep(self, folder: Path, **notes: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(self.base, folder / "base.FCStd")
        edits = [{key: value for key, value in edit.items() if key != "simpler"} for edit in self.edits]
        kept = {"check": self.check, "edits": edits} | notes
        (folder / "case.json").write_text(json.dumps(kept, indent=1))

    def run(self, oracle: Oracle, folder: Path) -> Verdict | None:
        base = Base(oracle, self.base)
        sides = zip(self.edits, ("ours", "theirs"), strict=False)
        trials = [Trial(base, [edit], folder / f"{side}.FCStd") for edit, side in sides]
        return judge(self.check, *trials)


def shrink(case: Case, oracle: Oracle, folder: Path) -> Case:
    """The case with as few objects and as short a formula as still give a wrong answer."""

    def is_wrong(candidate: Case) -> bool:
        try:
            verdict = candidate.run(oracle, folder)
        except NoAnswer:
            return False
        return verdict is not None and verdict.word == "wrong"

    def without(count: int) -> Case:
        smaller = folder / f"without-{count}.FCStd"
        oracle.ask("without", path=case.base, names=spare[:count], out=smaller)
        return replace(case, base=smaller)

    for index, edit in enumerate(case.edits):
        simpler = (
            replace(case, edits=[*case.edits[:index], each, *case.edits[index + 1 :]])
            for each in edit.get("simpler", ())
        )
        case = next(filter(is_wrong, simpler), case)
    texts = " ".join(edit["python"] for edit in case.edits)
    spare = oracle.ask("spare", path=case.base, needed=[edit["object"] for edit in case.edits])
    spare = [name for name in spare if f"{name}." not in texts and repr(name) not in texts]
    most = bisect_left(range(1, len(spare) + 1), True, key=lambda count: not is_wrong(without(count)))
    return without(most) if most else case
