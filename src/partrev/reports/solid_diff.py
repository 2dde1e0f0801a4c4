"""The diff of a part without a history, as a tree. Features that took the same change share a line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from partrev.base.words import counted, listed
from partrev.diff.words import tally
from partrev.model.differences import PMI_FIELD, STATED_FIELDS, FeatureDiff, PartDiff
from partrev.reports.outline import TextTree, folded

MOST = 12  # lines of one sort, before the rest fold away
_HOLDERS = ("body", "assembly")


def solid_tree(part: PartDiff, everything: bool) -> TextTree:
    """Describe the diff of a part without a history as a tree of text."""
    edits = [feature for feature in part.features if feature.changed and not feature.derived]
    root = TextTree(_heading(part, edits))
    if everything or part.state not in ("added", "removed"):
        places: dict[tuple[str, ...], list[FeatureDiff]] = defaultdict(list)
        holders = {feature.within for feature in part.features}
        for feature in part.features:
            if everything or (feature.changed and not (feature.side and feature.derived)):
                heads = feature.kind == "body" and not feature.side and (feature.label,) in holders
                places[(feature.label,) if heads else feature.within].append(feature)
        for within, features in places.items():
            lines = list(_lines(features, everything))
            root.branches += [TextTree(" / ".join(within), branches=lines)] if within else lines
    unchanged = sum(not feature.changed and feature.kind not in _HOLDERS for feature in part.features)
    if edits and unchanged and not everything:
        root.branches.append(TextTree(f"{counted(unchanged, 'feature')} unchanged", quiet=True))
    root.branches += folded([TextTree(change.text) for change in part.source_edits], everything, MOST)
    root.branches += [TextTree(change.text, "C") for change in part.document if change.field in STATED_FIELDS]
    root.branches += [TextTree(f"note: {text}", quiet=True) for text in part.notes]
    root.branches += [TextTree(f"not compared: {text}") for text in part.not_compared]
    return root


def _heading(part: PartDiff, edits: Sequence[FeatureDiff]) -> str:
    path = f"{part.old_path} → {part.path}" if part.old_path else part.path
    if part.state in ("added", "removed"):
        return f"{path}: {part.state} ({tally(f.kind for f in part.features if f.kind != 'faces')})"
    if edits:
        return f"{path}: {counted(len(edits), 'feature')} changed"
    if stated := [change.field for change in part.document if change.field in STATED_FIELDS]:
        fields = ["dimensions, tolerances and notes" if each == PMI_FIELD else each for each in dict.fromkeys(stated)]
        return f"{path}: no change to the shape; {counted(len(stated), 'change')} to its {', '.join(fields)}"
    if part.source_edits:
        return f"{path}: its text changed, with no change to the shape"
    if not part.compared:
        return f"{path}: could not tell whether it changed: its shape is the same, but what was not read differs"
    return f"{path}: {'renamed' if part.old_path else 'no change to the shape'}"


def _lines(features: Sequence[FeatureDiff], everything: bool) -> Iterator[TextTree]:
    groups: dict[object, list[FeatureDiff]] = defaultdict(list)
    for feature in sorted(features, key=lambda feature: (feature.derived, feature.derived and feature.kind == "body")):
        groups[id(feature) if everything else (feature.class_, feature.derived, feature.headline)].append(feature)
    following: list[TextTree] = []
    for first, *others in groups.values():
        labels = list(dict.fromkeys(feature.label for feature in (first, *others)))
        names = f" [{listed(labels, 3)}]" if len(labels) > 1 else ""
        text = f"{len(others) + 1} × {first.headline}{names}" if others else first.text
        if first.derived and first.kind == "body":
            yield from folded(following, everything, MOST // 2)
            following = []
            yield TextTree(f"so {text}", quiet=True)
        elif first.derived:
            following.append(TextTree(f"so {text}", quiet=True))
        elif len(first.changes) > 1 and first.kind == "faces" and not others:
            told = [change for change in first.changes if everything or not change.derived or len(first.changes) < MOST]
            lines = [TextTree(f"and {c.text}", quiet=True) if c.derived else TextTree(c.text) for c in told]
            yield TextTree(first.label, first.class_, branches=folded(lines, everything, MOST))
        else:
            yield TextTree(text, first.class_)
    yield from folded(following, everything, MOST // 2)
