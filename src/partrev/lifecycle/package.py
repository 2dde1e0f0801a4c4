"""A supplier's package: the files that a release pins, a STEP of each part, a manifest and checksums."""

import json
import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.root import FOLDER
from partrev.base.safe_paths import check_paths, target_in
from partrev.lifecycle.package_step import step_of
from partrev.parts.file_tree import FileTree
from partrev.parts.prepare import is_buildable
from partrev.repo.guard import EDITING
from partrev.repo.layout import open_store
from partrev.repo.outputs import is_step
from partrev.repo.releases import ReleaseEvent
from partrev.storage.records import content_hash


@dataclass(frozen=True, slots=True)
class PackedFile:
    """One file of a release, as the manifest lists it."""

    path: str  # in the repository, and under files/
    sha256: str
    letter: str | None
    number: str
    step: str | None = None  # its STEP, in the package
    note: str = ""  # why a part has no STEP, or what in it was not rebuilt
    failed: bool = False


@dataclass(frozen=True, slots=True)
class Package:
    """A supplier's package that was written."""

    output: Path
    release: ReleaseEvent
    obsolete: bool
    files: tuple[PackedFile, ...]

    @property
    def complete(self) -> bool:
        """Whether no part failed to give its STEP."""
        return not any(file.failed for file in self.files)

    def manifest(self) -> dict[str, Any]:
        """Give the content of manifest.json."""
        release = {key: value for key, value in self.release.to_json().items() if key not in ("event", "pins", "file")}
        state = "obsolete" if self.obsolete else "released"
        return {**release, "state": state, "complete": self.complete, "files": [asdict(file) for file in self.files]}


def default_name(release: ReleaseEvent) -> str:
    """Name a package's zip after the part number, or else the file, and the letter."""
    name = release.number or PurePosixPath(release.path).name.partition(".")[0]
    return re.sub(r"[^\w.-]+", "_", f"{name[:100]}_{release.letter}").lstrip(".-") + ".zip"


def export(
    root: Path, release: ReleaseEvent, obsolete: bool, target: Path, progress: Callable[[str], None] | None
) -> Package:
    """Write a release's package, as a zip or a new folder."""
    if os.path.lexists(target):
        raise PartrevError(f"{target}: it exists already", "Remove it, or give another name with -o.")
    if not target.parent.is_dir():
        raise PartrevError(f"{target}: its folder does not exist", "Make the folder first.")
    files = [PackedFile(release.path, release.file, release.letter, release.number)]
    files += [PackedFile(pin.path, pin.file, pin.letter, pin.number) for pin in release.pins]
    check_paths(file.path for file in files)
    with open_store(root) as store:
        data = {file.path: store.objects.get(file.sha256) for file in files}
    # Built from the package's own files, so what builds here builds for whoever gets it.
    tree = FileTree({file.path: file.sha256 for file in files}, data.__getitem__)
    members = {f"files/{path}": content for path, content in data.items()}
    for n, file in enumerate(files):
        if progress:
            progress(file.path)
        files[n] = _with_step(root, tree, file, members)
    package = Package(target, release, obsolete, tuple(files))
    members["manifest.json"] = (json.dumps(package.manifest(), indent=2) + "\n").encode()
    members["SHA256SUMS"] = b"".join(_checksum_line(name, content) for name, content in members.items())
    if target.suffix.lower() == ".zip":
        EDITING.write(target, _zipped(members, datetime.fromisoformat(release.time)))
    else:
        _write_folder(target, members)
    return package


def _with_step(root: Path, tree: FileTree, file: PackedFile, members: dict[str, bytes]) -> PackedFile:
    if is_step(file.path):
        return replace(file, step=f"files/{file.path}")
    if not is_buildable(file.path):
        return file
    source = replace(tree.part(file.path), path=os.path.join(root, file.path))
    try:
        data, notes = step_of(source)
    except PartrevError as error:
        return replace(file, note=f"no STEP: {error.cause_in(source.path)}", failed=True)
    if data is None:
        return replace(file, note="; ".join(["no STEP: it holds no solid", *notes]))
    members[name := f"step/{file.path}.step"] = data
    return replace(file, step=name, note="; ".join(notes))


def _checksum_line(name: str, content: bytes) -> bytes:
    """As sha256sum writes it."""
    escaped = name.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r")
    line = ("" if escaped == name else "\\") + f"{content_hash(content)}  {escaped}\n"
    return line.encode(errors="surrogateescape")


def _zipped(members: Mapping[str, bytes], time: datetime) -> bytes:
    with zipfile.ZipFile(buffer := BytesIO(), "w") as archive:
        for name, content in members.items():
            if name != name.encode(errors="replace").decode():
                raise PartrevError(f"{name}: a zip cannot hold this name", "Export to a folder: -o FOLDER.")
            member = zipfile.ZipInfo(name, time.timetuple()[:6])
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _write_folder(target: Path, members: Mapping[str, bytes]) -> None:
    """Whole or not at all."""
    with tempfile.TemporaryDirectory(".tmp", f"{FOLDER}-", target.parent) as beside:
        for name, content in members.items():
            file = target_in(Path(beside, "package"), name)
            file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(file, content)
        Path(beside, "package").rename(target)
