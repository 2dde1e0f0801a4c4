"""A TOML file merged by its values, and written back with the comments and layout of both sides."""

import re
from collections.abc import Mapping

from partrev.base.errors import PartrevError
from partrev.base.text import Text, lines_of
from partrev.base.toml.parsing import parse
from partrev.formats.native.merge import merge_native
from partrev.formats.native.splice import spliced
from partrev.merge.lines import merged_lines
from partrev.merge.tables import TableMerge, restricted_tables
from partrev.merge.trial_builds import verify_merged
from partrev.model.conflicts import Side
from partrev.parts import formats
from partrev.parts.merge_task import MergeTask

_COMMENTED = re.compile(r"""((?:[^#"'\n]|"(?:[^"\\]|\\.)*"|'[^']*')*?)([ \t]*#.*)?\n?""")


def merge_toml(task: MergeTask) -> bytes:
    """Merge a native part feature by feature, and any other TOML file table by table."""
    texts = {version: Text.decode(source.data, source.path) for version, source in task.versions.items()}
    tables = {version: parse(text.text, task.versions[version].path) for version, text in texts.items()}
    names: Mapping[Side, Mapping[str, str]] = {}
    if formats.format_of(task.path) == "native":
        models = {version: source.reading.model for version, source in task.versions.items()}
        result = merge_native(tables, models, task.decisions, task.only)
        merged, names = result.tables, result.names
    else:
        theirs = (
            tables["theirs"] if task.only is None else restricted_tables(tables["base"], tables["theirs"], task.only)
        )
        merged = TableMerge(task.decisions).merged(tables["base"], tables["ours"], theirs)
    if not task.is_decided:
        return b""
    plain = {version: text.text for version, text in texts.items()}
    blend = _blend if task.only is None else lambda base, ours, theirs: ours
    try:
        data = texts["ours"].encode(spliced(plain, tables, names, merged, blend, task.path))  # type: ignore[arg-type]
    except PartrevError:
        task.refuse("unwritable", "the merged values cannot be written in the layout of this file")
        return b""
    if formats.format_of(task.path):
        verify_merged(task, data, names)
    return data


def _blend(base: str, ours: str, theirs: str) -> str:
    """Merge the texts for the sake of their comments. The values are put right afterwards."""

    def settle(_: int, was: list[str], mine: list[str], yours: list[str]) -> list[str]:
        parts = [_COMMENTED.fullmatch(lines[0]) if len(lines) == 1 else None for lines in (was, mine, yours)]
        if parts[0] and parts[1] and parts[2] and parts[1][1].strip():
            old, own, new = (part[2] or "" for part in parts if part)
            return [parts[1][1] + (new if own == old else own if new in (old, own) else own + new) + "\n"]
        return [*(line for line in yours if line.lstrip().startswith("#") and line not in (*was, *mine)), *mine]

    return "".join(merged_lines(lines_of(base), lines_of(ours), lines_of(theirs), settle))
