"""A text file that is no part, merged line by line."""

from partrev.diff.plain_files import is_written_text
from partrev.merge.lines import merged_lines
from partrev.parts.merge_task import MergeTask


def merge_plain_text(task: MergeTask) -> bytes | None:
    """Merge the two sides' lines. None where the file is no such text, or both sides changed the same lines."""
    if not all(is_written_text(task.path, source.data) for source in task.versions.values()):
        return None
    clashes = []

    def settle(number: int, *_: list[str]) -> list[str]:
        clashes.append(number)
        return []

    # Latin-1 keeps every byte, whatever the encoding.
    base, ours, theirs = (source.data.decode("latin-1").split("\n") for source in task.versions.values())
    merged = merged_lines(base, ours, theirs, settle)
    return None if clashes else "\n".join(merged).encode("latin-1")
