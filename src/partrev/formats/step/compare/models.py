"""The five classes for two files without a history: their assemblies, instances and bodies."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from partrev.diff.solids.phrases import Phrases
from partrev.diff.words import Words
from partrev.formats.step.compare.attributes import attribute_changes
from partrev.formats.step.compare.body import BodyDiff
from partrev.formats.step.compare.callouts import CalloutDiff
from partrev.formats.step.compare.entries import Entries
from partrev.formats.step.compare.occurrences import (
    ModelBody,
    Occurrence,
    OccurrenceMatcher,
    OccurrencePair,
    occurrences_in,
    same_motion,
)
from partrev.formats.step.compare.paint import recoloured, repainted
from partrev.formats.step.compare.patterns import pattern_notes
from partrev.formats.step.compare.unread import unread_differences
from partrev.model.differences import Change, FeatureDiff, PartDiff
from partrev.model.feature import Feature, Model
from partrev.model.frame import Frame


def compare_solid_models(old: Model | None, new: Model | None, path: str) -> PartDiff:
    """Compare two recognised models. None stands for a file that is not there."""
    found = _Comparison(old or Model(), new or Model())
    state = "modified" if old and new else "added" if new else "removed"
    features = tuple(found.features())
    if not (old and new):
        return PartDiff(path, features, state=state)
    differences, dropped = unread_differences(old, new)
    notes, stated = [*found.notes(), *dropped], list(found.colours())
    if "unread" in old.properties and "unread" in new.properties:  # bare solids say nothing besides
        attributes, lacking = attribute_changes(old, new, found.renamed())
        notes, stated = [*notes, *lacking], [*attributes, *CalloutDiff(old, new).changes(), *stated]
    return PartDiff(path, features, tuple(stated), tuple(differences), compared=not differences, notes=tuple(notes))


class _Comparison:
    def __init__(self, old: Model, new: Model) -> None:
        self.old, self.new = old, new
        self.phrases = Phrases(Words.of(new, old))
        self.entries = Entries(self.phrases)
        self.before, self.after = occurrences_in(old), occurrences_in(new)
        self.pairs = list(OccurrenceMatcher(self.before, self.after).pairs())
        self.sources: dict[ModelBody, OccurrencePair] = {}  # for each new shape, the pair that tells its story
        for pair in sorted(self.pairs, key=lambda pair: not pair.fit.same):
            self.sources.setdefault(pair.new.shape, pair)
        self.under: dict[str, list[OccurrencePair]] = defaultdict(list)  # by new instance or assembly
        for pair in self.pairs:
            for node in pair.new.path:
                self.under[node.name].append(pair)
        self.back = self._node_pairs()
        self.motions: dict[str, Frame] = {}  # of each new instance or assembly, in the file's coordinates
        self.adrift: dict[ModelBody, Change] = {}  # bodies that moved by themselves
        self.patterns: list[str] = []  # what became of rings, rows and grids

    def features(self) -> Iterator[FeatureDiff]:
        nodes = list(self._nodes())
        for pair in self.pairs:
            outer = self.motions[pair.new.path[-1].name] if pair.new.path else Frame()
            if not pair.follows(outer):
                self.adrift.setdefault(pair.new.shape, self._move(pair, pair.motion, outer))
        alone = len(self.after) <= 1 and len(self.before) <= 1
        for shape, occurrence in {o.shape: o for o in self.after if o.shape.is_read}.items():
            if source := self.sources.get(shape):
                diff = BodyDiff(source.old.shape, shape, source.fit, self.entries, alone)
                yield from diff.features(self.adrift.get(shape))
                self.patterns += pattern_notes(diff)
            else:
                yield from self.entries.whole(shape, "added", follows=bool(occurrence.path))
        used = {pair.old.shape for pair in self.pairs}
        for shape, occurrence in {o.shape: o for o in self.before if o.shape.is_read and o.shape not in used}.items():
            yield from self.entries.whole(shape, "removed", follows=bool(occurrence.path))
        yield from nodes
        yield from self._files()

    def notes(self) -> Iterator[str]:
        for key, words in (("product", "its product name"), ("unit", "its unit")):
            was, now = self.old.properties.get(key), self.new.properties.get(key)
            if was and now and was != now:
                yield f"{words} is {now}, and was {was}"
        was, now = (model.properties.get("part") for model in (self.old, self.new))
        products = [model.properties.get("product") for model in (self.old, self.new)]
        if was and now and was != now and [was, now] != products:
            yield f"its part is called {now}, and was {was}"
        if any(len(pair.old.path) != len(pair.new.path) for pair in self.pairs):
            yield "its parts are grouped into assemblies in another way"
        motion = self.pairs[0].motion if self.pairs else Frame()
        whole = 1 < len(self.pairs) == len(self.before) == len(self.after) and not self.pairs[0].follows(Frame())
        if whole and all(pair.fit.same and pair.follows(motion) for pair in self.pairs):
            yield f"the whole only {self.phrases.carried(motion, (0.0, 0.0, 0.0))}"
        if _has_colours(self.old) != _has_colours(self.new):
            yield f"only the {'new' if _has_colours(self.new) else 'old'} file has colours"
        yield from dict.fromkeys(self.patterns)
        for pair in self.sources.values():
            if also := pair.fit.also:
                what = "mirrored" if also.mirrored else "turned"
                yield f"{pair.new.shape.body.title} is also what the old shape would be if it were {what} as a whole"

    def colours(self) -> Iterator[Change]:
        """Give the changes of colour, unless one exporter wrote none."""
        if not (_has_colours(self.old) and _has_colours(self.new)):
            return
        for name, was in self.back.items():
            old, new = (_colour_shown(node, model) for node, model in ((was, self.old), (self.new[name], self.new)))
            if old != new and (was.value("colour") or self.new[name].value("colour")):
                yield recoloured(self.new[name].title, name, old, new)
        shown = {pair.new.shape for pair in self.pairs if _shows_own(pair)}
        for shape, pair in self.sources.items():
            is_painted = shape.body.value("colour") and pair.old.shape.body.value("colour")
            if shape.is_read and (shape in shown or is_painted):
                yield from repainted(pair, self.entries)

    def renamed(self) -> dict[str, str]:
        """Map the old labels of bodies, instances and assemblies to their new ones."""
        bodies = {pair.old.shape.body.label: pair.new.shape.body.label for pair in self.sources.values()}
        return {was.label: self.new[name].label for name, was in self.back.items()} | bodies

    def _node_pairs(self) -> dict[str, Feature]:
        """New name → old feature: those that hold the same bodies."""
        votes = Counter(
            (a.name, b.name) for p in self.pairs for a, b in zip(p.old.path[::-1], p.new.path[::-1], strict=False)
        )
        back: dict[str, Feature] = {}
        taken = set()
        for (a, b), _ in votes.most_common():
            if a not in taken and b not in back:
                back[b] = self.old[a]
                taken.add(a)
        return back

    def _nodes(self) -> Iterator[FeatureDiff]:
        """The entries of instances and assemblies. One whose bodies are all still there was only regrouped."""
        for path in _paths(self.after):
            node, outer = path[-1], self.motions.get(path[-2].name, Frame()) if len(path) > 1 else Frame()
            within = tuple(each.title for each in path[:-1])
            if not self.under[node.name]:
                follows = len(path) > 1 and not self.under[path[-2].name]
                yield self.entries.use(node, "added", within, follows)
                continue
            self.motions[node.name] = motion = self._motion(path, outer)
            pair, was = self.under[node.name][0], self.back.get(node.name)
            changes = [] if same_motion(motion, outer, pair.old.whole) else [self._move(pair, motion, outer)]
            changes += self._rewired(path, pair) if was else []
            if was and (was.label, node.label) != (pair.old.labels[-1], pair.new.labels[-1]):  # or its body says so
                changes += self.entries.renamed(was, node)
            yield self.entries.paired(node, was, changes, node.label or (was and was.label) or node.name, within)
        kept = {node.name for pair in self.pairs for node in pair.old.path}
        for path in _paths(self.before):
            if path[-1].name not in kept:
                follows = len(path) > 1 and path[-2].name not in kept
                yield self.entries.use(path[-1], "removed", tuple(n.title for n in path[:-1]), follows)

    def _motion(self, path: tuple[Feature, ...], outer: Frame) -> Frame:
        """How a node moved: as its own placement, if any of its bodies went that way; else as they all did."""
        pairs, was = self.under[path[-1].name], self.back.get(path[-1].name)
        if all(pair.follows(outer) for pair in pairs):
            return outer
        if was and (old := next((p.old.path for p in pairs if any(node is was for node in p.old.path)), None)):
            placed = _placement(path) * _placement(old[: [node.name for node in old].index(was.name) + 1]).inverse()
            if any(pair.follows(placed) for pair in pairs):
                return placed
        return pairs[0].motion if all(pair.follows(pairs[0].motion) for pair in pairs) else outer

    def _move(self, pair: OccurrencePair, motion: Frame, outer: Frame) -> Change:
        own = motion * outer.inverse()
        start = outer * pair.old.frame
        # An instance moves by its origin, as its author placed it; a lone body has none, so by its middle.
        point = start.position if pair.old.path and pair.new.path else outer.place(pair.old.whole.centroid)
        text = self.phrases.carried(own, point)
        return Change("frame", "Placement", start.to_value(), (own * start).to_value(), text, "mm")

    def _rewired(self, path: tuple[Feature, ...], pair: OccurrencePair) -> Iterator[Change]:
        if path[-1].kind != "instance":
            return
        for each in self.under[path[-1].name]:
            was, now = each.old.shape.body.title, each.new.shape.body.title
            is_other = not each.fit.same and self.sources[each.new.shape].old.shape is not each.old.shape
            if is_other if each.new.shape.is_read else was != now:
                yield Change("parameter", "part", was, now, f"part {was} → {now}")
        old, new = pair.old.path[:-1], path[:-1]
        if old and new and old[-1].label and new[-1].label and self.back.get(new[-1].name) is not old[-1]:
            yield Change(
                "position", "position", old[-1].name, new[-1].name, f"moved from {old[-1].title} to {new[-1].title}"
            )

    def _files(self) -> Iterator[FeatureDiff]:
        before, after = ({f.label: f for f in model.features if f.kind == "link"} for model in (self.old, self.new))
        for file, feature in {**before, **after}.items():
            if file in before and file in after:
                yield self.entries.paired(feature, before[file], [], file, ())
            else:
                yield self.entries.unpaired(
                    feature, "added" if file in after else "removed", f"Reference to {file}", ()
                )


def _has_colours(model: Model) -> bool:
    return any(feature.value("colour") for feature in model.features)


def _colour_shown(node: Feature, model: Model) -> str:
    """An instance's own colour, or else its part's. Exporters move a colour from one to the other."""
    bodies = {model[link.feature].value("colour", "") for link in node.inputs.get("part", ())}
    return str(node.value("colour") or ", ".join(sorted(bodies - {""})))


def _shows_own(pair: OccurrencePair) -> bool:
    """Whether no instance or assembly lays a colour of its own over the body's."""
    return not any(node.value("colour") for node in (*pair.old.path, *pair.new.path))


def _paths(occurrences: Iterable[Occurrence]) -> Iterable[tuple[Feature, ...]]:
    """The way to each instance and assembly, outermost first."""
    return {o.path[n].name: o.path[: n + 1] for o in occurrences for n in range(len(o.path))}.values()


def _placement(path: Sequence[Feature]) -> Frame:
    frame = Frame()
    for node in path:
        frame *= node.frame
    return frame
