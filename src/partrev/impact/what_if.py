"""The settings of a what-if, written into those files whose text other files read."""

from collections.abc import Mapping, Sequence
from functools import partial

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.parts import formats
from partrev.parts.file_tree import FileTree


def written_with(tree: FileTree, settings: Mapping[str, Sequence[str]]) -> dict[str, bytes]:
    """Give, by path, the new bytes of each file that takes its settings in its text. The rest take them as models."""
    written = {}
    for path, made in settings.items():
        form = formats.of(path)
        if form.takes_settings_in is None:
            hint = "Use --set on a part, an assembly or a file of values."
            raise PartrevError("it has no fields to set", hint, path=path)
        if form.takes_settings_in == "file":
            written[path] = form.with_settings(tree.read(path), path, partial(_beside, tree, path), made).data
    return written


def _beside(tree: FileTree, path: str, name: str) -> bytes | None:
    return tree.get(beside(path, name))
