"""The settings of a what-if: checked, and written into those files whose text other files read."""

from collections.abc import Mapping, Sequence
from functools import partial

from partrev.base.errors import PartrevError
from partrev.base.paths import beside
from partrev.parts import formats
from partrev.parts.file_tree import FileTree
from partrev.parts.tree_documents import TreeDocuments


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


def require_sound_settings(before: TreeDocuments, after: TreeDocuments, path: str) -> None:
    """Refuse a setting whose own value is no number and no formula. That is a slip, and nothing that a change does."""
    old, new = before.open(path), after.open(path)
    for name, problems in after.results[path].problems.items() if old and new else ():
        was, now = (side.model.by_name.get(name) for side in (old, new) if side)
        for problem in problems:
            if was and now and was.expressions.get(problem.field) != now.expressions.get(problem.field):
                raise PartrevError(f"{now.title}: {problem.message}", "Give a number, or a formula.", path=path)


def _beside(tree: FileTree, path: str, name: str) -> bytes | None:
    return tree.get(beside(path, name))
