"""New labels, as FreeCAD gives them: each is unique, and whatever named the old label names the new one."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from partrev.model.expressions.resolver import Resolver
from partrev.model.expressions.syntax import Name, bracketed, unbracketed
from partrev.model.feature import Feature, Link, Model

_WORD = r"<<(?:\\.|[^\\>\n]|>(?!>))*>>|(?:[^\W\d]|\$)[\w@$]*"
# A number is matched too, so that the letters in 1e5 or 2mm are not taken for the start of a name.
_NAME = re.compile(
    rf"\d[\w.]*|(?P<before>\.?(?:(?P<document>{_WORD})\s*#\s*)?)(?P<steps>(?:{_WORD})(?:\s*\.\s*(?:{_WORD}))*)"
)


def unique_label(wanted: str, taken: Collection[str]) -> str:
    """Give the label, or where it is taken the next numbered one: Plate001 after Plate, and then Plate002."""
    if wanted not in taken:
        return wanted
    stem = wanted.rstrip("0123456789")
    digits = max(3, len(wanted) - len(stem))
    numbered = (re.fullmatch(f"{re.escape(stem)}([0-9]{{{digits}}})", label) for label in taken)
    last = max((int(found[1]) for found in numbered if found), default=0)
    return f"{stem}{last + 1:0{digits}}"


def with_references_reworded(model: Model, before: Resolver) -> Model:
    """Make formulas and links name each feature by its new label. `before` has the old ones."""
    pairs = zip(before.model.features, model.features, strict=True)
    labels = {old.name: new.title for old, new in pairs if old.title != new.title}
    if not labels:
        return model
    rewording = _Rewording(before, labels)
    return replace(model, features=tuple(map(rewording.feature, model.features)))


def with_readable_references(model: Model) -> Model:
    """Make formulas name a feature by its name where its label has a >. FreeCAD saves such a label, but misreads it."""
    labels = {feature.name: feature.title for feature in model.features if ">" in feature.title}
    if not labels:
        return model
    return replace(model, features=tuple(map(_Rewording(Resolver(model), labels).feature, model.features)))


class _Rewording:
    def __init__(self, before: Resolver, labels: Mapping[str, str]) -> None:
        self._before, self._labels = before, labels

    def feature(self, feature: Feature) -> Feature:
        owner = self._before.model[feature.name]
        return replace(
            feature,
            expressions={
                field: _NAME.sub(lambda found: self._name(found, owner), text)
                for field, text in feature.expressions.items()
            },
            inputs={role: tuple(map(self._link, links)) for role, links in feature.inputs.items()},
        )

    def _link(self, link: Link) -> Link:
        return link if link.file else replace(link, elements=tuple(map(self._path, link.elements)))

    def _path(self, path: str) -> str:
        """A path down to a member, in which `$Plate.` goes by label."""

        def step(found: re.Match[str]) -> str:
            member = self._before.by_label.get(found[1])
            if member is None or member.name not in self._labels:
                return found[0]
            label = self._labels[member.name]
            return f"{member.name}." if "." in label or ">" in label else f"${label}."

        return re.sub(r"(?<![^.])\$([^.]+)\.", step, path)

    def _name(self, found: re.Match[str], owner: Feature) -> str:
        words = re.findall(_WORD, found["steps"] or "")
        if len(words) < 2 or not self._before.is_here(unbracketed(found["document"] or "")):
            return found[0]
        new = [
            words[0],
            *(
                bracketed(self._path(unbracketed(word))) if "$" in word and word[0] == "<" else word
                for word in words[1:]
            ),
        ]
        first, by_label = unbracketed(words[0]), words[0].startswith("<<")
        named = self._before.feature(first, by_label)
        if named and named.name in self._labels and (by_label or first != named.name) and found["before"] != ".":
            target = self._before.resolve(Name(tuple(map(unbracketed, words)), label=by_label), owner)
            is_own_property = target and target.feature is owner and named is not owner
            label = self._labels[named.name]
            if not is_own_property:  # FreeCAD cannot read back a label with > in it, so that one goes by its name
                new[0] = named.name if ">" in label else bracketed(label)
        return found[0] if new == words else found["before"] + ".".join(new)
