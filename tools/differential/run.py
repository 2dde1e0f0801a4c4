"""A seeded run: documents, their edits, and the verdict of each check on each edit."""

import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from random import Random

from partrev.formats.freecad.builders.registry import BUILDERS
from tools.differential.cases import Case, judge, shrink
from tools.differential.checks import Base, Edit, Trial, Verdict
from tools.differential.oracle import NoAnswer, Oracle

EDITS_A_DOCUMENT = 10
REAL_SHARE = 0.3  # of the new documents, where real ones are given
FURTHER_SHARE = 0.4  # of the documents are the last one with one of its edits, so that options meet each other


@dataclass
class Result:
    """One edit. A merge's verdict goes to the second of its two edits."""

    source: str
    edit: Edit
    changes_a_solid: bool = False
    breaks: bool = False
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    cases: dict[str, Case] = field(default_factory=dict)  # of the checks that were not right; valid until the next edit

    @property
    def word(self) -> str:
        words = {verdict.word for verdict in self.verdicts.values()}
        return next((word for word in ("wrong", "declined", "right") if word in words), "no answer from FreeCAD")


class Run:
    def __init__(
        self, oracle: Oracle, folder: Path, seed: str, real: Sequence[Path] = (), seconds: float = 1.2, only: str = ""
    ) -> None:
        """A slow document gets only as many edits as FreeCAD can recompute in `seconds` of CPU.

        `only` is a regular expression. With it, only the properties whose `type.property` it matches are edited.
        """
        self.oracle, self.folder, self.seed, self.real = oracle, folder, seed, real
        self.limits = {"count": EDITS_A_DOCUMENT, "seconds": seconds, "types": list(BUILDERS), "only": only}
        self.tried: Counter[str] = Counter()
        self.offered: set[str] = set()
        self.unusable: list[str] = []  # the documents that FreeCAD itself fails, with the reason
        self._reshaped: tuple[str, Path] | None = None  # the source and file of the last sound edit of a solid

    def results(self) -> Iterator[Result]:
        for number in count():
            seed = f"{self.seed}/{number}"
            try:
                source, base = self._document(seed)
                drawn = self.oracle.ask("draw", path=base, seed=seed, tried=self.tried, **self.limits)
            except NoAnswer as error:
                self.unusable.append(f"{seed}: {error}")
                if len(self.unusable) > 5 + number / 2:
                    raise
                continue
            if drawn is None:
                self.unusable.append(f"{source}: FreeCAD fails it unedited")
                continue
            self.offered.update(drawn["offered"])
            yield from self._edited(source, Base(self.oracle, base), drawn["edits"])

    def _document(self, seed: str) -> tuple[str, Path]:
        """Half of the real documents are taken as their authors saved them, and half as this FreeCAD saves them."""
        rng, base = Random(seed), self.folder / "base.FCStd"
        reshaped, self._reshaped = self._reshaped, None
        if reshaped and rng.random() < FURTHER_SHARE:
            return reshaped[0], reshaped[1].replace(base)
        if not self.real or rng.random() > REAL_SHARE:
            return self.oracle.ask("generate", seed=seed, out=base), base
        path = rng.choice(self.real)
        shutil.copyfile(path, base)
        if rng.random() < 0.5:
            self.oracle.ask("resave", path=base, out=base.with_stem("resaved"))
            base.with_stem("resaved").replace(base)
        return f"{path.parent.name}/{path.name}", base

    def _edited(self, source: str, base: Base, edits: list[Edit]) -> Iterator[Result]:
        waiting: Trial | None = None  # for another sound edit to be merged with
        for number, edit in enumerate(edits):
            self.tried[edit["kind"]] += 1
            trial = Trial(base, [edit], self.folder / f"edit-{number}.FCStd")
            result = Result(source, edit)
            with suppress(NoAnswer):
                result.changes_a_solid, result.breaks = trial.changes_a_solid, trial.breaks
                if not trial.changes_a_solid:
                    self.tried[edit["kind"].rpartition(".")[2]] += 1
                elif not trial.breaks:
                    self._reshaped = source, trial.saved
                checks = {check: [trial] for check in ("diff", "build", "set")}
                if not trial.breaks and waiting:
                    checks["merge"], waiting = [waiting, trial], None
                elif not trial.breaks:
                    waiting = trial
                for check, trials in checks.items():
                    self._check(result, Case(check, base.path, [each.edits[0] for each in trials]), trials)
            yield result

    def _check(self, result: Result, case: Case, trials: list[Trial]) -> None:
        try:
            verdict = judge(case.check, *trials)
        except NoAnswer as error:  # it took the edit itself, so it is what we wrote that stops it
            verdict = Verdict("wrong", str(error))
        if verdict:
            result.verdicts[case.check] = verdict
            if verdict.word != "right":
                result.cases[case.check] = case

    def shrunk(self, case: Case) -> Case:
        (folder := self.folder / "shrinking").mkdir(exist_ok=True)
        try:
            return shrink(case, self.oracle, folder)
        except NoAnswer:
            return case
