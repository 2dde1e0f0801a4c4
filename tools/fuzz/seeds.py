"""Real files to start from."""

import io
import zipfile
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def files_in(folders, *endings):
    return [file for folder in folders for file in sorted(folder.rglob("*")) if file.name.lower().endswith(endings)]


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return stream.getvalue()
