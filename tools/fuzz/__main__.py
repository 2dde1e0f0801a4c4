"""Fuzzes a parser that we wrote. A finding is anything but one clear line, or more than 2 s of CPU for one input.

uv run --with atheris python -m tools.fuzz TARGET FOLDER [--seconds 180] [--seeds CORPUS]...

FOLDER keeps the inputs between runs, and FOLDER-findings gets the first input of each fault. Turn it into a test.
"""

import argparse
import os
import random
import signal
import sys
import tempfile
import time
import traceback
from importlib import import_module
from pathlib import Path

import atheris

from tools.fuzz.seeds import EXAMPLES

TARGETS = ("expressions", "csg", "scad", "freecad", "step", "bundle")
SLOW = 2  # seconds of CPU


class Slow(BaseException):
    """No `except Exception` may take it for a fault of the input."""


def interrupt(*_):
    raise Slow


class Run:
    """Goes on after a finding, so that a shallow fault hides no deeper one."""

    def __init__(self, target, findings, seconds):
        self.target, self.findings, self.end = target, findings, time.process_time() + seconds
        self.runs, self.refused, self.faults = 0, 0, set()

    def attempt(self, data):
        from partrev.base.errors import PartrevError, ReaderError

        self.runs += 1
        signal.setitimer(signal.ITIMER_PROF, SLOW)
        try:
            self.target.check(data)
        except PartrevError as error:
            self.refused += 1
            if type(error) is ReaderError:  # "a fault in partrev"
                self.found(error.__cause__ or error, data)
            elif "\n" in error.message or len(error.message) > 1000:
                self.found(error, data)
        except (Exception, Slow) as error:
            self.found(error, data)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if time.process_time() > self.end:
            print(f"{self.runs:,} runs, {self.refused:,} refused, {len(self.faults)} findings", flush=True)
            self.target.scratch.cleanup()
            os._exit(bool(self.faults))  # libFuzzer gives no other way out

    def found(self, error, data):
        signal.setitimer(signal.ITIMER_PROF, 0)
        frames = traceback.extract_tb(error.__traceback__)
        last = ([frame for frame in frames if "partrev" in Path(frame.filename).parts] or frames)[-1]
        name = f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
        if name not in self.faults:
            self.faults.add(name)
            (self.findings / name).write_bytes(data)
            (self.findings / f"{name}.txt").write_text("".join(traceback.format_exception(error)), errors="replace")
            print(f"finding: {name}: {ascii(str(error))[:200]}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=180, help="of CPU")
    parser.add_argument("--seeds", type=Path, action="append", default=[], help="a folder of real files")
    given = parser.parse_args()
    findings = given.folder.with_name(given.folder.name + "-findings")
    findings.mkdir(parents=True, exist_ok=True)

    with atheris.instrument_imports(include=["partrev"]):  # so a target names what partrev would import later
        module = import_module(f"tools.fuzz.targets.{given.target}")
    scratch = tempfile.TemporaryDirectory()
    target = module.Target(Path(scratch.name))
    target.scratch = scratch
    if not given.folder.exists():
        given.folder.mkdir()
        for number, seed in enumerate(target.seeds([EXAMPLES, *given.seeds])):
            (given.folder / f"seed{number}").write_bytes(seed)

    def mutate(data, most, seed):
        changed = target.mutate(data, random.Random(seed))
        return changed if len(changed) <= most else data

    signal.signal(signal.SIGPROF, interrupt)
    options = ["-max_len=100000", "-len_control=0", "-mutate_depth=2"]
    options += ["-rss_limit_mb=2048", f"-artifact_prefix={findings}/"]
    run = Run(target, findings, given.seconds)
    atheris.Setup([sys.argv[0], str(given.folder), *options], run.attempt, custom_mutator=mutate)
    atheris.Fuzz()


main()
