"""What the order and the links of a native model say about each feature. Nothing here needs a shape."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from partrev.formats.native.model.kinds import COMPOSITE, MODIFIERS, PATTERNS
from partrev.formats.native.model.names import face_name, split_name
from partrev.model.feature import Feature, Link, Model, Value

PLACING = ("on", "from", "up_to", "neutral")  # the roles that read a face's surface


class FeatureOrder:
    """Which features make up the body, which are operands, and which are switched off."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._position = {feature.name: at for at, feature in enumerate(model.features)}
        self._members: dict[str, list[str]] = {}
        self._consumer: dict[str, Feature] = {}
        self.off: set[str] = set()
        for feature in model.features:
            within = "".join(link.feature for link in feature.inputs.get("within", ()))
            self._members.setdefault(within, []).append(feature.name)
            # A suppressed fillet of one solid leaves that solid as it was.
            if within in self.off or (feature.suppressed and not (feature.kind in MODIFIERS and feature.op)):
                self.off.add(feature.name)
        for feature in reversed(model.features):
            for link in feature.inputs.get("of", ()):
                if link.relation == "child" or feature.name in self._consumer:  # a pattern takes its originals along
                    self._consumer[link.feature] = feature
        self._operands = set(self._consumer)
        for within, members in self._members.items():  # and a composite its members
            if within in self._consumer:
                self._consumer |= {name: self._consumer[within] for name in members if name not in self._operands}
        self.body = [f for f in model.features if f.name not in self._consumer and f.name not in self.off]
        self.previous = {now.name: before.name for before, now in zip(self.body, self.body[1:], strict=False)}
        self._movers = [f for f in self.body if not f.op and _moves_faces(f)]

    def context(self, feature: Feature) -> Value:
        """Give all that a feature's builder needs to know of the other features, as plain JSON."""
        links = [(role, link) for role in PLACING for link in feature.inputs.get(role, ())]
        moved = {face_name(link): by for role, link in links if (by := self._moved_by(link, feature, role))}
        holders = [Link(moved.get(face_name(link), link.feature)) for _, link in links]
        return {
            "off": feature.name in self.off,
            "operand": feature.name in self._consumer,
            "moved": moved,  # face → the draft or shell to read it from
            "hollow": [face_name(link) for link in (*(link for _, link in links), *holders) if self._is_hollow(link)],
            "targets": self._targets(feature),
            "originals": list(dict.fromkeys(self._originals(feature, set()))) if feature.kind in PATTERNS else [],
        }

    def adds_before(self, name: str, other: str) -> bool:
        """Tell whether a feature adds material, and comes before the other."""
        return self._position.get(name, math.inf) < self._position[other] and not self._is_hollow(Link(name))

    def _consumers(self, name: str) -> Iterator[tuple[str, Feature]]:
        """Yield each operand on the way up the tree, with the feature that takes it."""
        while consumer := self._consumer.get(name):
            yield name, consumer
            name = consumer.name

    def _is_hollow(self, link: Link) -> bool:
        """Whether the material is outside the solid that made this face."""
        feature = self._model[link.feature]
        if feature.kind in PATTERNS:
            rest = "".join(link.elements) if feature.kind == "mirror" else "".join(link.elements).partition(".")[2]
            name, face = split_name(rest, self._position)
            if "of" in feature.inputs or name in self._position:
                return self._is_hollow(Link(name, (face,)) if name in self._position else feature.inputs["of"][0])
        hollow = feature.kind == "shell" and bool(link.elements) and not feature.value("outward")
        for name, consumer in self._consumers(feature.name):
            hollow ^= consumer.kind == "difference" and consumer.inputs["of"][0].feature != name
            feature = consumer
        return hollow != (feature.op == "cut")

    def _moved_by(self, link: Link, reader: Feature, role: str) -> str | None:
        """Name the last feature before the reader that may have tilted a face, or turned it round."""
        end = self._position[reader.name]
        in_body = self._movers[: bisect_left(self._movers, end, key=lambda mover: self._position[mover.name])]
        in_tree = [consumer for _, consumer in self._consumers(link.feature) if _moves_faces(consumer)]
        root = [link.feature, *(consumer.name for _, consumer in self._consumers(link.feature))][-1]
        movers = in_tree + [mover for mover in in_body if self._position[mover.name] > self._position[root]]
        wanted = (mover.name for mover in reversed(movers) if mover.kind == "draft" or role == "on")
        return next((name for name in wanted if self._position[name] < end), None)

    def _targets(self, feature: Feature) -> list[str]:
        """Name the solids that an operand may have to reach through, since it has no solid before it."""
        if feature.name not in self._consumer or not (feature.op == "cut" or _goes_through(feature)):
            return []
        steps = list(self._consumers(feature.name))
        firsts = [c.inputs["of"][0].feature for name, c in steps if c.inputs["of"][0].feature != name]
        before = self.previous.get(steps[-1][1].name)
        return [name for name in (*firsts, before) if name]

    def _originals(self, feature: Feature, seen: set[str]) -> Iterator[str]:
        """Yield the features whose tools a pattern repeats, also those of a composite or an earlier pattern."""
        named = [link.feature for link in feature.inputs.get("of", ())] if feature.kind in PATTERNS else []
        for name in sorted(named or self._members.get(feature.name, []), key=self._position.__getitem__):
            other = self._model[name]
            if name in seen or (not named and name in self._operands):
                continue
            seen.add(name)
            if other.kind in (*PATTERNS, COMPOSITE):
                yield from self._originals(other, seen)
            if other.kind != COMPOSITE and name not in self.off:
                yield name


def _moves_faces(feature: Feature) -> bool:
    return not feature.suppressed and (
        feature.kind == "draft" or (feature.kind == "shell" and feature.value("outward"))
    )


def _goes_through(feature: Feature) -> bool:
    return feature.kind == "rib" or any(parameter.value == "through" for parameter in feature.parameters.values())
