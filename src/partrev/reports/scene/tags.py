"""Which feature each face belongs to, which class colours it, and which of the author's edits it goes back to."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from partrev.model.differences import FeatureDiff
from partrev.model.feature import Model
from partrev.reports.diff import only_lists_contents
from partrev.reports.scene.records import Difference, Drawn, Scene

NAME_WORD = re.compile(r"[^/()|@#~]+")  # in the name of a face: a feature, or what the face is to it
_COPY = re.compile(
    r"@([^/()|@#~]+)(?=(?:#[\d.]+|@[^/()|@#~]+)*$)"
)  # the patterns and links that copied the face itself
_NO_HISTORY = re.compile(r"[^/]*/face\d+")


@dataclass(frozen=True)
class Tag:
    """What the viewer knows of a face: its features, its class and its edit, by their positions in the diff."""

    features: tuple[int, ...]  # that made the face or placed it; the first is the one to name
    letter: str = "A"
    edit: int | None = None
    follows: bool = False  # its own feature is unchanged
    moved: bool = False  # its surface differs, not just its outline
    text: str = ""  # how it differs
    inside: str = ""  # the linked part that it is on


def makers_of(names: Iterable[str]) -> set[tuple[str, ...]]:
    """Give, for each name of a face, the feature that made it and those that copied it."""
    return {(name.partition("/")[0], *_COPY.findall(name)) for name in names}


def has_changed(feature: FeatureDiff) -> bool:
    """Tell whether a feature is shown as changed. A body that only gained a member is not."""
    return bool(feature.side) or not all(map(only_lists_contents, feature.changes))


def tags_of(scene: Scene) -> list[list[list[Tag]]]:
    """Tag every face, in lists by side and by placed body."""
    return [list(map(_Tagger(scene, at).tags, side.placed)) for at, side in enumerate(scene.sides)]


def positions(scene: Scene, side: int) -> dict[str, int]:
    """Map the names that one side gives its features to their positions in the diff."""
    features = list(enumerate(scene.diff.features))
    if side < len(scene.sides) - 1:
        return {feature.old_name or feature.name: at for at, feature in features if feature.side != "added"}
    return {feature.name: at for at, feature in features if feature.side != "removed"}


def _rings(start: Iterable[str], onward: dict[str, list[str]]) -> Iterator[list[str]]:
    """Walk a graph breadth first, giving the names at each distance from the start."""
    ring, seen = list(start), set(start)
    while ring:
        yield ring
        ring = [name for name in dict.fromkeys(b for a in ring for b in onward.get(a, ())) if name not in seen]
        seen.update(ring)


class _Tagger:
    def __init__(self, scene: Scene, side: int) -> None:
        self.features, self.at = scene.diff.features, positions(scene, side)
        self.compared = len(scene.sides) > 1
        self.newest = {feature.name: at for at, feature in enumerate(self.features)} | positions(scene, 1)
        self.changed = {n for n, at in self.at.items() if self.features[at].class_ != "A"}
        self.changed = {name for name in self.changed if has_changed(self.features[self.at[name]])}
        self.edits = [at for at, f in enumerate(self.features) if f.class_ != "A" and not f.derived]
        model = scene.sides[side].model or Model()
        self.inputs = {f.name: [link.feature for link in f.links() if not link.file] for f in model.features}
        self.children = {f.name: [k.feature for k in f.links() if k.relation == "child"] for f in model.features}
        self.upstream = cache(self._upstream)

    def tags(self, placed: Drawn) -> list[Tag]:
        tag = cache(lambda names, difference: self._tag(placed, names, difference))
        faces = enumerate(placed.body.face_names)
        return [tag(tuple(names) if placed.own else (), (placed.differences or {}).get(at)) for at, names in faces]

    def _tag(self, placed: Drawn, names: tuple[str, ...], difference: Difference | None) -> Tag:
        makers = [name.partition("/")[0] for name in names] + [copy for name in names for copy in _COPY.findall(name)]
        makers = [name for name in dict.fromkeys(makers) if name in self.at]
        around = (*placed.holders, placed.body.name) if placed.own else placed.holders
        holders = [name for name in reversed(around) if name in self.at]
        moved = difference is not None and not difference.trimmed
        bare = all(map(_NO_HISTORY.match, names))

        changed = [name for name in makers if name in self.changed]
        if placed.differences is not None and not moved:
            # An import changed somewhere else; a new feature only added to a face that was there.
            changed = [name for name in changed if self._letter(name) not in ("BCD" if bare else "")]
            changed = [name for name in changed if self._letter(name) != "X" or self.changed.issuperset(makers)]
        cause = next(iter(changed), None) or next((name for name in holders if self._moves(name, placed, moved)), None)
        if cause and self._letter(cause) == "X" and self.features[self.at[cause]].derived:  # it came with its holder
            cause = next((name for name in holders if self._letter(name) == "X"), cause)
        owners = [*changed, *makers, *holders]
        if cause is None and (moved or placed.differences is None):
            drawn = [word for name in names for word in NAME_WORD.findall(name) if word in self.changed]
            sketches = (child for maker in makers for child in self.children.get(maker, ()) if child in drawn)
            cause = next(sketches, None)
        follows = cause is None and moved and not bare and self.compared
        if cause is None and moved and placed.own:
            cause = self.upstream(tuple(makers or holders))
        at = self.at[cause] if cause else self.edits[0] if moved and placed.own and len(self.edits) == 1 else None
        return Tag(
            tuple(self.at[name] for name in dict.fromkeys(owners)),
            self.features[at].class_ if at is not None else self._unexplained(placed) if moved else "A",
            None if at is None else self._edit(at),
            follows,
            moved,
            difference.text if difference else "",
            " › ".join(placed.inside) if owners else "",
        )

    def _unexplained(self, placed: Drawn) -> str:
        """No edit comes before this face, so one after it took it away, or the cause is in another file."""
        return max((self.features[at].class_ for at in self.edits if placed.own), default="C")

    def _letter(self, name: str) -> str:
        return self.features[self.at[name]].class_

    def _moves(self, holder: str, placed: Drawn, moved: bool) -> bool:
        """Whether a change to a container, link or instance shows on what it holds."""
        if holder not in self.changed:
            return False
        innermost = not placed.own and holder == placed.holders[-1]
        return innermost or (self._letter(holder) in "DX" and (moved or placed.differences is None))

    def _upstream(self, names: tuple[str, ...]) -> str | None:
        return next((name for ring in _rings(names, self.inputs) for name in ring if name in self.changed), None)

    def _edit(self, at: int) -> int:
        feature = self.features[at]
        causes = (change.cause.feature for change in feature.changes if change.cause and feature.derived)
        return self.newest.get(next(causes, ""), at)
