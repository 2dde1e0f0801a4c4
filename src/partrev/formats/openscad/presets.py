"""The presets of OpenSCAD's Customizer: a JSON file that merges by preset and by parameter."""

import json
import re
from contextlib import suppress
from typing import Any

from partrev.base.errors import BadFileError
from partrev.base.text import Text, line_end, lines_of
from partrev.merge.lines import merged_lines
from partrev.merge.tables import TableMerge
from partrev.parts.merge_task import MergeTask

_SETS = "parameterSets"


def is_presets(task: MergeTask) -> bool:
    """Whether any version of a JSON file holds presets."""
    key = f'"{_SETS}"'.encode()
    return any(key in source.data for source in task.versions.values())


def merge_presets(task: MergeTask) -> bytes:
    """Merge presets by their values, keeping the layout where that can be done."""
    texts = [Text.decode(source.data, source.path) for source in task.versions.values()]
    base, ours, theirs = (text.text for text in texts)
    was, mine, yours = (_parsed(text, task.path) for text in (base, ours, theirs))
    merged = TableMerge(task.decisions).merged(was, mine, yours)
    if not task.is_decided:
        return b""
    # Merged by line, the file keeps the layout of both sides. That serves wherever it gives the same values.
    by_line = "".join(merged_lines(lines_of(base), lines_of(ours), lines_of(theirs), lambda *_: []))
    with suppress(BadFileError):
        if _parsed(by_line, task.path) == merged:
            return texts[1].encode(by_line)
    indent = re.search(r"^[ \t]+", ours, re.MULTILINE)
    text = json.dumps(merged, indent=indent[0] if indent else None, ensure_ascii=False, default=str)
    return texts[1].encode((text + "\n").replace("\n", line_end(ours)))


def _parsed(text: str, path: str) -> dict[str, Any]:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("one name is given twice")
        return dict(pairs)

    hint = "Mend it in an editor, or save it again from the Customizer."
    try:
        document = json.loads(text, object_pairs_hook=table)
    except (ValueError, RecursionError) as error:
        raise BadFileError(f"not valid JSON ({error})", hint, path=path) from None
    if not isinstance(document, dict):
        raise BadFileError("it holds no presets", hint, path=path)
    if document.get(_SETS) == "":  # as OpenSCAD writes a file whose last preset was removed
        document[_SETS] = {}
    return document
