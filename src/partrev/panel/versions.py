"""An earlier version of a document, as files that FreeCAD can open."""

import os
import stat
import tempfile
from pathlib import Path

from partrev.api.repository import Repository
from partrev.base.root import inside
from partrev.base.safe_paths import target_in
from partrev.parts.graph import Graph
from partrev.repo.part_arguments import open_part
from partrev.repo.revspec import split_operation
from partrev.repo.trees import revision_tree


def lay_out(file: str, revision: str, scratch: Path) -> Path:
    """Write a part and all that it uses, as they were in a revision, into a new folder. Give the part's file.

    The files are read-only, since nothing that is saved there is kept.
    """
    root = Repository(os.path.dirname(file)).root
    source, path = open_part(f"{file}@{revision}"), inside(root, file)
    tree = revision_tree(root, source.revision).with_files({path: source.data})
    folder, (whole, number) = Path(tempfile.mkdtemp(dir=scratch)), split_operation(revision)
    stem, ending = os.path.splitext(path)
    named = f"{stem} at {whole[:8]}{f'-{number}' if number else ''}{ending}"
    used = {each: each for each in Graph(tree).walk([path], up=False) if each in tree.files}
    for name, each in (used | {named: path}).items():
        (target := target_in(folder, name)).parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(tree.read(each))
        target.chmod(stat.S_IREAD)
    return target_in(folder, named)
