"""Holds the places that partrev gives an assembly's members against FreeCAD's."""

import shutil
from pathlib import Path
from typing import NamedTuple

import partrev
from partrev.model.frame import Frame, motion
from tests.oracle.freecad import ask

KINDS = ("tree", "triangle", "four bars", "drives", "rigid", "flexible", "one file")
NEAR, PARALLEL = 0.001, 0.001  # mm and degrees
EXCUSES = ("unchecked", "repicked", "renumbered")  # the warnings that say why FreeCAD may differ


class Judgement(NamedTuple):
    verdict: str  # "right", "told" where it differs and says why, or "wrong"
    moved: bool
    text: str


def made(folder, kinds=KINDS, seed=1, program=None):
    return ask("mechanisms.py", program, folder=folder, kinds=kinds, seed=seed)


def solved(paths, edits, seed=1, program=None, keep=None):
    return ask("solve_joints.py", program, paths=paths, edits=edits, seed=seed, keep=keep)


def with_setting(answer):
    """Build the assembly with the edit as a setting."""
    return partrev.build(answer["path"], [f"{answer['file']}#{answer['setting']}"] if answer["setting"] else [])


def with_saved_part(answer, scratch):
    """Build a copy of the assembly, beside the part that FreeCAD saved with the edit."""
    path = Path(answer["path"])
    shutil.copytree(path.parent, scratch)
    shutil.copy(answer["kept"], Path(scratch, answer["file"]))
    return partrev.build(Path(scratch, path.name))


def judged(built, answer):
    ours = {member.name: member for member in built.members}
    theirs = {name: Frame(tuple(place[:3]), tuple(place[3:])) for name, place in answer["members"].items()}
    assert ours.keys() == theirs.keys()
    apart = {name: motion(member.place, theirs[name]) for name, member in ours.items()}
    off = {name: gap for name, gap in apart.items() if gap[0] > NEAR or gap[1] > PARALLEL}
    moved = any(motion(member.saved, theirs[name])[0] > NEAR for name, member in ours.items())
    if not off:
        return Judgement("right", moved, "")
    free = {note.feature for note in built.warnings if note.code == "freedom"}
    reasons = [note.text for note in (*built.errors, *built.warnings) if note.fails or note.code in EXCUSES]
    reasons += ["they are free to move"] if off.keys() <= free else []
    gaps = ", ".join(f"{name} {distance:.3g} mm {angle:.3g}°" for name, (distance, angle) in list(off.items())[:4])
    return Judgement("told" if reasons else "wrong", moved, "; ".join([gaps, *reasons[:1]]))
