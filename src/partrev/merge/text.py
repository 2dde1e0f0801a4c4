"""Native parts, other TOML, and OpenSCAD."""

import re
from collections import Counter
from collections.abc import Mapping

from partrev.base.errors import PartrevError
from partrev.base.text import Text
from partrev.base.toml.editor import line_end, lines_of
from partrev.base.toml.parsing import parse
from partrev.base.toml.splice import spliced
from partrev.merge.conflicts import OR_VALUE, SIDES, VALUE, Conflict, Side
from partrev.merge.lines import merged_lines
from partrev.merge.tables import TableMerge, restricted_tables
from partrev.merge.task import Task
from partrev.merge.verdict import judge
from partrev.parts import formats
from partrev.parts.part_source import PartSource

Names = Mapping[Side, Mapping[str, str]]

_COMMENTED = re.compile(r"""((?:[^#"'\n]|"(?:[^"\\]|\\.)*"|'[^']*')*?)([ \t]*#.*)?\n?""")
_DEFINED = re.compile(r"^(?:(\$?\w+)\s*=(?!=)|((?:module|function)\s+\w+))", re.MULTILINE)


def merge_toml(task: Task) -> bytes:
    texts = {version: Text.decode(source.data, source.path) for version, source in task.sources.items()}
    tables = {version: parse(text.text, task.sources[version].path) for version, text in texts.items()}
    names: Names = {}
    if formats.format_of(task.path) == "native":
        from partrev.formats.native.merge import merge_native

        models = {version: source.reading.model for version, source in task.sources.items()}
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
    _check(task, task.part(data), names)
    return data


def _blend(base: str, ours: str, theirs: str) -> str:
    """Only the comments matter here, since the values are put right afterwards."""

    def settle(_: int, was: list[str], mine: list[str], yours: list[str]) -> list[str]:
        parts = [_COMMENTED.fullmatch(lines[0]) if len(lines) == 1 else None for lines in (was, mine, yours)]
        if parts[0] and parts[1] and parts[2] and parts[1][1].strip():
            old, own, new = (part[2] or "" for part in parts if part)
            return [parts[1][1] + (new if own == old else own if new in (old, own) else own + new) + "\n"]
        return [*(line for line in yours if line.lstrip().startswith("#") and line not in (*was, *mine)), *mine]

    return "".join(merged_lines(lines_of(base), lines_of(ours), lines_of(theirs), settle))


def merge_scad(task: Task) -> bytes:
    texts = {version: Text.decode(source.data, source.path) for version, source in task.sources.items()}
    lines = {version: [line.rstrip("\r\n") for line in lines_of(text.text)] for version, text in texts.items()}

    def settle(number: int, *stretches: list[str]) -> list[str]:
        base, ours, theirs = ("\n".join(each) for each in stretches)
        text = f"line {number} was {base.strip()[:60]!r}; ours {ours.strip()[:60]!r}, theirs {theirs.strip()[:60]!r}"
        conflict = Conflict(f"line{number}", "lines", "", f"line {number}", base, ours, theirs, text, choices=OR_VALUE)
        answer = task.decisions.ask(conflict)
        return (
            answer.removeprefix(VALUE).split("\n") if answer.startswith(VALUE) else stretches[1 + SIDES.index(answer)]
        )

    merged = merged_lines(lines["base"], lines["ours"], lines["theirs"], settle)
    # OpenSCAD lets the last of two definitions win everywhere, which would drop the other side's without a word.
    counts = [
        Counter(map("".join, _DEFINED.findall("\n".join(each)))) for each in (merged, lines["ours"], lines["theirs"])
    ]
    for name, count in counts[0].items():
        if task.is_decided and count > max(counts[1][name], counts[2][name]):
            task.refuse(
                "defined", f"{name}: both sides define it, in different places", name.split()[-1], acceptable=True
            )
    end, ended = line_end(texts["ours"].text), texts["ours"].text.endswith(("\n", "\r"))
    data = texts["ours"].encode(end.join(merged) + end * ended)
    if task.is_decided:
        task.verified = False
        if formats.format_of(task.path):
            _check(task, task.part(data), {})
        else:
            task.decisions.warn("unverified: it was merged line by line, and not compiled")
    return data


def _check(task: Task, merged: PartSource, names: Names) -> None:
    from partrev.merge.trial_builds import trial_of
    from partrev.parts.prepare import is_buildable

    if not formats.format_of(task.path):
        return
    task.verified = False if is_buildable(task.path) else None
    if not task.verify and task.path.lower().endswith(".scad"):
        return  # to read it is to compile it
    try:
        for side in SIDES:
            _ = task.sources[side].reading
    except PartrevError as error:
        task.decisions.warn(f"unverified: {error.message}")
        return
    try:
        _ = merged.reading
    except PartrevError as error:
        cause = error.cause_in(task.path)
        feature = cause.partition(":")[0]
        known = any(feature in each.values() for each in names.values())
        task.refuse("fails", f"each side reads, but together they do not: {cause}", feature * known, acceptable=True)
        return
    if task.verify and is_buildable(task.path):
        sides = {side: trial_of(task.sources[side], names.get(side, {})) for side in SIDES}
        task.verified = judge(trial_of(merged), sides, task.base_pieces, task.decisions)
