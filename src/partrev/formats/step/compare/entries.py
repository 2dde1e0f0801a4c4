"""The entries of the diff. A recognised feature has no name from its author, so it is told by size and place."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from partrev.diff.solids.phrases import Phrases
from partrev.diff.tolerance import is_number
from partrev.formats.step.compare.occurrences import ModelBody
from partrev.geometry.faces.vectors import ZERO
from partrev.model.differences import Change, FeatureDiff, Side, gravest
from partrev.model.feature import Feature
from partrev.recognition.features import NamedFeature

_LEADING = ("diameter", "radius")
_COPY_NUMBER = re.compile(r"((?<!\d)0\d\d|:\d+|<\d+>)?")  # as FreeCAD, Inventor and SolidWorks write it


@dataclass(frozen=True)
class Entries:
    """Makes each `FeatureDiff`, with its text."""

    phrases: Phrases

    def paired(
        self, new: Feature, old: Feature | None, changes: Sequence[Change], subject: str, within: tuple[str, ...]
    ) -> FeatureDiff:
        """Make the entry of a feature that is in both versions. `subject` is what the changes are said of."""
        ordered = tuple(changes if new.kind == "faces" else sorted(changes, key=lambda change: change.derived))
        said = ("; " if new.kind == "faces" else ", ").join(change.text for change in ordered) or "unchanged"
        headline = f"{subject} {said}" if said[0] in "ØR" and new.kind != "faces" else f"{subject}: {said}"
        derived = bool(ordered) and all(change.derived for change in ordered)
        text, was = headline + self._where(new), old.name if old else None
        return FeatureDiff(
            new.name, new.title, new.kind, gravest(ordered), text, None, derived, ordered, was, within, headline
        )

    def unpaired(
        self, feature: Feature, side: Side, what: str, within: tuple[str, ...], follows: bool = False
    ) -> FeatureDiff:
        """Make the entry of a feature that was added or removed."""
        headline, was = f"{what} {side}", feature.name if side == "removed" else None
        text = headline + self._where(feature)
        return FeatureDiff(
            feature.name, feature.title, feature.kind, "X", text, side, follows, (), was, within, headline
        )

    def whole(self, shape: ModelBody, side: Side, follows: bool) -> Iterator[FeatureDiff]:
        """Make the entries of a body that was added or removed, and of all its features."""
        body = shape.body
        size = self.phrases.extent(body.value("size"))
        yield self.unpaired(body, side, f"{body.title} ({body.type}, {size})", (), follows)
        for feature in shape.features.values():
            yield self.unpaired(feature, side, self.summary(feature), (body.title,), follows=True)

    def use(self, node: Feature, side: Side, within: tuple[str, ...], follows: bool) -> FeatureDiff:
        """Make the entry of an instance or assembly that was added or removed."""
        return self.unpaired(node, side, f"{node.title} ({node.kind})", within, follows)

    def renamed(self, old: Feature, new: Feature) -> Iterator[Change]:
        """Give the change of a label, if any. An exporter that drops names or numbers copies has changed none."""
        short, long = sorted((old.label, new.label), key=len)
        if short and not (long.startswith(short) and _COPY_NUMBER.fullmatch(long, len(short))):
            yield Change("label", "Label", old.label, new.label, f'renamed from "{old.label}"')

    def summary(self, feature: Feature) -> str:
        """Describe a feature, as "Blind hole Ø5 mm (depth 8 mm)"."""
        if feature.kind == "faces":
            return feature.title
        lead = leading_size(feature)
        sizes = [
            self.phrases.sized(name, p.value, p.unit)
            for name, p in feature.parameters.items()
            if name != lead and is_number(p.value) and p.value and p.unit
        ]
        return self.subject(feature, type_words(feature).capitalize()) + (f" ({', '.join(sizes[:5])})" if sizes else "")

    def subject(self, feature: Feature, noun: str) -> str:
        """Put a feature's leading size after the noun: "Hole Ø5 mm"."""
        lead = leading_size(feature)
        return f"{noun} {self.phrases.sized(lead, feature.value(lead))}" if lead else noun

    def _where(self, feature: Feature) -> str:
        if feature.kind == "instance":
            return f" [at {self.phrases.point(feature.frame.position)}]"
        placed = feature.kind not in ("body", "faces", "assembly", "link")
        return f" [{feature.title} at {self.phrases.point(feature.frame.position)}]" if placed else ""


def leading_size(feature: Feature) -> str:
    """Name the size that a feature is known by: its diameter or radius, if it has one."""
    return next((name for name in _LEADING if is_number(feature.value(name))), "")


def type_words(feature: Feature) -> str:
    """Say what type of feature it is, such as "blind hole"."""
    return NamedFeature(feature.type, (), {}, ZERO).title
