"""Write committed files back to disk."""

import hashlib
import os
from pathlib import Path

from partrev.model.errors import PartrevError
from partrev.repo.layout import is_under, on_disk, write_whole
from partrev.repo.revspec import missing, version_at
from partrev.storage.records import Version, content_hash
from partrev.storage.store import Store


def restore(store: Store, root: Path, path: str, revision: str, output: Path | None, force: bool) -> list[Path]:
    """A file, or every file in a folder. Nothing is written if any would replace work that history does not hold."""
    targets = _targets(store, root, path, revision, output)
    for target in targets:
        if target.is_dir() and not target.is_symlink():
            raise PartrevError(f"{target}: a folder is in the way", "Move it, or write elsewhere with -o.")
        if not force and _is_unsaved(store, target):
            raise PartrevError(
                f"{target}: it holds work that is not committed",
                "Commit it first, write elsewhere with -o, or overwrite it with --force.",
            )
    for target, version in targets.items():
        assert version.file
        data = store.objects.get(version.file)
        if target.exists() and not target.is_file() and not target.is_symlink():  # a pipe or a device
            target.write_bytes(data)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            write_whole(target, data, link=version.mode == "link")
    return list(targets)


def _targets(store: Store, root: Path, path: str, revision: str, output: Path | None) -> dict[Path, Version]:
    if version := version_at(store.history, path, revision):
        if output is None:
            return {on_disk(root, path): version}
        return {on_disk(output, path.rpartition("/")[2]) if output.is_dir() else output: version}
    inside = [version for version in store.history.tree(revision).values() if is_under(version.path, [path])]
    if not inside:
        raise missing(path, revision)
    depth = path.count("/") + 1 if path else 0
    folder = output or on_disk(root, path)
    return {on_disk(folder, version.path.split("/", depth)[-1]): version for version in inside}


def _is_unsaved(store: Store, target: Path) -> bool:
    if target.is_symlink():
        return content_hash(os.fsencode(os.readlink(target))) not in store.objects
    if not target.is_file() or not target.stat().st_size:
        return False
    with target.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() not in store.objects
