"""What is handed out of a release: its own files as a download, or a supplier's package with its bill and STEP."""

import json
import os
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from partrev.base.errors import PartrevError
from partrev.base.files import write_whole
from partrev.base.root import FOLDER
from partrev.base.safe_paths import target_in
from partrev.lifecycle.checks import Progress
from partrev.lifecycle.package_contents import Contents, PackedFile, file_name
from partrev.parts.exports import stem_of
from partrev.repo.guard import EDITING
from partrev.repo.releases import ReleaseEvent, Waiver
from partrev.storage.records import content_hash

_PRIVATE = ("event", "pins", "file", "supplier", "unit_cost")  # of a release: not for the manifest


@dataclass(frozen=True, slots=True)
class Package:
    """A supplier's package that was written."""

    output: Path
    release: ReleaseEvent
    obsolete: bool
    files: tuple[PackedFile, ...]
    waivers: tuple[Waiver, ...] = ()  # of the release, and of its parts' releases
    left_out: tuple[str, ...] = ()  # exports, each with the reason
    with_sources: bool = True

    @property
    def complete(self) -> bool:
        """Whether no file failed to give its STEP or its drawing, and none is stale without a waiver."""
        return not any(file.failed for file in self.files)

    def manifest(self) -> dict[str, Any]:
        """Give the content of manifest.json."""
        return {
            **{key: value for key, value in self.release.to_json().items() if key not in _PRIVATE},
            "state": "obsolete" if self.obsolete else "released",
            "complete": self.complete,
            "waivers": list(map(asdict, self.waivers)),
            "sources": self.with_sources,
            "left_out": list(self.left_out),
            "files": list(map(asdict, self.files)),
        }


class Download(NamedTuple):
    """A file to hand to a browser."""

    name: str
    data: bytes


def default_name(release: ReleaseEvent, ending: str = ".zip") -> str:
    """Name a release's package or file after the part number that it had, or else its file, and its letter."""
    name = release.number or stem_of(release.path)
    return file_name(f"{name[:100]}_{release.letter}") + ending


def released_name(release: ReleaseEvent) -> str:
    """Name a release's own file, with the ending that it has: "100-7_A.FCStd"."""
    return default_name(release, PurePosixPath(release.path).name.removeprefix(stem_of(release.path)))


def download(root: Path, release: ReleaseEvent) -> Download:
    """Give the bytes that were released: a zip of the file and all that it pins, or the file alone if it pins none.

    It builds nothing and runs no other program, so a server may call it.
    """
    members = Contents(root, release, with_sources=True).members
    if len(members) == 1:
        return Download(released_name(release), *members.values())
    return Download(default_name(release), _zipped(_with_checksums(members), datetime.fromisoformat(release.time)))


def export(
    root: Path,
    release: ReleaseEvent,
    obsolete: bool,
    target: Path,
    *,
    with_sources: bool,
    bills: Callable[[], Mapping[str, bytes]],
    progress: Progress,
) -> Package:
    """Write a release's package, as a zip or a new folder. `bills` gives its bill of materials, as files by name."""
    if os.path.lexists(target):
        raise PartrevError(f"{target}: it exists already", "Remove it, or give another name with -o.")
    if not target.parent.is_dir():
        raise PartrevError(f"{target}: its folder does not exist", "Make the folder first.")
    contents = Contents(root, release, with_sources=with_sources)
    files = tuple(contents.packed(progress))
    package = Package(target, release, obsolete, files, contents.waivers, tuple(contents.left_out), with_sources)
    members = {**contents.members, **bills()}
    members["manifest.json"] = (json.dumps(package.manifest(), indent=2) + "\n").encode()
    members = _with_checksums(members)
    if target.suffix.lower() == ".zip":
        EDITING.write(target, _zipped(members, datetime.fromisoformat(release.time)))
    else:
        _write_folder(target, members)
    return package


def _with_checksums(members: Mapping[str, bytes]) -> dict[str, bytes]:
    return {**members, "SHA256SUMS": b"".join(_checksum_line(name, content) for name, content in members.items())}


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
