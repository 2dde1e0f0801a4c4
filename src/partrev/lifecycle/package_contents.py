"""What goes into a supplier's package, and under which names."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path, PurePosixPath

from partrev.base.errors import PartrevError
from partrev.base.paths import folded
from partrev.base.safe_paths import check_paths
from partrev.impact.stale_files import stale_at
from partrev.lifecycle.checks import Progress
from partrev.lifecycle.package_step import step_of
from partrev.lifecycle.register import Register
from partrev.lifecycle.snapshot import Snapshot
from partrev.lifecycle.states import is_loose
from partrev.parts import formats
from partrev.parts.drawing import drawing_file, pages_of
from partrev.parts.engine import TitleBlock
from partrev.parts.exports import stem_of
from partrev.parts.file_tree import FileTree
from partrev.parts.opaque import Opaque
from partrev.parts.part_source import PartSource
from partrev.parts.prepare import is_buildable
from partrev.parts.sidecar import is_sidecar
from partrev.repo.layout import open_store
from partrev.repo.outputs import is_step
from partrev.repo.releases import ReleaseEvent


@dataclass(frozen=True, slots=True)
class PackedFile:
    """One file of a release, as the manifest lists it."""

    path: str  # in the repository, and under files/
    sha256: str
    letter: str | None
    number: str
    step: str | None = None  # its STEP, in the package
    note: str = ""  # why it lacks something, or what in it was not rebuilt
    failed: bool = False
    drawing: str | None = None  # its pages as PDF, in the package
    export: str | None = None  # its copy under the name of its part

    def noted(self, note: str, *, failed: bool = False) -> PackedFile:
        """Give it with one more note."""
        return replace(self, note="; ".join(filter(None, (self.note, note))), failed=self.failed or failed)


def file_name(text: str) -> str:
    """Make a number or a name fit for a file on any system."""
    return re.sub(r"[^\w.-]+", "_", text).lstrip(".-")


class Contents:
    """Makes the members of one release's package, by their names in it."""

    def __init__(self, root: Path, release: ReleaseEvent, *, with_sources: bool) -> None:
        self._root, self._release, self._with_sources = root, release, with_sources
        self._snapshot = Snapshot(root, release.revision)
        with open_store(root) as store:
            register = Register(store, release.revision)
            lettered = ((pin.path, register.record(pin.path).releases.get(pin.letter or "")) for pin in release.pins)
            self._releases = {release.path: release, **{path: each for path, each in lettered if each}}
            self._files, self._owners = self._gathered()
            check_paths(self._files)
            self._data = {path: store.objects.get(file.sha256) for path, file in self._files.items()}
        # Built from the package's own files, so what builds here builds for whoever gets it.
        self._tree = FileTree({path: file.sha256 for path, file in self._files.items()}, self._data.__getitem__)
        self.waivers = tuple(dict.fromkeys(waiver for each in self._releases.values() for waiver in each.waivers))
        self.members = {f"files/{path}": data for path, data in self._data.items()} if with_sources else {}
        self._stale: dict[str, str] = {}
        self._taken: set[str] = set()
        self.left_out: list[str] = []  # exports that are stale, each with the reason

    def packed(self, progress: Progress) -> list[PackedFile]:
        """Add each file's STEP, drawings and exports, and list the files."""
        snapshot, files = self._snapshot, []
        in_revision = {path for path, file in self._files.items() if snapshot.tree.files.get(path) == file.sha256}
        unpinned = self._unpinned_exports(in_revision)
        stale = self._stale = {
            each.path: each.text
            for each in stale_at(self._root, snapshot.revision, snapshot.tree, {*in_revision, *unpinned})
        }
        for path, file in self._files.items():
            if progress:
                progress(path)
            file = self._with_drawing(self._with_step(self._with_export(file)))
            if path in stale:  # as it may be in a release that nothing checked
                file = file.noted(f"it is stale: {stale[path]}", failed=all(each.path != path for each in self.waivers))
            files.append(file)
        for path, owner in unpinned.items():
            if path in stale:
                self.left_out.append(f"{path}: it is left out, since {stale[path]}")
            else:
                self._add("exports", owner, path, PurePosixPath(path).suffix, snapshot.tree.read(path))
        return files

    def _gathered(self) -> tuple[dict[str, PackedFile], dict[str, str]]:
        """The release's own files, and the drawings that its parts were released with; and the part of each drawing."""
        top, snapshot = self._release, self._snapshot
        files, owners = {top.path: PackedFile(top.path, top.file, top.letter, top.number)}, {}
        for path, release in self._releases.items():
            if path != top.path and snapshot.kind(path) not in ("part", "assembly"):
                continue
            used, attached = set(snapshot.graph.uses(path)), set(snapshot.attachments(path))
            for pin in release.pins:
                files.setdefault(pin.path, PackedFile(pin.path, pin.file, pin.letter, pin.number))
                if pin.path in attached or (pin.path not in used and is_loose(pin.path) and not is_sidecar(pin.path)):
                    owners[pin.path] = path
        for path in [path for path in files if path in snapshot.tree.files]:
            owners |= {
                each: path
                for each in snapshot.attachments(path)
                if each in files and owners.get(each) in (None, top.path)
            }
        return files, owners

    def _unpinned_exports(self, paths: set[str]) -> dict[str, str]:
        """The exports that the revision has of the package's files, each with its part."""
        pairs = ((export, path) for path in sorted(paths) for export in self._snapshot.graph.exports_of(path))
        return {export: self._owners.get(path, path) for export, path in pairs if export not in self._files}

    def _with_export(self, file: PackedFile) -> PackedFile:
        is_export = file.path in self._owners and not formats.of(file.path).has_features
        if not (is_export or (is_loose(file.path) and file.path == self._release.path and not self._with_sources)):
            return file
        owner, ending = self._owners.get(file.path, file.path), PurePosixPath(file.path).suffix
        return replace(file, export=self._add("exports", owner, file.path, ending, self._data[file.path]))

    def _with_step(self, file: PackedFile) -> PackedFile:
        if is_step(file.path):
            if self._with_sources and (file.export or not file.number):
                return replace(file, step=f"files/{file.path}")
            return replace(file, step=file.export or self._add_step(file, self._data[file.path]))
        opaque = formats.opaque(file.path)
        if opaque and opaque.kind != "drawing" and (opaque.kind != "file" or self._snapshot.graph.stand_in(file.path)):
            return self._with_stand_in(file, opaque)
        if not is_buildable(file.path) or self._is_drawing(file.path):
            return file
        source = self._source(file.path)
        try:
            data, notes = step_of(source)
        except PartrevError as error:
            return file.noted(f"no STEP: {error.cause_in(source.path)}", failed=True)
        if data is None:
            return file.noted("; ".join(["no STEP: it holds no solid", *notes]))
        return replace(file, step=self._add_step(file, data)).noted("; ".join(notes))

    def _with_stand_in(self, file: PackedFile, opaque: Opaque) -> PackedFile:
        export = self._snapshot.graph.stand_in(file.path)
        if opaque.kind == "assembly":
            file = file.noted(f"the files that it may use are not pinned, since {opaque.why}")
        if not export or (export in self._stale and export not in self._files):
            return file.noted(f"no STEP: {opaque.why}, and it has no STEP export that is up to date", failed=True)
        return replace(file, step=self._add_step(file, self._data.get(export) or self._snapshot.tree.read(export)))

    def _add_step(self, file: PackedFile, data: bytes) -> str:
        if file.number and file.letter:
            return self._add("step", file.path, file.path, ".step", data)
        self.members[name := f"step/{file.path}.step"] = data
        return name

    def _with_drawing(self, file: PackedFile) -> PackedFile:
        form, source = formats.of(file.path), self._source(file.path)
        try:
            if not (form.has_members and pages_of(source.reading.model)):
                return file
            if form.engine() is None:
                exports = self._snapshot.graph.exports_of(file.path)
                has_pdf = any(each in self._files and each.lower().endswith(".pdf") for each in exports)
                note = f"no PDF was drawn, since no {form.dialect.program} is named. {form.engine_hint}"
                return file.noted(note, failed=not (self._with_sources or has_pdf))
            owner = self._owners.get(file.path, file.path)
            data, _ = drawing_file(source, ".pdf", None, (), self._title_block(owner))
        except PartrevError as error:
            return file.noted(f"no PDF: {error.cause_in(source.path)}", failed=True)
        return replace(file, drawing=self._add("drawings", owner, file.path, ".pdf", data))

    def _title_block(self, path: str) -> TitleBlock:
        file, release = self._files[path], self._releases.get(path, self._release)
        return TitleBlock(file.number, file.letter or "not released", release.time[:10])

    def _is_drawing(self, path: str) -> bool:
        return path in self._snapshot.tree.files and self._snapshot.kind(path) == "drawing"

    def _source(self, path: str) -> PartSource:
        return replace(self._tree.part(path), path=str(self._root / path))

    def _add(self, folder: str, owner: str, path: str, ending: str, data: bytes) -> str:
        """Add a member under the number and the letter of its part, or else under the name of that part's file."""
        part = self._files[owner]
        label = file_name(f"{(part.number or stem_of(owner))[:100]}_{part.letter or 'unreleased'}")
        name = next(
            name for each in _names(label, path) if folded(name := f"{folder}/{each}{ending}") not in self._taken
        )
        self._taken.add(folded(name))
        self.members[name] = data
        return name


def _names(label: str, path: str) -> Iterator[str]:
    yield label
    yield (longer := f"{label}_{file_name(stem_of(path)[:100])}")
    yield from (f"{longer}_{number}" for number in count(2))
