"""Runs inside FreeCAD: answers one question for each line of its input."""

import json
import os
import sys
import time
import traceback
from collections import Counter
from pathlib import Path
from random import Random

import FreeCAD

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
sys.path += [str(HERE), str(ROOT / "tests/oracle/in_freecad"), str(ROOT / "tests/geometry/freecad/fixtures")]

import documents  # noqa: E402
import edits  # noqa: E402
from states import failures, read, recompute, run, state  # noqa: E402


def generate(seed, out):
    """Save a generated document, and give where it came from."""
    document, source = documents.generated(Random(seed))
    document.saveCopy(out)
    return source


def resave(path, out):
    document = FreeCAD.openDocument(path)
    recompute(document)
    document.saveCopy(out)


def draw(path, seed, count, seconds, types, only, tried):
    """Random edits of a document, and each `type.property` that it offers. None if FreeCAD fails it as it is."""
    document, start = FreeCAD.openDocument(path), time.process_time()
    recompute(document)
    if failures(document):
        return None
    count = max(1, min(count, int(seconds / (time.process_time() - start))))
    editor = edits.Editor(document, Random(seed), types, Counter(tried))
    drawn = editor.aimed(only, count) if only else [editor.draw() for _ in range(count)]
    return {"edits": drawn, "offered": [edits.key(*pair) for pair in editor.pairs]}


def edit(path, changes, out):
    """Make the last of the edits and save the result. Its value is also read just before and after it is made."""
    document, change = FreeCAD.openDocument(path), changes[-1]
    if document.getProgramVersion().startswith("0."):  # as FreeCAD asks its user to, so that faces get their names
        recompute(document)
    old = read(document, change)
    try:
        run(document, change["python"])
    except Exception as error:
        return {"old": old, "rejected": str(error)}
    taken = read(document, change)
    recompute(document)
    document.saveCopy(out)
    return {"old": old, "taken": taken, "after": state(document, changes)}


def reopen(path, changes, everything=True):
    """The state of a file after a recompute of every object, or of those that ask for it."""
    document = FreeCAD.openDocument(path)
    if everything:
        recompute(document)
    else:
        document.recompute()
    return state(document, changes)


def spare(path, needed):
    return documents.spare(FreeCAD.openDocument(path), needed)


def without(path, names, out):
    document = FreeCAD.openDocument(path)
    documents.remove(document, names)
    recompute(document)
    document.saveCopy(out)


QUESTIONS = {each.__name__: each for each in (generate, resave, draw, edit, reopen, spare, without)}

FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Document").SetBool("CreateBackupFiles", False)
for line in os.fdopen(0):
    question, arguments = json.loads(line)
    try:
        reply = {"answer": QUESTIONS[question](**arguments)}
    except Exception:
        reply = {"error": traceback.format_exc()}
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
    with open(1, "w", closefd=False) as answers:
        answers.write(f"\n@answer {json.dumps(reply)}\n")
