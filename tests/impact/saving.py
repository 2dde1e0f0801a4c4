"""In FreeCAD: saves a document for the first time, and after that each later version beside it."""

import os


def save(document, name):
    for _ in range(3):  # until its mapped names have settled
        for thing in document.Objects:
            thing.touch()
        document.recompute()
    if document.FileName:
        document.saveCopy(os.path.abspath("copy.FCStd"))  # beside the rest, so that its links hold
        os.replace("copy.FCStd", f"{name}.later")
    else:
        document.saveAs(os.path.abspath(f"{name}.FCStd"))
