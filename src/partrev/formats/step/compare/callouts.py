"""What became of each dimension, tolerance, datum and note of a STEP file."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from partrev.base.words import decimal, some
from partrev.diff.solids.phrases import Phrases
from partrev.diff.words import Words
from partrev.formats.step.compare.entries import Entries
from partrev.formats.step.pmi.callouts import Callout
from partrev.formats.step.pmi.ties import middle_of
from partrev.geometry.skin_records import FACES, skin_in
from partrev.model.differences import PMI_FIELD, Cause, Change
from partrev.model.feature import Model

_SIGNED = ("lower tolerance", "upper tolerance")
_LOOSER = {"zone": 1, "upper tolerance": 1, "upper limit": 1, "lower tolerance": -1, "lower limit": -1}  # which way
_SAME = 5e-3  # mm, between the middles of one face in two files


class CalloutDiff:
    """Pairs the callouts of two models: those that agree most come first."""

    def __init__(self, old: Model, new: Model) -> None:
        self._old, self._new, self._entries = old, new, Entries(Phrases(Words.of(new, old)))
        self._before, self._after = (
            [e for e in m.properties.get("pmi", ()) if e["kind"] != "drawn"] for m in (old, new)
        )

    def pairs(self) -> Iterator[tuple[Callout | None, Callout | None]]:
        """Yield each callout with its new self, or with None."""
        before, after = dict(enumerate(self._before)), dict(enumerate(self._after))
        alike = ((i, j) for i, a in before.items() for j, b in after.items() if a["kind"] == b["kind"])
        costs = [(cost, i, j) for i, j in alike if (cost := self._cost(before[i], after[j]))]
        for _, i, j in sorted(costs):
            if i in before and j in after:
                yield before.pop(i), after.pop(j)
        yield from ((each, None) for each in before.values())
        yield from ((None, each) for each in after.values())

    def changes(self) -> Iterator[Change]:
        """Yield a change for each value that differs, and for each callout that came, went, or is on other faces."""
        for old, new in self.pairs():
            if old and new:
                yield from self._edits(old, new, _differing(old, new))
            elif new:
                yield self._added(new)
            elif old:
                yield self._change(self._old, old, _in_words(old), None, f"{_in_words(old)} removed")

    def demands(self) -> Iterator[Change]:
        """Yield the changes that a piece which met the old callouts may not meet. To loosen or drop one is none."""
        for old, new in self.pairs():
            if old and new:
                is_resized = not _same_places(old, new) and not self._is_deserted(old, new)  # the shapes tell of that
                names = [name for name in _differing(old, new) if not _is_looser(name, old, new)]
                yield from self._edits(
                    old, new, [name for name in names if not (is_resized and name == "nominal value")]
                )
            elif new:
                yield self._added(new)

    def _added(self, new: Callout) -> Change:
        return self._change(self._new, new, None, _in_words(new), f"{_in_words(new)} added")

    def _cost(self, old: Callout, new: Callout) -> tuple[float, ...] | None:
        """None where they are two different callouts: on other faces, with other values and another label."""
        differing, is_moved = len(_differing(old, new)), not _same_places(old, new)
        is_namesake = bool(old["label"]) and old["label"] == new["label"]
        is_retyped = old["values"].get("type") != new["values"].get("type")
        if differing and is_moved and not is_namesake and (is_retyped or self._is_deserted(old, new)):
            return None
        ends = ([at[:3] for at, _ in each["on"]] or [[0, 0, 0]] for each in (old, new))
        before, after = ([sum(axis) / len(axis) for axis in zip(*each, strict=True)] for each in ends)
        return bool(differing) + is_moved, not is_namesake, is_moved, differing, math.dist(before, after)

    def _edits(self, old: Callout, new: Callout, names: Sequence[str]) -> Iterator[Change]:
        for name in names:
            was, now = old["values"].get(name), new["values"].get(name)
            change = self._change(
                self._new, new, _plain(was), _plain(now), f"{_field(new, name)} {_step(name, was, now)}"
            )
            yield replace(change, unit=_base_unit(was or now))
        if not _same_places(old, new) and self._is_deserted(old, new):
            was, now = (self._subject(*side, is_exact=True) for side in ((self._old, old), (self._new, new)))
            yield self._change(self._new, new, was, now, f"{_in_words(new)} applies to {now}, and no longer to {was}")

    def _is_deserted(self, old: Callout, new: Callout) -> bool:
        """Whether its places differ for another reason than that the faces themselves have changed."""
        before, after = self._faces
        left = [at for at, name in old["on"] if name and not _is_among(at, [each for each, _ in new["on"]])]
        joined = [at for at, name in new["on"] if name and not _is_among(at, [each for each, _ in old["on"]])]
        return (
            self._is_same_shape
            or any(_is_among(at, after) for at in left)
            or any(_is_among(at, before) for at in joined)
        )

    @cached_property
    def _is_same_shape(self) -> bool:
        before, after = self._faces
        return len(before) == len(after) and all(_is_among(each, after) for each in set(before) - set(after))

    @cached_property
    def _faces(self) -> list[list[tuple[float, ...]]]:
        skins = (skin_in(f for f in model.features if FACES in f.parameters)[0] for model in (self._old, self._new))
        return [list(map(middle_of, skin)) for skin in skins]

    def _change(self, model: Model, callout: Callout, old: Any, new: Any, text: str) -> Change:
        feature = next((name for _, name in callout["on"] if name), "")
        cause = Cause(feature) if feature else None
        return Change("parameter", PMI_FIELD, old, new, f"{self._subject(model, callout)}: {text}", cause=cause)

    def _subject(self, model: Model, callout: Callout, *, is_exact: bool = False) -> str:
        """As "2 × Hole Ø25 mm". A place in no feature is told by its middle, and with `is_exact` every place is."""
        features = {
            name: model[name] for _, name in callout["on"] if name and model[name].kind != "faces" and not is_exact
        }
        counts = Counter(self._entries.subject(each, each.kind.capitalize()) for each in features.values())
        named = [f"{count} × {words}" if count > 1 else words for words, count in counts.items()]
        loose = [(at, name) for at, name in callout["on"] if name not in features and at]
        named += [
            f"{'Face' if name else 'Place'} at {self._entries.phrases.point(tuple(at[:3]))}" for at, name in loose
        ]
        return some(named, 8 if is_exact else 2) or "The part"


def redrawn(old: Model, new: Model) -> list[str]:
    """Name the annotations whose drawn lines differ, and say of those that are only drawn that they are."""
    sides = [[each for each in model.properties.get("pmi", ()) if each["kind"] == "drawn"] for model in (old, new)]
    before, after = ({each["values"]["hash"] for each in side} for side in sides)
    differing = [each for side in sides for each in side if each["values"]["hash"] in before ^ after]
    differing.sort(key=lambda each: not each["values"]["alone"])
    return list(
        dict.fromkeys(f'"{each["label"]}"' + (" (only drawn)" if each["values"]["alone"] else "") for each in differing)
    )


def _differing(old: Callout, new: Callout) -> list[str]:
    def is_same(a: Any, b: Any) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return math.isclose(_plain(a), _plain(b), rel_tol=1e-9, abs_tol=1e-9 if a[1] == b[1] else 1e-5)
        return bool(a == b)

    was, now = old["values"], new["values"]
    return [name for name in {**was, **now} if not is_same(was.get(name), now.get(name))]


def _is_looser(name: str, old: Callout, new: Callout) -> bool:
    was, now = (each["values"].get(name) for each in (old, new))
    if not (isinstance(was, list) and isinstance(now, list)):
        return False
    return bool(_LOOSER.get(name, 0) * (_plain(now) - _plain(was)) > 0)


def _same_places(old: Callout, new: Callout) -> bool:
    was, now = ([at for at, _ in each["on"]] for each in (old, new))
    return was == now or (len(was) == len(now) and all(_is_among(each, now) for each in was))


def _is_among(place: Sequence[float], others: Sequence[Sequence[float]]) -> bool:
    return any(
        len(place) == len(each)
        and all(math.isclose(a, b, rel_tol=1e-5, abs_tol=_SAME) for a, b in zip(place, each, strict=True))
        for each in others
    )


def _title(callout: Callout) -> str:
    kind, values = callout["kind"], callout["values"]
    return f"{values.get('type', '')} {'' if kind == 'dimension' and values.get('type') else kind}".strip()


def _field(callout: Callout, name: str) -> str:
    """As "diameter upper tolerance", "flatness tolerance" or "datum"."""
    if name == "type":
        return str(callout["kind"])
    return _title(callout) + ("" if name in ("nominal value", "zone", "letter", "text") else f", {name}")


def _in_words(callout: Callout) -> str:
    values = [(name, value) for name, value in callout["values"].items() if name not in ("type", "description")]
    said = (
        _shown(n, v) if n in ("nominal value", "zone", "letter", "text", *_SIGNED) else f"{n} {_shown(n, v)}"
        for n, v in values
    )
    return f"{_title(callout)} {', '.join(said)}".strip()


def _step(name: str, old: Any, new: Any) -> str:
    """As "+0.1 → +0.015 mm"."""
    was, now = next(
        (pair for places in (6, 12) if (pair := (_shown(name, old, places), _shown(name, new, places)))[0] != pair[1]),
        ("", ""),
    )
    is_one_unit = isinstance(old, list) and isinstance(new, list) and old[1] == new[1]
    return f"{was.removesuffix(f' {old[1]}') if is_one_unit else was} → {now}"


def _shown(name: str, value: Any, places: int = 6) -> str:
    if not isinstance(value, list):
        return f'"{value}"' if value and name in ("text", "description") else value or "none"
    number, unit, _ = value
    return f"{'+' if name in _SIGNED and number > 0 else ''}{decimal(number, places)} {unit}"


def _plain(value: Any) -> Any:
    """A quantity in millimetres or degrees; words as they are."""
    return round(value[0] * value[2], 10) if isinstance(value, list) else value


def _base_unit(value: Any) -> str:
    return "" if not isinstance(value, list) else "deg" if value[1] in ("deg", "rad") else "mm"
