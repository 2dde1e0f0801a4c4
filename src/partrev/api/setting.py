"""`partrev set`: values changed in a file of any format that has them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from partrev.parts import formats
from partrev.parts.opening import files_beside
from partrev.repo.outputs import replace_file
from partrev.repo.part_arguments import open_part, require_on_disk


def set_in_file(
    path: Path, settings: Sequence[str], *, verify: bool = True, warn: Callable[[str], None] = lambda _: None
) -> list[str]:
    """Change values in a file, and give a line for each that changed.

    With `verify`, nothing is written where a rebuild or a compiler shows that the values break the part.
    """
    require_on_disk(path)
    form = formats.of(path.name)
    data = open_part(path).data if form.takes_settings_in else b""  # the rest are refused unread
    edited = form.with_settings(data, str(path), files_beside(path), settings, verify=verify)
    replace_file(path, data, edited.data)
    for warning in edited.warnings:
        warn(warning)
    return list(edited.changes)
