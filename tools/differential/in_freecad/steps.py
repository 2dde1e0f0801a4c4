"""Random steps in FreeCAD's window, each in a transaction, for benchmarks/operations_freecad.py."""

import random
import time
from collections import Counter

import edits
import FreeCAD as App
import states


def volumes(document):
    shapes = {each.Name: getattr(each, "Shape", None) for each in document.Objects if each.isValid()}
    return {name: shape.Volume for name, shape in shapes.items() if getattr(shape, "Solids", None)}


def reopened(file):
    document = App.openDocument(file, True)
    states.recompute(document)
    found = volumes(document)
    App.closeDocument(document.Name)
    return found


def work(file, folder, seed, types):
    """Make twelve steps, of which some are undone, redone or cancelled. Gives those that stand."""
    document, rng, start = App.openDocument(file), random.Random(seed), time.monotonic()
    states.recompute(document)
    done, undone = [], []
    for at in range(12 if time.monotonic() - start < 1.5 and not states.failures(document) else 0):
        editor, luck = edits.Editor(document, rng, types, Counter()), rng.random()
        if not editor.pairs:
            break
        if luck < 0.15 and done and document.UndoCount:
            document.undo()
            undone.append(done.pop())
        elif luck < 0.5 and undone and document.RedoCount:
            document.redo()
            done.append(undone.pop())
        else:
            document.openTransaction(f"Step {at}")
            try:
                if luck > 0.92:
                    document.copyObject(rng.choice(editor.objects), True)
                elif luck > 0.86:
                    document.removeObject(rng.choice([e for e in editor.objects if len(e.InList) < 2]).Name)
                else:
                    states.run(document, editor.draw()["python"])
                document.recompute()
            except Exception:
                luck = None
            if luck is None or states.failures(document) or not document.HasPendingTransaction:
                document.abortTransaction()
                App.closeActiveTransaction(True)
            else:
                document.commitTransaction()
                document.saveCopy(copy := f"{folder}/{at}.FCStd")
                done.append([f"Step {at}", copy, volumes(document)])
            undone.clear()
        document.recompute()
    document.save()
    for name in App.listDocuments():
        App.closeDocument(name)
    return done
