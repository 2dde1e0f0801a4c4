"""A diff as a tree: each of the author's edits once, with its consequences beneath it."""

from collections import Counter, defaultdict

from partrev.base.words import counted, listed
from partrev.diff.words import tally
from partrev.model.differences import (
    AS_PLACED,
    DRAGGED,
    FOLLOWS_MOVE,
    PIN,
    SOURCE_FIELD,
    STATED_FIELDS,
    Cause,
    Change,
    Diff,
    FeatureDiff,
    PartDiff,
    gravest,
)
from partrev.parts import formats
from partrev.reports.outline import TextTree, folded
from partrev.reports.solid_diff import solid_tree

MOST = 10  # lines under one heading, before the rest fold away
_CONTAINERS = ("body", "part", "group", "assembly", "assembly link", "joint group")


def diff_trees(diff: Diff, everything: bool = False) -> list[TextTree]:
    """Describe each part of a diff as a tree of text. `everything` adds unchanged features and folds nothing."""
    return [_tree(part, everything) for part in diff.parts] or [TextTree("No changes.")]


def only_lists_contents(change: Change, path: str = "") -> bool:
    """Tell whether a change merely repeats that features came into a container, or left it."""
    possible = [formats.of(path)] if formats.format_of(path) else formats.every()  # a backup's ending names none
    return change.derived and any(change.field in each.dialect.contents_fields for each in possible)


def _tree(part: PartDiff, everything: bool) -> TextTree:
    if not (part.features and part.features[0].headline):
        return _PartView(part, everything).tree()
    tree = solid_tree(part, everything)
    tree.branches += _document(part, STATED_FIELDS)
    return tree


def _document(part: PartDiff, told: tuple[str, ...] = ()) -> list[TextTree]:
    changes = (change for change in part.document if change.field not in (SOURCE_FIELD, *told))
    return [TextTree(change.text if change.field == PIN else f"document {change.text}") for change in changes]


