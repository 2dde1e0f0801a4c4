"""Small projects to ask about: the linked FreeCAD files of tests/fixtures, and native parts written here."""

import shutil
from pathlib import Path

from partrev import Repository

LINKED = Path(__file__).parent.parent / "fixtures" / "linked"


def linked(folder, commit=False):
    shutil.copytree(LINKED / "first", folder, dirs_exist_ok=True)
    return committed(folder) if commit else folder


def save_later(folder, name):
    shutil.copy(LINKED / "later" / name, folder / "parts" if name == "plate.FCStd" else folder)


def committed(folder, message="work", author="Designer <designer@example.org>"):
    Repository.init(folder).commit(message, author=author)
    return folder


def write(folder, **files):
    """`plate_part` is plate.part.toml."""
    for name, text in files.items():
        (folder / f"{'.'.join(name.rsplit('_', 1))}.toml").write_text(text)
    return folder


def box(size, at=(0, 0, 0), name="block", op="add"):
    return f'[[feature]]\nname = "{name}"\nkind = "box"\nop = "{op}"\nsize = {list(size)}\nat = {list(at)}\n'


def bore(radius, at, name="bore"):
    sizes = f"radius = {radius!r}\nheight = 99\nat = {list(at)}\n"
    return f'[[feature]]\nname = "{name}"\nkind = "cylinder"\nop = "cut"\n{sizes}'


def instance(name, part, at=(0, 0, 0)):
    return f'[[instance]]\nname = "{name}"\npart = "{part}"\nat = {list(at)}\n'


def by_path(document, key="affected"):
    return {entry["path"]: entry for entry in document[key]}


def verdicts(document):
    return {entry["path"]: entry["verdict"] for entry in document["affected"]}
