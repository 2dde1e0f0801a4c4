"""The feature tree of a diff, as rows."""

from collections import defaultdict
from dataclasses import dataclass

from partrev.base.words import some
from partrev.model.differences import FeatureDiff, PartDiff
from partrev.reports.scene.tags import has_changed

EDIT, CONSEQUENCE, UNCHANGED = range(3)
_DEEPEST = 40


@dataclass
class TreeRow:
    """One feature in the tree beside the 3D view."""

    at: int  # the feature's position in the diff
    feature: FeatureDiff
    depth: int
    level: int  # the least of its own and of all that it holds
    letter: str
    lines: list[str]

    @property
    def kind(self) -> str:
        """The feature's kind, unless its label says it already, as "Hole2" does."""
        return "" if self.feature.label.rstrip("0123456789").lower() == self.feature.kind else self.feature.kind


def lines_of(feature: FeatureDiff) -> list[str]:
    """Describe each change of a feature, without its label."""
    if feature.side and feature.headline:  # a label may be cut short, so whether it came or went goes first
        what = feature.headline.removesuffix(f" {feature.side}").removeprefix(f"{feature.label} ")
        return [f"{feature.side} {what[:1].lower()}{what[1:]}"]
    if feature.side:
        return [feature.text.removeprefix(f"{feature.label}: ")]
    changes = feature.changes if has_changed(feature) else ()
    return list(dict.fromkeys(f"so {change.text}" if change.derived else change.text for change in changes))


def headline(feature: FeatureDiff) -> str:
    """Describe a feature's first change, and count the others."""
    first, *rest = lines_of(feature) or [""]
    return f"{feature.label}: {some([first.removeprefix('so '), *rest], 1, last=', and ')}"


def rows_of(diff: PartDiff) -> list[TreeRow]:
    """List a diff's features as a tree, each after the one that holds it."""
    listed = [(at, feature) for at, feature in enumerate(diff.features) if feature.kind != "origin"]
    holders = {(*feature.within, feature.label) for _, feature in listed}
    held = defaultdict(list)
    for at, feature in listed:
        held[feature.within if feature.within in holders and len(feature.within) < _DEEPEST else ()].append(at)

    def branch(within: tuple[str, ...], depth: int) -> list[TreeRow]:
        rows = []
        for at in held.pop(within, ()):
            feature = diff.features[at]
            below = branch((*feature.within, feature.label), depth + 1)
            own = UNCHANGED if not has_changed(feature) else CONSEQUENCE if feature.derived else EDIT
            level = min([own, *(row.level for row in below)])
            rows += [TreeRow(at, feature, depth, level, "A" if own == UNCHANGED else feature.class_, lines_of(feature))]
            rows += below
        return rows

    return branch((), 0)
