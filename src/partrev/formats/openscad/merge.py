"""An OpenSCAD file merged line by line, and then compiled to see that the lines go together."""

import re
from collections import Counter

from partrev.base.text import Text, line_end, lines_of
from partrev.merge.lines import merged_lines
from partrev.merge.trial_builds import verify_merged
from partrev.model.conflicts import OR_VALUE, SIDES, VALUE, Conflict
from partrev.parts.merge_task import MergeTask

_DEFINED = re.compile(r"^(?:(\$?\w+)\s*=(?!=)|((?:module|function)\s+\w+))", re.MULTILINE)


def merge_program(task: MergeTask) -> bytes:
    """Merge a .scad or .csg file. Lines that both sides changed conflict, and so does a name that both define."""
    texts = {version: Text.decode(source.data, source.path) for version, source in task.versions.items()}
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
    data = texts["ours"].encode(end.join(merged) + (end if ended else ""))
    if task.is_decided:
        task.verified = False
        if task.verify or not task.path.lower().endswith(".scad"):  # to read a .scad is to compile it
            verify_merged(task, data, {})
    return data
