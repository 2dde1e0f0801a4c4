"""Write a bundle."""

import json
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from partrev.base.errors import PartrevError
from partrev.base.zips import ZIP_FAULTS
from partrev.repo.guard import EDITING, hash_of
from partrev.repo.json_records import entry_json, parcel_json
from partrev.storage.ancestry import needed
from partrev.storage.connection import batches
from partrev.storage.heads import BRANCH
from partrev.storage.store import Store
from partrev.storage.transfer import parcels

FORMAT = 1


@dataclass(frozen=True, slots=True)
class Bundle:
    """What a bundle holds."""

    file: str
    branches: tuple[str, ...]
    revisions: int
    objects: int
    entries: int  # of the ledger


def write(store: Store, file: Path, progress: Callable[[str], None] | None = None) -> Bundle:
    """Write all of history to a file. Refs are listed before history is, so others may go on committing."""
    earlier = hash_of(file)
    if file.is_dir() or (file.is_file() and file.stat().st_size and not _is_ours(file)):
        raise PartrevError("it exists, and is not a bundle", "Give the bundle another name.", path=file)
    refs, entries, imports = store.history.refs(), store.ledger.entries(), store.imports.all()
    head = refs.pop("HEAD", BRANCH + "main").removeprefix(BRANCH)
    tips = {*refs.values(), *(entry.revision for entry in entries if entry.revision), *(row[2] for row in imports)}
    revisions = needed(store, tips)
    digests: dict[str, None] = {}

    def described() -> Iterable[Any]:
        for step in batches(revisions):
            for parcel in parcels(store, step):
                digests.update(dict.fromkeys(sorted(parcel.objects)))
                yield parcel_json(parcel)

    with EDITING.writing(file, [earlier]) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", resources.files(__package__).joinpath("README.txt").read_bytes())
        manifest = {"format": FORMAT, "head": head, "refs": refs, "revisions": len(revisions), "entries": len(entries)}
        archive.writestr("bundle.json", json.dumps(manifest, indent=1))
        _write_lines(archive, "revisions.jsonl", described())
        _write_lines(archive, "ledger.jsonl", map(entry_json, entries))
        _write_lines(archive, "imports.jsonl", imports)
        for done, digest in enumerate(digests):
            if progress:
                progress(f"{done}/{len(digests)} objects")
            with archive.open(f"objects/{digest}", "w", force_zip64=bool(store.objects.chunks_of(digest))) as member:
                member.writelines(store.objects.pieces(digest))
    return Bundle(str(file), branches_in(refs), len(revisions), len(digests), len(entries))


def branches_in(refs: Iterable[str]) -> tuple[str, ...]:
    """Pick the names of the branches out of some refs."""
    return tuple(name.removeprefix(BRANCH) for name in refs if name.startswith(BRANCH))


def _is_ours(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return "revisions.jsonl" in archive.namelist()
    except ZIP_FAULTS:
        return False


def _write_lines(archive: zipfile.ZipFile, name: str, lines: Iterable[Any]) -> None:
    with archive.open(name, "w", force_zip64=True) as member:
        for line in lines:
            member.write(json.dumps(line, separators=(",", ":")).encode() + b"\n")
