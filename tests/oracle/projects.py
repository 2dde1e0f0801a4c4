"""What FreeCAD makes of a whole folder of documents, to compare before and after files have moved."""

from tests.oracle.freecad import ask


def seen_by_freecad(folder, program=None):
    """By path: the objects that fail, the file behind each outward link, and the volume of all shapes."""
    answers = ask("open_project.py", program, folders=[folder])
    assert {answer["opened"] for answer in answers} == {len(answers)}, "a link leads out of the folder"
    return {answer["path"]: (answer["invalid"], answer["uses"], answer["volume"]) for answer in answers}


def moved(seen, paths):
    """What FreeCAD should see once these files have their new paths."""
    return {
        paths.get(path, path): (invalid, sorted(paths.get(each, each) for each in uses), volume)
        for path, (invalid, uses, volume) in seen.items()
    }
