"""Recognising the features of a solid, and recovering an editable part from it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from partrev.base.files import require_place
from partrev.recognition.recognize import recognize as recognize_source
from partrev.repo.part_arguments import PartArgument, open_part

if TYPE_CHECKING:
    from partrev.recognition.recovery import Recovery
    from partrev.recognition.results import Recognition


def recognize(part: PartArgument, *, solid: str | None = None) -> Recognition:
    """Find the features, symmetries, patterns and construction graph of a part in any format, from its shape alone.

    All of its solids are taken together, unless `solid` names one.
    """
    return recognize_source(open_part(part), solid=solid)


def recover(
    part: PartArgument, output: str | Path, *, solid: str | None = None, timeout: float = 120, force: bool = False
) -> Recovery:
    """Write `output`, a *.part.toml that builds to the same solid.

    Where features alone cannot, those that come off are written on an imported residual body, in a BREP file beside
    it; where none does, nothing is written. The search for an exact part stops after `timeout` seconds.
    A file that is there already, with other content, is replaced only with `force`.
    """
    from partrev.recognition.recovery import recovered_files
    from partrev.repo.guard import Guard
    from partrev.storage.records import content_hash

    recovery, files = recovered_files(open_part(part), Path(output), solid, timeout)
    hint = "Give the output another name, or use --force to replace it."
    guard = Guard("it exists, with other content", hint, force=force)
    for path, data in reversed(files.items()):
        require_place(path)
        guard.check(path, [content_hash(data)])
    for path, data in files.items():
        guard.write(path, data)
    return recovery
