"""A face-level comparison as a branch of the diff's tree."""

from partrev.diff.solids.phrases import Phrases
from partrev.diff.solids.results import FaceDiff
from partrev.diff.words import Words
from partrev.reports.outline import TextTree


def faces_branch(diff: FaceDiff, everything: bool = False, unit: str = "mm") -> TextTree:
    """Count the faces that changed, and the material. `everything` also lists each such face."""
    words = Words(unit)
    counts = ", ".join(f"{count} {state}" for state, count in diff.counts().items() if count)
    lines = []
    if diff.motion:
        lines.append(f"the whole only {Phrases(words).carried(diff.motion, (0.0, 0.0, 0.0))}")
    if diff.material and diff.changed:
        added, removed = (words.number(volume, "mm^3", 3) for volume in (diff.material.added, diff.material.removed))
        lines.append(f"material: {added} added, {removed} removed")
    if everything and not diff.motion:
        lines += [face.text for face in diff.faces if face.state != "same"]
    lines += [f"not compared: {text}" for text in diff.not_compared]
    return TextTree(f"faces: {counts or 'none'}", branches=[TextTree(line) for line in lines])