class _PartView:
    def __init__(self, part: PartDiff, everything: bool) -> None:
        self.part, self.everything = part, everything
        self.consequences: dict[Cause, list[tuple[FeatureDiff, Change]]] = defaultdict(list)
        shown = {(f.name, c.field) for f in part.features for c in f.changes if not c.cause}
        shown |= {(f.name, "") for f in part.features if f.side or any(not c.cause for c in f.changes)}
        self.own: dict[int, list[Change]] = defaultdict(list)
        for feature in part.features:
            for change in feature.changes:
                if only_lists_contents(change, part.path) and not everything:
                    continue
                if change.cause and (change.cause.feature, change.cause.field) in shown:
                    self.consequences[change.cause].append((feature, change))
                elif all(change.text != told.text for told in self.own[id(feature)][-MOST:]):
                    self.own[id(feature)].append(change)

    def tree(self) -> TextTree:
        part = self.part
        edits = [f for f in part.features if self.own[id(f)] or (f.side and not f.derived)]
        root = TextTree(self.heading(edits))
        whole = part.state in ("added", "removed") and not self.everything
        places: dict[tuple[str, ...], TextTree] = {(): root}
        renamed = [] if self.everything else [f for f in edits if _is_only_renamed(f)]
        renamed = renamed if len(renamed) > MOST else []
        edited = set(map(id, edits)).difference(map(id, renamed))
        for feature in () if whole else part.features:
            if id(feature) in edited or (self.everything and feature.kind != "origin"):
                branch = self.feature(feature)
                _place(places, feature.within).branches.append(branch)
                if feature.kind in _CONTAINERS:
                    places[(*feature.within, feature.label)] = branch
        for place in () if self.everything else places.values():
            place.branches = _merged(place.branches)
        if renamed:
            names = listed([f"{f.changes[0].old} → {f.changes[0].new}" for f in renamed], 2)
            root.branches.append(TextTree(f"{len(renamed)} features only renamed ({names}; see --all)", "A"))
        root.branches += self.fold([TextTree(change.text) for change in part.source_edits], "edits to the source")
        root.branches += _document(part)
        unchanged = sum(not f.changed and f.kind != "origin" for f in part.features)
        if edits and unchanged and not self.everything:
            root.branches.append(TextTree(f"{counted(unchanged, 'feature')} unchanged", quiet=True))
        root.branches += self.fold([TextTree(f"not compared: {text}") for text in part.not_compared], "not compared")
        root.branches += [TextTree(note, quiet=True) for note in part.notes if self.everything or note == AS_PLACED]
        return root

    def heading(self, edits: list[FeatureDiff]) -> str:
        part = self.part
        path = f"{part.old_path} → {part.path}" if part.old_path else part.path
        if part.state in ("added", "removed"):
            kinds = tally("variable set" if f.kind == "variables" else f.kind for f in edits)
            return f"{path}: {part.state}" + (f" ({kinds})" if kinds else "")
        if edits:
            return f"{path}: {counted(len(edits), 'feature')} changed"
        if part.answer == "unknown":
            return f"{path}: could not tell whether it changed: its model is the same, but what was not read differs"
        if part.source_edits and not part.features:
            return f"{path}: its text changed"
        if not part.features and not part.compared:
            return f"{path}: changed"
        if part.source_edits:
            return f"{path}: its source changed, which shows in no feature with the default values"
        if pins := sum(change.field == PIN for change in part.document):
            return f"{path}: {counted(pins, 'pinned file')} changed"
        if FOLLOWS_MOVE in part.notes and not part.old_path:
            return f"{path}: {FOLLOWS_MOVE}"
        return f"{path}: {'renamed' if part.old_path else 'no change to the model'}"

    def feature(self, feature: FeatureDiff) -> TextTree:
        own = self.own[id(feature)]
        branch = TextTree(feature.text, gravest(own) if own else feature.class_, subject=feature.label)
        if len(own) == 1:
            branch.text = f"{feature.label}: {own[0].text}"
            branch.branches = self.explain(feature, own[0])
        elif own:
            branch.text = feature.label
            lines = [TextTree(c.text, branches=self.explain(feature, c)) for c in own]
            branch.branches = self.fold(lines, "changes")
        elif feature.changes:
            branch.text = (
                f"{feature.label}: follows {listed(list({c.cause.feature: 0 for c in feature.changes if c.cause}))}"
            )
        branch.branches += self.beneath(Cause(feature.name))
        return branch

    def explain(self, feature: FeatureDiff, change: Change) -> list[TextTree]:
        moves = (
            [TextTree(f"so {listed(change.moves, 12)} moved", quiet=True)] if change.moves and self.everything else []
        )
        return moves + self.beneath(Cause(feature.name, change.field))

    def beneath(self, cause: Cause) -> list[TextTree]:
        """The consequences of one edit. Features that took the same change share a line."""
        labels: dict[str, list[str]] = defaultdict(list)
        for feature, change in self.consequences.pop(cause, ()):
            labels[change.text].append(feature.label)
        most = len(self.part.features) if self.everything else 3
        lines = [TextTree(f"so {listed(names, most)}: {text}", quiet=True) for text, names in labels.items()]
        return self.fold(lines, "consequences", MOST // 2)

    def fold(self, lines: list[TextTree], what: str, most: int = MOST) -> list[TextTree]:
        return folded(lines, self.everything, most, what)


def _is_only_renamed(feature: FeatureDiff) -> bool:
    """Under another internal name, as after a copy. A new label alone is the author's edit, and keeps its line."""
    return feature.class_ == "A" and len(feature.changes) == 1 and feature.name != feature.old_name


def _merged(branches: list[TextTree]) -> list[TextTree]:
    """Many features that took one and the same edit share a line."""
    groups: dict[object, list[TextTree]] = defaultdict(list)
    for branch in branches:
        alone = branch.branches or not branch.subject or branch.text == branch.subject
        groups[id(branch) if alone else (branch.letter, branch.text.removeprefix(branch.subject))].append(branch)
    leaders = {
        id(group[0]): group for group in groups.values() if len(group) > (1 if group[0].text.endswith(DRAGGED) else 3)
    }
    followers = {id(branch) for group in leaders.values() for branch in group[1:]}
    merged = []
    for branch in branches:
        if group := leaders.get(id(branch)):
            names = [f"{n} × {name}" if n > 1 else name for name, n in Counter(b.subject for b in group).items()]
            merged.append(TextTree(listed(names, 6) + branch.text.removeprefix(branch.subject), branch.letter))
        elif id(branch) not in followers:
            merged.append(branch)
    return merged


def _place(places: dict[tuple[str, ...], TextTree], within: tuple[str, ...]) -> TextTree:
    if within not in places:
        places[within] = TextTree(within[-1])
        _place(places, within[:-1]).branches.append(places[within])
    return places[within]
