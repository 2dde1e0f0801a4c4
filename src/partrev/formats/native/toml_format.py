"""What the plug-ins for native files have in common."""

from typing import TYPE_CHECKING

from partrev.parts.format import Format

if TYPE_CHECKING:
    from partrev.parts.merge_task import MergeTask


class TomlFormat(Format):
    """A format whose files are TOML, and merge table by table."""

    merges_by_feature = True
    merges_in_git = True
    is_readable_text = True

    def merge(self, task: "MergeTask") -> bytes:
        from partrev.formats.native.merge_text import merge_toml

        return merge_toml(task)
