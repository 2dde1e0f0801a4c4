"""All that is recognised in a part, and its JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from partrev.geometry.faces.graph import FaceGraph
from partrev.recognition.congruence import Images
from partrev.recognition.construction.network import Construction, Stage, construction_of
from partrev.recognition.features import NamedFeature
from partrev.recognition.finders import survey_of
from partrev.recognition.local_symmetry import find_local_symmetry
from partrev.recognition.patterns import Pattern, find_patterns
from partrev.recognition.symmetry import Symmetry, find_symmetry


@dataclass(frozen=True)
class Recognition:
    """The features, symmetry, patterns and construction of a part.

    Its records number faces as `graph` does; `graph.members(faces)` and the JSON number them as the file does.
    """

    path: str
    graph: FaceGraph = field(repr=False)
    features: tuple[NamedFeature, ...]
    symmetry: Symmetry
    local_symmetry: Symmetry
    patterns: tuple[Pattern, ...]
    construction: Construction
    notes: tuple[str, ...] = ()  # what was not looked at

    @classmethod
    def of(cls, graph: FaceGraph, path: str = "", notes: Iterable[str] = ()) -> Recognition:
        """Recognise all that there is in a face graph."""
        survey, images = survey_of(graph), Images(graph)
        symmetry = find_symmetry(graph, images)
        patterns = find_patterns(graph, survey.features, images)
        local = find_local_symmetry(graph, symmetry, survey.features, patterns)
        construction = construction_of(survey, images, patterns, symmetry.planes) if graph.closed else Construction()
        return cls(path, graph, tuple(survey.features), symmetry, local, tuple(patterns), construction, tuple(notes))

    @property
    def residual(self) -> list[int]:
        """The faces in no feature."""
        held = {face for feature in self.features for face in feature.faces}
        return [face for face in range(len(self.graph.faces)) if face not in held]

    @property
    def names(self) -> list[str]:
        """A name for each feature: hole1, hole2, slot1."""
        numbers: Counter[str] = Counter()
        names = []
        for feature in self.features:
            numbers[feature.family] += 1
            names.append(f"{feature.family}{numbers[feature.family]}")
        return names

    def to_json(self) -> dict[str, Any]:
        names, built = self.names, self.construction
        return {
            "path": self.path,
            "features": [self._feature(name, feature) for name, feature in zip(names, self.features, strict=True)],
            "residual": self._faces(self.residual),
            "symmetry": self._symmetry(self.symmetry)
            | {"spherical": self.symmetry.spherical, "local": self._symmetry(self.local_symmetry)},
            "patterns": [self._pattern(pattern, names) for pattern in self.patterns],
            "construction": {
                "stages": [self._stage(stage, names) for stage in built.stages],
                "routes": [{"blank": blank, "stages": list(stages)} for blank, stages in built.routes],
            },
            "notes": list(self.notes),
        }

    def _faces(self, faces: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(self.graph.members(faces)))

    def _feature(self, name: str, feature: NamedFeature) -> dict[str, Any]:
        return {
            "name": name,
            "type": feature.type,
            "faces": self._faces(feature.faces),
            "dimensions": {word: _plain(size) for word, size in feature.dimensions.items()},
            "origin": _plain(feature.origin),
            "axis": _plain(feature.axis) if any(feature.axis) else None,
            "direction": _plain(feature.direction) if any(feature.direction) else None,
            "through": feature.through or "through" in feature.type,
            "op": feature.op,
        }

    def _symmetry(self, symmetry: Symmetry) -> dict[str, Any]:
        def covers(faces: Sequence[int]) -> dict[str, Any]:
            return {"faces": self._faces(faces)} if faces else {}

        planes = [{"point": _plain(p.point), "normal": _plain(p.normal), **covers(p.faces)} for p in symmetry.planes]
        axes = [
            {"point": _plain(a.point), "direction": _plain(a.direction), "order": a.order, **covers(a.faces)}
            for a in symmetry.axes
        ]
        return {"planes": planes, "axes": axes}

    def _pattern(self, pattern: Pattern, names: Sequence[str]) -> dict[str, Any]:
        return {
            **_motion(pattern),
            "features": [names[at] for at in pattern.features],
            "faces": self._faces(pattern.faces),
            "in_profile": pattern.in_profile,
            "also": [_motion(other) for other in pattern.also],
        }

    def _stage(self, stage: Stage, names: Sequence[str]) -> dict[str, Any]:
        steps = [
            {
                "kind": step.kind,
                "op": step.op or None,
                "feature": None if step.feature is None else names[step.feature],
                "faces": self._faces(step.faces),
                "fields": dict(step.fields),
            }
            for step in stage.steps
        ]
        equivalents = [
            {
                "operator": each.operator,
                "plane" if each.operator == "mirror" else "pattern": each.source,
                "of": [names[at] for at in each.of],
                "gives": [names[at] for at in each.gives],
            }
            for each in stage.equivalents
        ]
        return {"from": stage.start, "to": stage.end, "steps": steps, "equivalents": equivalents}


def _motion(pattern: Pattern) -> dict[str, Any]:
    return {
        "kind": pattern.kind,
        "count": pattern.count,
        "pitch": None if pattern.pitch is None else _plain(pattern.pitch),
        "counts": list(pattern.counts),
        "pitches": _plain(pattern.pitches),
        "origin": _plain(pattern.origin),
        "directions": _plain(pattern.directions),
    }


def _plain(value: Any) -> Any:
    return [_plain(part) for part in value] if isinstance(value, tuple) else round(float(value), 9) + 0.0
